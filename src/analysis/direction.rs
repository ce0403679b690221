//! Where a still antenna points, and when two of its aims count as one.

use super::sweeps::NEAR_ZENITH;

/// Degrees by which the same aim may differ, on either axis.
const SAME_AIM: f64 = 0.5;

/// In degrees.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Direction {
    pub azimuth: f64,
    pub elevation: f64,
}

impl Direction {
    /// Whether rays in the two directions may share a sweep or a mean.
    pub fn is_same_aim_as(self, other: Self) -> bool {
        let is_at_zenith = self.is_at_zenith() && other.is_at_zenith();
        (self.elevation - other.elevation).abs() <= SAME_AIM
            && (is_at_zenith || turn(self.azimuth, other.azimuth).abs() <= SAME_AIM)
    }

    fn is_at_zenith(self) -> bool {
        (self.elevation - 90.0).abs() <= NEAR_ZENITH.into()
    }
}

/// The short way from one azimuth to another.
pub fn turn(from: f64, to: f64) -> f64 {
    if from == to { 0.0 } else { (to - from + 180.0).rem_euclid(360.0) - 180.0 }
}
