//! Parameter blocks, and the segments that they start.

use std::ops::Range;

use super::Scanner;
use super::sameness::{fingerprint, make_one_array};
use super::verdict::Extent;
use crate::archive::damage::entry::DamageKind;
use crate::archive::damage::finding::{Doubt, Fault};
use crate::archive::headers::Candidate;
use crate::archive::index::{NO_SEGMENT, SegmentEntry, State, StoredRecord};
use crate::archive::inflate::{End, Keep, detect_wrapper, load, measure};
use crate::error::{ErrorKind, Result};
use crate::format::choices::{Basis, Decided, Order, ParamsLayout};
use crate::format::header::Content;
use crate::format::layout::RayLayout;
use crate::format::param_table::field;
use crate::format::params::{self, ALIGNED_SIZE, Params, SINGLE_POLARISATION, is_record_size};
use crate::memory::{ensure_room_for, push};

/// Bytes that no header calls parameters are examined up to this size, stored and inflated.
const LARGEST_SALVAGED: u64 = 2 * ALIGNED_SIZE as u64;

/// Parameters, and how they were read.
type Parsed = (Params, Decided<Order>, Decided<ParamsLayout>);

/// Which parameters apply to the blocks that follow.
#[derive(Clone, Copy, Default)]
pub struct InForce {
    /// The segment of the last readable parameters.
    pub last_readable: Option<usize>,
    /// Whether newer parameters have been lost since.
    lost: bool,
    /// Whether they were lost only to a block that may hold no parameters at all.
    lost_to_nonsense: bool,
}

impl InForce {
    pub fn segment(&self) -> Option<usize> {
        self.last_readable.filter(|_| !self.lost)
    }

    pub fn lose(&mut self) {
        (self.lost, self.lost_to_nonsense) = (true, false);
    }

    /// Takes the loss back, if it was only to such a block.
    pub fn disregard_nonsense(&mut self) {
        self.lost &= !self.lost_to_nonsense;
    }
}

impl Scanner<'_> {
    /// The segment that rays are decoded under now.
    pub(super) fn decoding_segment(&self) -> Option<usize> {
        let params = self.cursor.params;
        if self.options.reuse_params { params.last_readable } else { params.segment() }
    }

    #[inline]
    pub(super) fn current_layout(&self) -> Option<RayLayout> {
        self.index.segments[self.decoding_segment()?].layout.as_ref().ok().copied()
    }

    /// Reads the parameter block just indexed.
    pub(super) fn add_parameters(&mut self, extent: &Extent) -> Result<()> {
        let had_params = self.cursor.params.segment().is_some();
        let ray_size = self.current_layout().map(|layout| layout.ray_size() as u64);
        self.cursor.params.lose();
        let entry = self.last_entry();
        entry.segment = NO_SEGMENT;

        if matches!(extent.state, State::Cut | State::SetAside) {
            let is_like_plain_rays = entry.wrapper.is_none()
                && ray_size.is_some_and(|size| entry.present.is_multiple_of(size));
            self.cursor.params.lost_to_nonsense = had_params && is_like_plain_rays;
            return Ok(());
        }

        let stored = StoredRecord {
            payload: entry.payload(),
            wrapper: entry.wrapper,
            size: extent.size as usize,
        };
        let record = match stored.wrapper {
            Some(_) if stored.size > 0 => std::mem::take(&mut self.record),
            _ => load(self.source, stored.payload.clone(), None, extent.size)?,
        };
        if let Some(fault) = self.put_in_force(&record, stored)? {
            let has_usual_size = is_record_size(extent.size);
            self.cursor.params.lost_to_nonsense =
                had_params && !has_usual_size && fault.kind() == DamageKind::BadParameters;
            return self.report(fault);
        }

        let segment = self.index.segments.len() - 1;
        self.last_entry().segment = segment as u32;
        if extent.state == State::Unverified {
            self.report_unverified(Doubt::DamageFollows)?;
        }
        match &self.index.segments[segment].layout {
            Err(cause) if cause.kind() == ErrorKind::Limit => self.report(Fault::TooManyGates),
            _ => Ok(()),
        }
    }

    /// The byte order of `record`, unless it makes no sense in either.
    fn order_of(&self, record: &[u8]) -> Option<Decided<Order>> {
        // A record that only fits its size is still taken if an option says how to read it.
        let forced = self.options.params_order;
        let order = params::detect_order(record)
            .or(forced.map(|order| Decided::from_evidence(order, false)))?;
        let first_segment = self
            .index
            .segments
            .first()
            .filter(|first| !order.is_settled() && !first.params.is_ignored());
        Some(first_segment.map_or(order, |first| first.params_order).unless_forced(forced))
    }

    fn parse(&self, record: &[u8]) -> std::result::Result<Parsed, Fault> {
        if self.options.layout.is_complete() && !params::is_as_described(record) {
            let order = Decided::new(Order::Big, Basis::Unused);
            return Ok((
                Params::ignored(),
                order,
                Decided::new(ParamsLayout::Aligned, Basis::Unused),
            ));
        }
        let layout = params::detect_layout(record.len()).unless_forced(self.options.params_layout);
        let order = self.order_of(record);
        let tried = order.map_or(Order::Big, |order| order.value);
        let params = Params::parse(record, tried, layout.value)
            .ok_or(Fault::ShortParameters { size: record.len() as u64 })?;
        Ok((params, order.ok_or(Fault::SenselessParameters)?, layout))
    }

    /// Where the options give the layout, lets the rays of `block` do without parameters.
    pub(super) fn stand_in_for_parameters(&mut self, block: &Candidate) -> Result<()> {
        let is_needed =
            block.header.content() == Content::Rays && self.decoding_segment().is_none();
        if is_needed && self.options.layout.is_complete() {
            let nothing =
                StoredRecord { payload: block.start()..block.start(), wrapper: None, size: 0 };
            // With too many segments already, the rays are reported as lacking parameters.
            let _ = self.put_in_force(&[], nothing)?;
        }
        Ok(())
    }

    /// Makes `record` the current parameters, or returns what is wrong with it.
    fn put_in_force(&mut self, record: &[u8], stored: StoredRecord) -> Result<Option<Fault>> {
        // Each segment holds on to a few small allocations.
        ensure_room_for(0)?;
        let (params, order, layout) = match self.parse(record) {
            Ok(parsed) => parsed,
            Err(fault) => return Ok(Some(fault)),
        };

        let fingerprint = fingerprint(&params, record);
        match self.index.segments.last() {
            Some(last) if last.fingerprint == fingerprint => {}
            Some(last)
                if self.options.join && make_one_array(&last.params, &params, self.options) =>
            {
                self.index.summary.joined_records += 1;
            }
            _ if self.index.segments.len() as u64 >= self.options.limits.segments => {
                return Ok(Some(Fault::TooManySegments));
            }
            _ => {
                let segment = SegmentEntry {
                    layout: self.options.layout.under(
                        &params,
                        self.options.limits.gates,
                        stored.payload.start,
                    ),
                    params,
                    record: stored,
                    fingerprint,
                    params_order: order,
                    params_layout: layout,
                    first_ray: self.index.ray_count(),
                };
                push(&mut self.index.segments, segment)?;
            }
        }

        let last_readable = Some(self.index.segments.len() - 1);
        self.cursor.params = InForce { last_readable, ..InForce::default() };
        Ok(None)
    }

    /// Looks for parameters in `payload`, whose header is missing or wrong, and returns whether
    /// there are any. They are used only if they are whole, and are lost otherwise.
    pub(super) fn salvage_parameters(&mut self, payload: Range<u64>) -> Result<bool> {
        let examined = payload.start..payload.end.min(payload.start + LARGEST_SALVAGED);
        let mut record = self.source.bytes(examined.clone())?;
        let wrapper = detect_wrapper(&record).filter(|_| !params::is_unmistakable(&record));

        // With more bytes behind the record, newer parameters could lie hidden there.
        let is_whole = if let Some(wrapper) = wrapper {
            let inflated = measure(self.source, wrapper, examined, LARGEST_SALVAGED, Keep::Bytes)?;
            record = inflated.bytes;
            inflated.end == End::Verified && inflated.position == payload.end
        } else {
            // Damage that runs on from the header into the record takes ucSDP first.
            is_record_size(record.len() as u64)
                && record[field::ucSDP.offset] == SINGLE_POLARISATION
        };
        if !params::is_unmistakable(&record) {
            return Ok(false);
        }

        self.cursor.params.lose();
        if is_whole {
            let stored = StoredRecord { payload, wrapper, size: record.len() };
            let _unusable_stays_lost = self.put_in_force(&record, stored)?;
        }
        Ok(true)
    }
}
