//! The site and instrument parameters of a segment. Each is `None` where the file does not give it.

use std::ops::Range;

use crate::Segment;

/// In metres per second.
pub const SPEED_OF_LIGHT: f64 = 299_792_458.0;

/// The `u64Mode` in which every ray has `u64TimeSample` pulses.
const FREE_RUNNING: i64 = 1;
/// The short pulse repetition time over the long one, for each `ucUnfold`.
const PRT_RATIOS: [f64; 4] = [1.0, 2.0 / 3.0, 3.0 / 4.0, 4.0 / 5.0];
/// Degrees. A stored width outside these was never set.
const BEAM_WIDTHS: Range<f64> = 0.01..360.0;

pub(super) fn known(segment: &Segment, key: &str) -> Option<f64> {
    segment.number(key, 0).ok()
}

/// The keys give an unset position as the 0 that is stored, which an export must not pass on.
pub(super) fn coordinate(segment: &Segment, key: &str) -> Option<f64> {
    known(segment, key).filter(|&value| value != 0.0 || segment.position_known())
}

pub(super) fn prt(segment: &Segment) -> Option<f64> {
    Some(1.0 / known(segment, "prf")?)
}

pub(super) fn prt_ratio(segment: &Segment) -> Option<f64> {
    PRT_RATIOS.get(known(segment, "ucUnfold")? as usize).copied()
}

pub(super) fn unambiguous_range(segment: &Segment) -> Option<f64> {
    Some(SPEED_OF_LIGHT / 2.0 / known(segment, "prf")?)
}

pub(super) fn n_samples(segment: &Segment) -> Option<f64> {
    if segment.integer("u64Mode", 0).ok()? != FREE_RUNNING {
        return None;
    }
    known(segment, "u64TimeSample").filter(|pulses| (1.0..=f64::from(i32::MAX)).contains(pulses))
}

pub(super) fn frequency(segment: &Segment) -> Option<f64> {
    Some(SPEED_OF_LIGHT / known(segment, "wavelength")?)
}

pub(super) fn beam_width(segment: &Segment, key: &str) -> Option<f64> {
    known(segment, key).filter(|width| BEAM_WIDTHS.contains(width))
}

/// CfRadial's `prt_mode` for the sweeps of a segment: `fixed` or `dual`.
pub fn prt_mode(segment: &Segment) -> &'static str {
    if known(segment, "ucUnfold").is_some_and(|ratio| ratio > 0.0) { "dual" } else { "fixed" }
}
