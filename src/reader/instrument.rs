//! The site and instrument parameters of a segment. Each is `None` where the file does not give it.

use std::ops::Range;

use super::segment::Segment;
use crate::error::Result;
use crate::format::field::Field;
use crate::format::param_table::field;

/// In metres per second.
pub const SPEED_OF_LIGHT: f64 = 299_792_458.0;

/// The short pulse repetition time over the long one, for each `ucUnfold`.
const PRT_RATIOS: [f64; 4] = [1.0, 2.0 / 3.0, 3.0 / 4.0, 4.0 / 5.0];
/// Degrees. A stored width outside these was never set.
const BEAM_WIDTHS: Range<f64> = 0.01..360.0;

/// The keys give an unset position as the 0 that is stored, which an export must not pass on.
fn coordinate(segment: &Segment, value: Result<f64>) -> Option<f64> {
    value.ok().filter(|&value| value != 0.0 || segment.position_known())
}

pub fn latitude(segment: &Segment) -> Option<f64> {
    coordinate(segment, segment.latitude())
}

pub fn longitude(segment: &Segment) -> Option<f64> {
    coordinate(segment, segment.longitude())
}

pub fn altitude(segment: &Segment) -> Option<f64> {
    coordinate(segment, segment.altitude())
}

pub fn prt(segment: &Segment) -> Option<f64> {
    Some(1.0 / segment.prf().ok()?)
}

pub fn prt_ratio(segment: &Segment) -> Option<f64> {
    PRT_RATIOS.get(segment.stored_number(field::ucUnfold)? as usize).copied()
}

pub fn unambiguous_range(segment: &Segment) -> Option<f64> {
    Some(SPEED_OF_LIGHT / 2.0 / segment.prf().ok()?)
}

pub fn n_samples(segment: &Segment) -> Option<f64> {
    if !segment.entry().params.is_free_running() {
        return None;
    }
    segment
        .stored_number(field::u64TimeSample)
        .filter(|pulses| (1.0..=f64::from(i32::MAX)).contains(pulses))
}

pub fn frequency(segment: &Segment) -> Option<f64> {
    Some(SPEED_OF_LIGHT / segment.wavelength().ok()?)
}

fn beam_width(segment: &Segment, field: &Field) -> Option<f64> {
    segment.stored_number(field).filter(|width| BEAM_WIDTHS.contains(width))
}

pub fn horizontal_beam_width(segment: &Segment) -> Option<f64> {
    beam_width(segment, field::dAntBeamWidthHor)
}

pub fn vertical_beam_width(segment: &Segment) -> Option<f64> {
    beam_width(segment, field::dAntBeamWidthVer)
}

/// CfRadial's `prt_mode` for the sweeps of a segment: `fixed` or `dual`.
pub fn prt_mode(segment: &Segment) -> &'static str {
    if segment.stored_number(field::ucUnfold).is_some_and(|ratio| ratio > 0.0) {
        "dual"
    } else {
        "fixed"
    }
}
