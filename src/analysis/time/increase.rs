//! Times that increase strictly.

use super::{SECOND, TOLERANCE};

/// Where the stamps run on, time goes back only by more than this. Less is a clock being corrected.
const LARGEST_CORRECTION: i64 = 15 * SECOND;

/// Rays that would overlap those before them follow at half their spacing, until they catch up.
#[derive(Clone, Default)]
pub struct Increasing {
    /// For the last ray: the time that it was to have, and the one that it got.
    last: Option<(i64, i64)>,
    /// The last step forward between times that rays were to have.
    step: i64,
}

impl Increasing {
    /// The time for a ray that is to be at `planned`. `runs_on` unless its clock has jumped.
    pub fn next(&mut self, planned: i64, runs_on: bool) -> i64 {
        let mut given = planned;
        if let Some((last_planned, last_given)) = self.last {
            if planned > last_planned {
                self.step = planned - last_planned;
            }
            let largest_overlap = if runs_on { LARGEST_CORRECTION } else { TOLERANCE + SECOND };
            if planned <= last_given && last_planned - planned <= largest_overlap {
                given = last_given + (self.step / 2).clamp(1, SECOND / 10);
            }
        }
        self.last = Some((planned, given));
        given
    }
}
