//! How many rays a ray block contributes.

use super::Scanner;
use super::extent::{Extent, MOST_EXPANSION};
use crate::archive::damage::DamageKind;
use crate::archive::headers::Candidate;
use crate::archive::index::State;
use crate::archive::inflate::{End, detect_wrapper, measure, stated_size};
use crate::archive::payload::load;
use crate::archive::spool::Trust;
use crate::error::Result;
use crate::format::ray::{RAY_HEADER_SIZE, are_unmistakably_rays, believable_rays, can_follow};

impl Scanner<'_> {
    /// Counts the rays of the ray block just indexed.
    pub(super) fn add_rays(&mut self, block: &Candidate, extent: &Extent) -> Result<()> {
        let Some(segment) = self.decoding_segment() else { return self.report_orphans() };
        self.last_entry().segment = segment as u32;
        let Some(layout) = self.current_layout().filter(|_| extent.state != State::SetAside) else {
            return Ok(());
        };
        let (size, ray_size) = (extent.size, layout.ray_size() as u64);
        if self.is_mislabelled_as_plain(block, extent)? {
            return self.set_aside(
                DamageKind::Header,
                "is compressed, though its Type is 0, and is set aside",
            );
        }
        if extent.state != State::Whole {
            return self.add_doubtful_rays(block, extent, ray_size);
        }
        if !size.is_multiple_of(ray_size) {
            let fault = format!(
                "holds {size} bytes, not a whole number of rays of {ray_size}, and is set aside"
            );
            return self.set_aside(DamageKind::PartialRay, &fault);
        }
        self.last_entry().ray_count = (size / ray_size) as u32;
        if self.cursor.params.segment().is_none() {
            self.mark_unverified("and the blocks after it are decoded with earlier parameters, as reuse_params=1 asks");
        } else if matches!(self.trust, Trust::UnverifiedFrom(from) if extent.end > from && !block.header.is_compressed())
        {
            self.mark_unverified(
                "and the blocks after it are unverified: the gzipped file's checksum is gone",
            );
        }
        Ok(())
    }

    /// Keeps the rays that can be believed of a block that is cut, or is followed by damage.
    fn add_doubtful_rays(
        &mut self,
        block: &Candidate,
        extent: &Extent,
        ray_size: u64,
    ) -> Result<()> {
        let entry = self.last_entry();
        let (payload, wrapper) = (entry.payload(), entry.wrapper);
        let whole = extent.size / ray_size;
        let rays = load(self.source, payload, wrapper, extent.size as usize)?;
        // A lone ray has no neighbour to confirm its size, so some length has to.
        let sized = |end: u64| (end - block.start()).is_multiple_of(ray_size);
        let confirmed =
            whole > 1 || wrapper.is_some() || block.end.is_some_and(sized) || sized(extent.end);
        let aligned = whole > 0
            && (wrapper.is_some() || self.agrees_with_neighbour(&rays[..RAY_HEADER_SIZE])?);
        let kept = if confirmed && aligned { believable_rays(&rays, ray_size as usize) } else { 0 };
        self.last_entry().ray_count = kept as u32;
        if extent.state == State::Unverified && (kept as u64) * ray_size < extent.size {
            self.last_entry().state = State::Cut;
            self.report(
                DamageKind::PartialRay,
                &format!("is damaged inside, and is left out after its first {kept} rays"),
            );
        }
        Ok(())
    }

    /// Bytes gained or lost at the very start of a plain block shift all its headers alike. Only
    /// a ray of another block, the one before or else the one after, can show that.
    fn agrees_with_neighbour(&mut self, first_header: &[u8]) -> Result<bool> {
        let before = self
            .index
            .blocks
            .iter()
            .rev()
            .take(16)
            .find(|block| block.ray_count > 0 && block.wrapper.is_none());
        let after = self.found.flatten().filter(|next| next.header.code == 0);
        let Some(start) =
            before.map(|block| block.payload().start).or(after.map(|next| next.start()))
        else {
            return Ok(true);
        };
        let other = self.headers.window.bytes(start, RAY_HEADER_SIZE)?;
        let (earlier, later) =
            if before.is_some() { (other, first_header) } else { (first_header, other) };
        Ok(other.len() < RAY_HEADER_SIZE || can_follow(earlier, later))
    }

    /// Whether a block of Type 0 among compressed ones is itself compressed.
    fn is_mislabelled_as_plain(&self, block: &Candidate, extent: &Extent) -> Result<bool> {
        if block.header.is_compressed() || !self.cursor.compressed {
            return Ok(false);
        }
        let Some(wrapper) = detect_wrapper(&block.lead) else { return Ok(false) };
        let measured = measure(
            self.source,
            wrapper,
            block.start()..extent.end,
            self.options.limits.block_bytes,
        )?;
        Ok(measured.end == End::Verified)
    }

    /// One wrong bit makes a ray block's Type another, and its rays would vanish without a word.
    pub(super) fn report_mislabelled_rays(
        &mut self,
        block: &Candidate,
        extent: &Extent,
    ) -> Result<()> {
        const LARGEST_EXAMINED: u64 = 8 << 20;
        let payload = block.start()..extent.end;
        let Some(layout) =
            self.current_layout().filter(|_| extent.end - block.start() <= LARGEST_EXAMINED)
        else {
            return Ok(());
        };
        let ray_size = layout.ray_size() as u64;
        let could_be_rays = |size: u64| {
            size > ray_size && size <= LARGEST_EXAMINED && size.is_multiple_of(ray_size)
        };
        let (wrapper, stored) = (detect_wrapper(&block.lead), payload.end - payload.start);
        let size = match wrapper {
            None => stored,
            Some(wrapper) => match stated_size(
                wrapper,
                &block.lead,
                self.headers.window.bytes(payload.end - 4, 4)?,
            ) {
                Some(size) => size,
                None => measure(self.source, wrapper, payload.clone(), LARGEST_EXAMINED)?.size,
            },
        };
        let plausible = could_be_rays(size) && size <= stored * MOST_EXPANSION;
        if plausible
            && are_unmistakably_rays(
                &load(self.source, payload, wrapper, size as usize)?,
                layout.ray_size(),
            )
        {
            let fault =
                format!("holds rays, though its Type is {}; they are left out", block.header.code);
            self.report(DamageKind::Header, &fault);
            self.note_loss()?;
        }
        Ok(())
    }

    fn set_aside(&mut self, kind: DamageKind, fault: &str) -> Result<()> {
        self.last_entry().state = State::SetAside;
        self.report(kind, fault);
        self.note_loss()
    }

    fn mark_unverified(&mut self, fault: &str) {
        let entry = self.last_entry();
        entry.state = State::Unverified;
        let rays = entry.rays();
        self.log.extend_or_add(self.index.damage(
            DamageKind::Unverified,
            self.index.blocks.len() - 1,
            rays,
            fault,
        ));
    }

    fn report_orphans(&mut self) -> Result<()> {
        let fault = if self.cursor.params.last_readable.is_some() {
            "and any ray blocks after it follow unreadable parameters, and are left out \
             (the option reuse_params=1 decodes them with the last readable ones)"
        } else {
            "and any ray blocks after it have no readable parameters before them, and are left out"
        };
        let damage = self.damage(DamageKind::NoParameters, fault);
        self.log.extend_or_add(damage);
        self.note_loss()
    }
}
