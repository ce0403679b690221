//! How many rays a ray block contributes.

use std::ops::Range;

use super::Scanner;
use super::verdict::Extent;
use crate::archive::damage::finding::{Doubt, Fault};
use crate::archive::headers::Candidate;
use crate::archive::index::State;
use crate::archive::inflate::{End, Keep, SIZE_FIELD, detect_wrapper, load, measure, stated_size};
use crate::archive::source::{Source, Window};
use crate::error::Result;
use crate::format::choices::{Choice, Order};
use crate::format::header::Content;
use crate::format::ray::{
    RAY_HEADER_SIZE, are_unmistakably_rays, can_follow, continues, zeros_begin_behind,
};

/// How many blocks back a ray is looked for that can vouch for a doubtful one.
const NEIGHBOURS: usize = 16;
/// A larger block of another type is not searched for rays.
const LARGEST_EXAMINED: u64 = 8 << 20;
const READ_AHEAD: usize = 128 << 10;

/// How many leading rays of `bytes` can be believed when no checksum vouches for them.
///
/// Inserted or missing bytes show as a header that does not continue the one before. The fault
/// may then lie inside the earlier ray, so that one goes too.
fn believable_rays(source: &Source, bytes: Range<u64>, ray_size: u64) -> Result<u64> {
    let size = bytes.end - bytes.start;
    let mut window = Window::new(source);
    window.read_ahead = READ_AHEAD;
    let mut orders = Order::ALL.to_vec();

    // A cut ray's header still vouches for the ray before it.
    for ray in 0..size.saturating_sub(RAY_HEADER_SIZE as u64) / ray_size {
        let both =
            window.bytes(bytes.start + ray * ray_size, ray_size as usize + RAY_HEADER_SIZE)?;
        let (this, next_header) = both.split_at(ray_size as usize);
        orders.retain(|&order| continues(this, next_header, order));
        if orders.is_empty() {
            return Ok(ray + u64::from(zeros_begin_behind(this, next_header)));
        }
    }
    Ok(size / ray_size)
}

impl Scanner<'_> {
    /// Counts the rays of the ray block just indexed. `next` is the first header after any damage.
    pub(super) fn add_rays(
        &mut self,
        block: &Candidate,
        extent: &Extent,
        next: Option<&Candidate>,
    ) -> Result<()> {
        let Some(segment) = self.decoding_segment() else {
            self.cursor.has_lost_rays = true;
            return self.report(Fault::NoParameters);
        };
        self.last_entry().segment = segment as u32;
        let Some(layout) = self.current_layout() else { return Ok(()) };
        let ray_size = layout.ray_size() as u64;

        match extent.state {
            State::SetAside => Ok(()),
            _ if self.is_mislabelled_as_plain(block, extent)? => {
                self.set_aside(Fault::CompressedAsPlain)
            }
            State::Cut | State::Unverified => self.add_doubtful_rays(block, extent, ray_size, next),
            _ if !extent.size.is_multiple_of(ray_size) => {
                self.set_aside(Fault::NotWholeRays { size: extent.size })
            }
            State::Whole | State::Unfinished => self.add_whole_rays(extent, ray_size),
        }
    }

    fn add_whole_rays(&mut self, extent: &Extent, ray_size: u64) -> Result<()> {
        self.last_entry().ray_count = (extent.size / ray_size) as u32;

        let is_plain = !self.last_entry().header.is_compressed();
        let doubt = if self.cursor.params.segment().is_none() {
            Doubt::OtherParameters
        } else if is_plain && !self.condition.trust.vouches_for(extent.end) {
            Doubt::GzipCut
        } else {
            return Ok(());
        };
        if extent.state == State::Whole {
            self.last_entry().state = State::Unverified;
        }
        self.report_unverified(doubt)
    }

    /// Keeps the rays that can be believed of a block that is cut, or is followed by damage.
    fn add_doubtful_rays(
        &mut self,
        block: &Candidate,
        extent: &Extent,
        ray_size: u64,
        next: Option<&Candidate>,
    ) -> Result<()> {
        let wrapper = self.last_entry().wrapper;
        let payload = block.start()..extent.end;
        let whole_rays = extent.size / ray_size;

        // A lone ray has no neighbour to confirm its size, so some length has to.
        let is_whole_rays = |end: u64| (end - block.start()).is_multiple_of(ray_size);
        let is_size_confirmed =
            whole_rays > 1 || block.end.is_some_and(is_whole_rays) || is_whole_rays(extent.end);
        let kept = if wrapper.is_some() {
            let rays = Source::Memory(load(self.source, payload, wrapper, extent.size)?);
            believable_rays(&rays, 0..extent.size, ray_size)?
        } else if whole_rays > 0 && is_size_confirmed && self.agrees_with_neighbour(block, next)? {
            believable_rays(self.source, payload, ray_size)?
        } else {
            0
        };
        self.last_entry().ray_count = kept as u32;

        if extent.state == State::Unverified && kept * ray_size < extent.size {
            self.last_entry().state = State::Cut;
            self.report(Fault::DamagedInside)?;
        }
        Ok(())
    }

    /// Bytes gained or lost at the very start of a plain block shift all its headers alike. Only
    /// a ray of another block, the one before or else the one after, can show that.
    fn agrees_with_neighbour(
        &mut self,
        block: &Candidate,
        next: Option<&Candidate>,
    ) -> Result<bool> {
        let first_header = &mut [0; RAY_HEADER_SIZE];
        self.source.read(block.start(), first_header)?;
        let mut earlier_blocks = self.index.blocks.iter().rev().take(NEIGHBOURS);
        if let Some(before) =
            earlier_blocks.find(|block| block.ray_count > 0 && block.wrapper.is_none())
        {
            let earlier = self.headers.window.bytes(before.payload().start, RAY_HEADER_SIZE)?;
            return Ok(can_follow(earlier, first_header));
        }

        let is_plain_rays = |next: &&Candidate| {
            next.header.content() == Content::Rays && !next.header.is_compressed()
        };
        let Some(after) = next.filter(is_plain_rays) else { return Ok(true) };
        let later = self.headers.window.bytes(after.start(), RAY_HEADER_SIZE)?;
        Ok(later.len() < RAY_HEADER_SIZE || can_follow(first_header, later))
    }

    /// Whether a block of Type 0 among compressed ones is itself compressed.
    fn is_mislabelled_as_plain(&self, block: &Candidate, extent: &Extent) -> Result<bool> {
        if block.header.is_compressed() || !self.cursor.compressed {
            return Ok(false);
        }
        let Some(wrapper) = detect_wrapper(&block.lead) else { return Ok(false) };
        let limit = self.options.limits.block_bytes;
        Ok(measure(self.source, wrapper, block.start()..extent.end, limit, Keep::Size)?.end
            == End::Verified)
    }

    /// One wrong bit makes a ray block's Type another, and its rays would vanish without a word.
    pub(super) fn report_mislabelled_rays(
        &mut self,
        block: &Candidate,
        extent: &Extent,
    ) -> Result<()> {
        let payload = block.start()..extent.end;
        let stored = payload.end - payload.start;
        let Some(layout) = self.current_layout().filter(|_| stored <= LARGEST_EXAMINED) else {
            return Ok(());
        };

        let wrapper = detect_wrapper(&block.lead);
        let last_bytes = self.headers.window.bytes(payload.end - SIZE_FIELD as u64, SIZE_FIELD)?;
        let stated =
            wrapper.map_or(Some(stored), |wrapper| stated_size(wrapper, &block.lead, last_bytes));
        let ray_size = layout.ray_size();
        if stated
            .is_some_and(|size| size <= ray_size as u64 || !size.is_multiple_of(ray_size as u64))
        {
            return Ok(());
        }

        let size = stated.unwrap_or(u64::MAX).min(LARGEST_EXAMINED);
        if are_unmistakably_rays(&load(self.source, payload, wrapper, size)?, ray_size) {
            self.cursor.has_lost_rays = true;
            self.report(Fault::RaysAsOther)?;
        }
        Ok(())
    }

    fn set_aside(&mut self, fault: Fault) -> Result<()> {
        self.last_entry().state = State::SetAside;
        self.cursor.has_lost_rays = true;
        self.report(fault)
    }
}
