//! Whole microseconds that increase strictly.

use super::fit::LATEST_WRITER;
use super::line::MICROSECONDS;

/// Where the clock jumps, time that goes back by more seconds than this really does go back.
const LARGEST_OVERLAP: f64 = 2.0;
/// Microseconds between rays that catch up, at most.
const LARGEST_STEP: i64 = 100_000;
/// Times stay within this many microseconds of 1970, so that no sum of two overflows.
const LARGEST_TIME: f64 = 4e18;

/// Rays that would overlap those before them follow at half their spacing, until they catch up.
#[derive(Clone, Default)]
pub struct Increasing {
    /// For the last ray: the time that it was to have, and the one that it got.
    last: Option<(i64, i64)>,
    /// The last step forward between times that rays were to have.
    step: i64,
}

impl Increasing {
    /// The time for a ray that is to be at `seconds`. `follows_on` if its clock has not jumped.
    pub fn next(&mut self, seconds: f64, follows_on: bool) -> i64 {
        let planned = (seconds * MICROSECONDS).round().clamp(-LARGEST_TIME, LARGEST_TIME) as i64;
        let mut given = planned;

        if let Some((last_planned, last_given)) = self.last {
            if planned > last_planned {
                self.step = planned - last_planned;
            }
            let largest_overlap = if follows_on { LATEST_WRITER } else { LARGEST_OVERLAP };
            let goes_back = (last_planned - planned) as f64 > largest_overlap * MICROSECONDS;
            if planned <= last_given && !goes_back {
                given = last_given + (self.step / 2).clamp(1, LARGEST_STEP);
            }
        }
        self.last = Some((planned, given));
        given
    }
}
