//! How the times were arrived at, for the dialect and the notes.

use super::clock::Unit;
use super::spacing::{Part, Step};
use super::{Block, NEAREST_TIME_ZONE, TOLERANCE, seconds};
use crate::format::choices::{Basis, Clock, Decided, TimeMarks};

#[derive(Clone, Copy)]
pub struct Report {
    /// `None` where the stamps are ignored.
    pub(super) unit: Decided<Option<Unit>>,
    pub marks: Decided<TimeMarks>,
    rays: usize,
    /// Those whose time is their stamp.
    dated_rays: usize,
    doubtful_rays: usize,
    /// Those whose stamp was replaced.
    pub(super) mended_rays: usize,
    /// Those whose block has no possible `Time`.
    undated_rays: usize,
    /// The last offset that stamps which are dates needed.
    dates_behind: Option<i64>,
    restarts: usize,
    /// From a block's first ray to its last.
    longest_block: i64,
}

impl Report {
    pub(super) fn new(unit: Decided<Option<Unit>>, marks: Decided<TimeMarks>) -> Self {
        Self {
            unit,
            marks,
            rays: 0,
            dated_rays: 0,
            doubtful_rays: 0,
            mended_rays: 0,
            undated_rays: 0,
            dates_behind: None,
            restarts: 0,
            longest_block: 0,
        }
    }

    pub(super) fn count(
        &mut self,
        part: &Part,
        block: &Block,
        length: i64,
        offset: i64,
        is_doubtful: bool,
    ) {
        self.restarts += usize::from(self.rays > 0 && part.step == Step::Restart);
        self.rays += part.rays.len();
        self.doubtful_rays += if is_doubtful { part.rays.len() } else { 0 };
        self.longest_block = self.longest_block.max(length / block.sharing);
        self.undated_rays += if block.time.is_none() { part.rays.len() } else { 0 };

        match self.unit.value {
            Some(unit) if unit.is_date && offset == 0 => self.dated_rays += part.rays.len(),
            Some(unit) if unit.is_date => self.dates_behind = Some(offset),
            _ => {}
        }
    }

    /// The way in which most rays were timed.
    pub fn clock(&self) -> Decided<Clock> {
        let as_dates = 2 * self.dated_rays > self.rays;
        let clock = self.unit.value.map_or(Clock::BlockTime, |unit| unit.clock(as_dates));
        Decided::new(clock, self.unit.basis)
    }

    /// Sentences on the times, each with whether it says that they may be wrong or only estimated.
    pub fn notes(&self) -> Vec<(String, bool)> {
        let mut notes = Vec::new();
        let longest = seconds(self.longest_block);
        let has_long_blocks = self.longest_block > TOLERANCE && self.dated_rays < self.rays;

        if self.marks.basis == Basis::Assumed && has_long_blocks {
            let (assumed, other, error) = match self.marks.value {
                TimeMarks::LastRay => ("last", "first", "early"),
                TimeMarks::FirstRay => ("first", "last", "late"),
            };
            let note = format!(
                "a block's Time is assumed to be that of its {assumed} ray; if it is that of the \
                 {other}, times are up to {longest:.1} s {error}, and the option \
                 time_marks={other}_ray corrects them"
            );
            notes.push((note, true));
        }

        if self.undated_rays > 0 {
            let note = format!(
                "{} of {} rays are in blocks with an impossible date, such as 1970 before the \
                 computer's clock was set",
                self.undated_rays, self.rays
            );
            notes.push((note, true));
        }

        let Some(unit) = self.unit.value else {
            let cause = match self.unit.basis {
                Basis::Option => "",
                _ => ", which does not seem to count seconds",
            };
            let note = "ray times are estimated from the blocks' times and the dwell time, and not \
                        taken from ITime";
            notes.push((format!("{note}{cause}"), true));
            return notes;
        };

        // Rays that begin on time under a unit confirm it.
        let is_confirmed = self.unit.is_settled() || self.marks.basis == Basis::Detected;
        if !is_confirmed && has_long_blocks {
            let note = format!(
                "ITime is assumed to count {} a second, which too few blocks confirm; the option \
                 clock says what it counts",
                unit.ticks_per_second
            );
            notes.push((note, true));
        }
        if self.mended_rays > 0 {
            let note = format!(
                "the time stamps (ITime) of {} of {} rays do not fit those around them, so their \
                 times are estimated from their neighbours; leave those rays out if you need exact \
                 times",
                self.mended_rays, self.rays
            );
            notes.push((note, true));
        }
        if self.doubtful_rays > 0 {
            let note = format!(
                "the times of {} of {} rays, and of those near them, are estimates: their blocks' \
                 Time disagrees with ITime, as when a clock is set or a writer stays late, or too few \
                 blocks anchor them",
                self.doubtful_rays, self.rays
            );
            notes.push((note, true));
        }
        if let Some(offset) = self.dates_behind {
            let note = format!(
                "ITime is a date, but {:+.0} s from the blocks' times, which rule; the option clock \
                 makes ITime rule",
                -seconds(offset)
            );
            // Dates that are ahead cannot be right, and a time zone is no lateness.
            notes.push((note, (0..NEAREST_TIME_ZONE).contains(&offset)));
        }
        if self.restarts > 0 {
            let count = self.restarts;
            let note = format!("ITime restarts {count} time(s), and is anchored anew each time");
            notes.push((note, false));
        }
        notes
    }
}
