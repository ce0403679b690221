//! How the times were arrived at, for the dialect and the notes.

use std::ops::RangeInclusive;

use super::clock::Unit;
use super::spacing::{Part, Step};
use super::{SECOND, StampedBlock, TOLERANCE, seconds};
use crate::format::choices::{Basis, Clock, Decided, TimeMarks};
use crate::format::header::PLAUSIBLE_TIMES;

/// Stamps may be this far ahead of UTC by design, as GPS time is by 18 s.
const LEAP_SECONDS: i64 = 20 * SECOND;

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
    /// Those whose stamp stands still.
    pub(super) standstill_rays: usize,
    /// Those whose block has no possible `Time`.
    undated_rays: usize,
    /// The largest offset, either way, that stamps which are dates needed.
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
            standstill_rays: 0,
            undated_rays: 0,
            dates_behind: None,
            restarts: 0,
            longest_block: 0,
        }
    }

    pub(super) fn count(
        &mut self,
        part: &Part,
        block: &StampedBlock,
        stamps: RangeInclusive<i64>,
        offset: i64,
        is_doubtful: bool,
    ) {
        self.restarts += usize::from(self.rays > 0 && part.step == Step::Restart);
        self.rays += part.rays.len();
        self.doubtful_rays += if is_doubtful { part.rays.len() } else { 0 };
        let length = stamps.end() - stamps.start();
        self.longest_block = self.longest_block.max(length / block.sharing);
        self.undated_rays += if block.time.is_none() { part.rays.len() } else { 0 };

        if offset == 0 && self.unit.value.is_some_and(|unit| unit.is_date) {
            self.dated_rays += part.rays.len();
        }
        // No radar is up for decades, so such stamps are dates, even if not of the blocks' day.
        let are_dates = PLAUSIBLE_TIMES.contains(&(stamps.start() / SECOND));
        if are_dates && offset.abs() > self.dates_behind.map_or(TOLERANCE, i64::abs) {
            self.dates_behind = Some(offset);
        }
    }

    /// The way in which most rays were timed.
    pub fn clock(&self) -> Decided<Clock> {
        let as_dates = 2 * self.dated_rays > self.rays;
        let clock = self.unit.value.map_or(Clock::BlockTime, |unit| unit.clock(as_dates));
        Decided::new(clock, self.unit.basis)
    }

    /// What was found about the times and what to do, each with whether the times may be wrong or
    /// only estimated. "Ray times" in `docs/format.md` has a row for each.
    pub fn notes(&self) -> Vec<(String, bool)> {
        let on_values = [
            self.marks_assumed(),
            self.undated_blocks(),
            self.stamps_ignored(),
            self.unit_assumed(),
            self.mended_stamps(),
            self.stamps_stand_still(),
            self.clocks_disagree(),
        ];
        let on_values = on_values.into_iter().flatten().map(|note| (note, true));
        let restarts = self.restarts().map(|note| (note, false));
        on_values.chain(self.dates_overruled()).chain(restarts).collect()
    }

    /// Whether a wrong reading of the blocks would move rays by much.
    fn has_long_blocks(&self) -> bool {
        self.longest_block > TOLERANCE && self.dated_rays < self.rays
    }

    fn marks_assumed(&self) -> Option<String> {
        let (assumed, other, error) = match self.marks.value {
            TimeMarks::LastRay => ("last", "first", "early"),
            TimeMarks::FirstRay => ("first", "last", "late"),
        };
        (self.marks.basis == Basis::Assumed && self.has_long_blocks()).then(|| {
            format!(
                "the file does not show whether a block's Time is that of its first ray or its \
                 last, and the {assumed} was assumed; if your log shows that times are up to \
                 {:.1} s {error}, give the option time_marks={other}_ray",
                seconds(self.longest_block)
            )
        })
    }

    fn undated_blocks(&self) -> Option<String> {
        (self.undated_rays > 0).then(|| {
            format!(
                "{} of {} rays are in blocks with an impossible date, such as 1970 before the \
                 computer's clock was set; they were timed from the rays next to them, which can \
                 hide a pause, so check them against your log",
                self.undated_rays, self.rays
            )
        })
    }

    fn stamps_ignored(&self) -> Option<String> {
        let (cause, remedy) = match self.unit.basis {
            Basis::Option => ("clock=block_time ignores the rays' time stamps (ITime)", ""),
            _ => (
                "the rays' time stamps (ITime) do not seem to count seconds",
                ", or name the stamps' unit with the option clock if you know it",
            ),
        };
        self.unit.value.is_none().then(|| {
            format!(
                "{cause}, so ray times are estimated from when each block was written and from the \
                 dwell time; allow for larger errors next to a pause or lost rays{remedy}"
            )
        })
    }

    fn unit_assumed(&self) -> Option<String> {
        let unit = self.unit.value?;
        // Rays that begin on time under a unit confirm it.
        let is_confirmed = self.unit.is_settled() || self.marks.basis == Basis::Detected;
        (!is_confirmed && self.has_long_blocks()).then(|| {
            format!(
                "the rays' time stamps (ITime) are assumed to count {} a second, which too few \
                 blocks confirm; if the recording's length looks wrong, name their unit with the \
                 option clock, or ignore them with clock=block_time",
                unit.ticks_per_second
            )
        })
    }

    fn mended_stamps(&self) -> Option<String> {
        (self.mended_rays > 0).then(|| {
            format!(
                "the time stamps (ITime) of {} of {} rays do not fit those around them, so those \
                 rays were timed from their neighbours; that needs no action, unless such a ray is \
                 next to a pause, where it may be on the wrong side",
                self.mended_rays, self.rays
            )
        })
    }

    fn stamps_stand_still(&self) -> Option<String> {
        (self.standstill_rays > 0).then(|| {
            format!(
                "the time stamps (ITime) stand still for {} of {} rays, so those rays are crowded \
                 into a second and may be out by as long as the standstill lasted; the option \
                 clock=block_time spaces them by the blocks' times instead",
                self.standstill_rays, self.rays
            )
        })
    }

    fn clocks_disagree(&self) -> Option<String> {
        (self.doubtful_rays > 0 && self.unit.value.is_some()).then(|| {
            format!(
                "the times of {} of {} rays are estimates, because the time at which their blocks \
                 were written disagrees with ITime, the rays' own stamp, as when a clock is set or \
                 the recording program falls behind and stays late; look for a step in time, and \
                 check the rays around it against your log",
                self.doubtful_rays, self.rays
            )
        })
    }

    fn dates_overruled(&self) -> Option<(String, bool)> {
        let (offset, unit) = self.dates_behind.zip(self.unit.value)?;
        let ahead = -seconds(offset);
        let remedy = match unit.clock(true) {
            Clock::Fitted => {
                format!("time_offset={ahead:.0}, as clock has no value for their unit")
            }
            clock => format!("clock={}", clock.name()),
        };
        let note = format!(
            "the rays' time stamps (ITime) are dates, but as much as {ahead:+.0} s from the times \
             at which their blocks were written, as when one clock keeps local time or is set \
             wrongly; ray times follow the blocks, so if the stamps are the true UTC, give the \
             option {remedy}"
        );
        // Otherwise either clock may be the wrong one, or the writer late.
        let is_a_little_ahead = (-LEAP_SECONDS..0).contains(&offset);
        Some((note, !is_a_little_ahead))
    }

    fn restarts(&self) -> Option<String> {
        (self.restarts > 0 && self.unit.value.is_some()).then(|| {
            format!(
                "the rays' own clock (ITime) restarts {} time(s), which is corrected and needs no \
                 action",
                self.restarts
            )
        })
    }
}
