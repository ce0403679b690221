//! Parameter blocks, and the segments that they start.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::Range;

use super::Scanner;
use super::extent::Extent;
use crate::archive::damage::DamageKind;
use crate::archive::index::{NO_SEGMENT, SegmentEntry, State, StoredRecord};
use crate::archive::inflate::{End, detect_wrapper, measure};
use crate::archive::payload::load;
use crate::error::{Result, error, push};
use crate::format::choices::{Choice, Decided, Order};
use crate::format::moment::{DATA_FORMATS, RayLayout};
use crate::format::param_table::field;
use crate::format::params::{self, ALIGNED_SIZE, PACKED_SIZE, Params, SINGLE_POLARISATION};
use crate::options::{GATE_CEILING, Options};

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

    pub fn disregard_nonsense(&mut self) {
        self.lost &= !self.lost_to_nonsense;
    }
}

/// The shape of the rays under `params`, or why they cannot be decoded.
fn ray_layout(params: &Params, options: &Options, at: u64) -> Result<RayLayout> {
    let (sdp, code) = (params.unsigned(field::ucSDP), params.unsigned(field::ucDF));
    let (gates, most) = (params.unsigned(field::u64RangeBins), options.limits.gates);
    let cannot = format!("the rays under the parameters at byte {at} cannot be decoded");
    if sdp != u64::from(SINGLE_POLARISATION) && !options.ignore_sdp {
        return Err(error!(
            Unsupported,
            "{cannot}: ucSDP is {sdp:#04x}, and only the layouts of 0x0a (single polarisation) are \
             described; the option ignore_sdp=1 decodes them as that anyway"
        ));
    }
    let Some(format) = DATA_FORMATS.get(code as usize) else {
        return Err(error!(
            Unsupported,
            "{cannot}: ucDF is {code}, and only data formats 0 to 7 are described"
        ));
    };
    if gates > GATE_CEILING || (gates == 0 && format.bin_size > 0) {
        return Err(error!(
            Unsupported,
            "{cannot}: u64RangeBins is {gates}, which is no gate count under any max_gates; \
             the option params_order sets the byte order"
        ));
    }
    if gates > most {
        return Err(error!(
            Limit,
            "{cannot}: u64RangeBins is {gates}, above the limit of {most}; the option max_gates raises it"
        ));
    }
    Ok(RayLayout { format, gates: gates as usize })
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
            let like_plain_rays = entry.wrapper.is_none()
                && ray_size.is_some_and(|size| entry.present.is_multiple_of(size));
            self.cursor.params.lost_to_nonsense = had_params && like_plain_rays;
            return Ok(());
        }
        let stored = StoredRecord {
            payload: entry.payload(),
            wrapper: entry.wrapper,
            size: extent.size as usize,
        };
        let record = load(self.source, stored.payload.clone(), stored.wrapper, stored.size)?;
        match self.put_in_force(&record, stored)? {
            Ok(segment) => {
                self.last_entry().segment = segment as u32;
                if extent.state == State::Unverified {
                    self.report(DamageKind::Unverified, "holds parameters that are unverified: no checksum vouches for them, and damage follows");
                }
                if let Err(cause) = self.index.segments[segment].layout.clone()
                    && cause.kind() == crate::error::ErrorKind::Limit
                {
                    self.report(DamageKind::Limit, &format!("is beyond a limit: {cause}"));
                }
            }
            Err((kind, fault)) => {
                let usual_size = [ALIGNED_SIZE, PACKED_SIZE].contains(&record.len());
                self.cursor.params.lost_to_nonsense =
                    had_params && !usual_size && kind == DamageKind::BadParameters;
                self.report(kind, &fault);
            }
        }
        Ok(())
    }

    /// Makes `record` the current parameters and returns their segment, or what is wrong with it.
    fn put_in_force(
        &mut self,
        record: &[u8],
        stored: StoredRecord,
    ) -> Result<std::result::Result<usize, (DamageKind, String)>> {
        let (options, segments) = (self.options, &mut self.index.segments);
        let size = record.len();
        let layout = params::detect_layout(size).unless_forced(options.params_layout);
        // A record that only fits its size is still taken if an option says how to read it.
        let fallback = options.params_order.map(|order| Decided::from_evidence(order, false));
        let order = params::detect_order(record).or(fallback).map(|order| {
            let earlier = segments.first().filter(|_| !order.is_settled());
            earlier.map_or(order, |first| first.params_order).unless_forced(options.params_order)
        });
        let Some(params) =
            Params::parse(record, order.map_or(Order::Big, |order| order.value), layout.value)
        else {
            let fault = format!(
                "holds {size} bytes, too few for parameters with params_layout={}",
                layout.value.name()
            );
            return Ok(Err((DamageKind::BadParameters, fault)));
        };
        let Some(order) = order else {
            let fault = "holds parameters whose bin count, ranges and PRF make no sense in either byte order \
                         (the option params_order reads them anyway)";
            return Ok(Err((DamageKind::BadParameters, fault.into())));
        };
        let mut hasher = DefaultHasher::new();
        record.hash(&mut hasher);
        let fingerprint = hasher.finish();
        if segments.last().is_none_or(|last| last.fingerprint != fingerprint) {
            if segments.len() as u64 >= options.limits.segments {
                let fault = format!(
                    "would start more than {} segments; the option max_segments raises the limit",
                    segments.len()
                );
                return Ok(Err((DamageKind::Limit, fault)));
            }
            let segment = SegmentEntry {
                layout: ray_layout(&params, options, stored.payload.start),
                params,
                record: stored,
                fingerprint,
                params_order: order,
                params_layout: layout,
                first_ray: self.index.ray_count(),
            };
            push(&mut self.index.segments, segment)?;
        }
        let segment = self.index.segments.len() - 1;
        self.cursor.params = InForce { last_readable: Some(segment), ..InForce::default() };
        Ok(Ok(segment))
    }

    /// Looks for parameters in `payload`, whose header is missing or wrong, and returns whether
    /// there are any. They are used only if a checksum vouches for them, and are lost otherwise.
    pub(super) fn salvage_parameters(&mut self, payload: Range<u64>) -> Result<bool> {
        let room = (payload.end - payload.start).min(2 * ALIGNED_SIZE as u64);
        let plain = self.headers.window.bytes(payload.start, room as usize)?;
        let (wrapper, is_plain_record) = (detect_wrapper(plain), params::is_unmistakable(plain));
        if let Some(wrapper) = wrapper {
            let measured = measure(
                self.source,
                wrapper,
                payload.start..payload.start + room,
                2 * ALIGNED_SIZE as u64,
            )?;
            let stored = StoredRecord {
                payload: payload.start..measured.position,
                wrapper: Some(wrapper),
                size: measured.size as usize,
            };
            let record = load(self.source, stored.payload.clone(), stored.wrapper, stored.size)?;
            if measured.end == End::Verified && params::is_unmistakable(&record) {
                self.cursor.params.lose();
                // With more bytes behind them, newer parameters could lie hidden there.
                if measured.position == payload.end {
                    let _unusable_stays_lost = self.put_in_force(&record, stored)?;
                }
                return Ok(true);
            }
        }
        if is_plain_record {
            self.cursor.params.lose();
        }
        Ok(is_plain_record)
    }
}
