//! How the times were arrived at, for the dialect and the notes.

use super::excerpt::Excerpt;
use super::line::{Anchor, Line, Rate};
use super::place::Placed;
use crate::format::choices::{Basis, Choice, Clock, Decided, TimeMarks};

/// A mark misfits if its ray is more seconds than this outside its second.
const MISFIT: f64 = 2.0;
/// Where a step in time differs from the stamps' by more seconds than this, there is a new anchor.
const NEW_ANCHOR: f64 = 2.0;
/// Times are good to about this many seconds anyway, so a smaller doubt gets no note.
const NOTABLE_DOUBT: f64 = 1.0;

/// Counts over the chapters.
#[derive(Clone, Copy, Default)]
pub struct Tally {
    /// The rays timed in each way, in the order of the [`Clock`]s.
    rays: [u64; Clock::ALL.len()],
    /// Whether a date, or marks some seconds apart, confirmed the stamps' unit.
    is_confirmed: bool,
    /// The ticks per second of the last line that no other value of `clock` describes.
    fitted_rate: Option<f64>,
    /// By how many seconds the last stamps that are dates, and were not believed, lay ahead.
    dates_ahead: Option<f64>,
    has_estimates: bool,
    new_anchors: u64,
    marks: u64,
    misfits: u64,
    /// Blocks whose `Time` stood.
    standing: u64,
    /// From a block's first ray to its last, in seconds.
    longest_block: f64,
}

impl Tally {
    /// Counts the excerpt's own rays.
    pub fn count(&mut self, excerpt: &Excerpt, marks: TimeMarks, placed: &[Placed]) {
        for block in
            excerpt.blocks.iter().filter(|block| excerpt.own_rays.contains(&block.rays.start))
        {
            let rays = &placed[block.rays.clone()];
            self.longest_block =
                self.longest_block.max(rays[rays.len() - 1].seconds - rays[0].seconds);
            self.standing += u64::from(block.time_stood);
            if let Some(mark) = block.mark(marks) {
                self.marks += 1;
                self.misfits +=
                    u64::from((placed[mark.ray].seconds - (mark.time + 0.5)).abs() > MISFIT + 0.5);
            }
        }

        let mut first = excerpt.own_rays.start;
        for rays in placed[excerpt.own_rays.clone()].chunk_by(|one, other| one.line == other.line) {
            self.count_alike(excerpt, placed, first, rays.len());
            first += rays.len();
        }
    }

    /// Counts `count` rays from `first` on that were timed by one line, or by none.
    fn count_alike(&mut self, excerpt: &Excerpt, placed: &[Placed], first: usize, count: usize) {
        let clock = placed[first].line.map_or(Clock::BlockTime, |line| line.clock());
        self.rays[clock as usize] += count as u64;
        let Some(line) = placed[first].line else { return };

        self.is_confirmed |= matches!(line.anchor, Anchor::Date | Anchor::DistantMarks);
        self.has_estimates |= line.anchor == Anchor::Estimate;
        if clock == Clock::Fitted {
            self.fitted_rate = Some(line.rate.ticks_per_second);
        }

        if let Some(stamp) = excerpt.rays[first].stamp.filter(|_| line.anchor != Anchor::Date)
            && Rate::of_date(stamp, placed[first].seconds) == Some(line.rate)
        {
            self.dates_ahead =
                Some(Line::of_dates(stamp, line.rate).at(stamp) - placed[first].seconds);
        }

        // A single wrong stamp starts nothing anew, so the last ray that has a line is asked first.
        let on_line = placed[..first].iter().rposition(|placed| placed.line.is_some());
        if let Some(before) = on_line.or(first.checked_sub(1))
            && let Some(stamp) = excerpt.rays[before].stamp
        {
            self.new_anchors +=
                u64::from((line.at(stamp) - placed[before].seconds).abs() > NEW_ANCHOR);
        }
    }
}

#[derive(Clone, Copy)]
pub struct Report {
    tally: Tally,
    marks: Decided<TimeMarks>,
    steps_back: usize,
    /// What an option says that the stamps count.
    forced: Option<Clock>,
}

impl Default for Report {
    fn default() -> Self {
        Self::new(Tally::default(), Decided::new(TimeMarks::LastRay, Basis::Unused), 0, None)
    }
}

impl Report {
    pub fn new(
        tally: Tally,
        marks: Decided<TimeMarks>,
        steps_back: usize,
        forced: Option<Clock>,
    ) -> Self {
        Self { tally, marks, steps_back, forced }
    }

    /// The way in which most rays were timed.
    pub fn clock(&self) -> Decided<Clock> {
        let rays_of = |clock: &Clock| self.tally.rays[*clock as usize];
        let most =
            Clock::ALL.iter().copied().rev().max_by_key(rays_of).filter(|clock| rays_of(clock) > 0);
        match most {
            Some(clock) => {
                Decided::from_evidence(clock, clock != Clock::BlockTime && self.tally.is_confirmed)
            }
            None => Decided::new(Clock::RelativeUs, Basis::Unused),
        }
    }

    pub fn time_marks(&self) -> Decided<TimeMarks> {
        match self.marks.basis {
            Basis::Assumed if self.forced.is_some_and(Clock::is_epoch) => {
                Decided::new(self.marks.value, Basis::Unused)
            }
            _ => self.marks,
        }
    }

    /// Sentences on why times may be wrong, or are only estimated.
    pub fn doubts(&self) -> Vec<String> {
        let Tally { rays, marks, misfits, standing, has_estimates, .. } = self.tally;
        let all: u64 = rays.iter().sum();
        let spaced = rays[Clock::BlockTime as usize];
        let mut doubts = Vec::new();

        if spaced > 0 {
            let which = if spaced == all {
                "ray times".into()
            } else {
                format!("{spaced} of {all} ray times")
            };
            let cause = if self.forced == Some(Clock::BlockTime) {
                ""
            } else {
                ", which does not fit those"
            };
            doubts.push(format!("{which} are spaced evenly between the blocks' times, and not taken from ITime{cause}"));
        }
        if self.steps_back > 0 {
            doubts.push(format!(
                "time goes back at {} place(s); rays are kept in file order",
                self.steps_back
            ));
        }
        if misfits > 0 {
            let ray = if self.marks.value == TimeMarks::LastRay { "last" } else { "first" };
            doubts.push(format!(
                "the Time of {misfits} of {marks} ray blocks is over {MISFIT} s from that of their {ray} ray"
            ));
        }
        if standing > 0 {
            doubts.push(format!("Time stands still over {standing} ray blocks, which are timed from their neighbours"));
        }
        if has_estimates {
            doubts.push("some ray times are estimates, because their block is cut and no other anchors them".into());
        }
        doubts
    }

    /// Sentences on what else is worth knowing about the times.
    pub fn remarks(&self) -> Vec<String> {
        let Tally { fitted_rate, dates_ahead, new_anchors, longest_block, .. } = self.tally;
        let mut remarks = Vec::new();

        if let Some(rate) = fitted_rate {
            remarks.push(format!("by the blocks' times, ITime counts {} a second", rate as f32));
        }
        if let Some(seconds) = dates_ahead.filter(|_| self.forced.is_none()) {
            remarks.push(format!(
                "ITime is a date, but {seconds:+.0} s from the blocks' times, which rule; \
                 the option clock makes ITime rule"
            ));
        }
        if new_anchors > 0 {
            remarks.push(format!("the ray clock restarts or jumps {new_anchors} time(s), and is anchored anew each time"));
        }
        if self.time_marks().basis == Basis::Assumed && longest_block > NOTABLE_DOUBT {
            remarks.push(format!(
                "a block's Time is assumed to be that of its last ray; if it is that of the first, \
                 times are up to {longest_block:.1} s early, and the option time_marks=first_ray corrects them"
            ));
        }
        remarks
    }
}
