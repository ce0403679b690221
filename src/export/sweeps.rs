//! Sweeps as they are exported: their mode, and which of them make one.

use crate::error::{Result, error};
use crate::reader::instrument::prt_mode;
use crate::{ScanType, Segment, Sweep};

pub(crate) fn sweep_at<'a>(segment: &'a Segment, index: usize) -> Result<&'a Sweep> {
    let sweeps = segment.sweeps()?;
    let missing = || error!(Range, "there is no sweep {index}: the segment has {}", sweeps.len());
    sweeps.get(index).ok_or_else(missing)
}

/// CfRadial's `sweep_mode` for the sweep at `index`: `vertical_pointing`, `pointing`,
/// `azimuth_surveillance`, `sector` or `rhi`.
pub fn sweep_mode(segment: &Segment, index: usize) -> Result<&'static str> {
    let sweep = sweep_at(segment, index)?;
    Ok(match sweep.scan_type {
        ScanType::Vertical => "vertical_pointing",
        ScanType::Fixed => "pointing",
        ScanType::Rhi => "rhi",
        ScanType::Ppi if sweep.is_sector => "sector",
        ScanType::Ppi => "azimuth_surveillance",
    })
}

/// Whether the `later` sweep continues the exported sweep that began with `first`. Each is a
/// segment and the index of one of its sweeps.
///
/// A still antenna's sweep runs on through new parameters, unless its aim or pulsing mode changes.
/// An aim is the same within half a degree on each axis, and at the zenith azimuth does not count.
pub fn sweeps_join(first: (&Segment, usize), later: (&Segment, usize)) -> Result<bool> {
    let first_direction = sweep_at(first.0, first.1)?.direction();
    let later_direction = sweep_at(later.0, later.1)?.direction();
    let is_same_aim =
        first_direction.zip(later_direction).is_some_and(|(one, other)| one.is_same_aim_as(other));
    let scan_type = first.0.scan_type()?;
    Ok(matches!(scan_type, ScanType::Vertical | ScanType::Fixed)
        && later.0.scan_type()? == scan_type
        && is_same_aim
        && prt_mode(first.0) == prt_mode(later.0))
}
