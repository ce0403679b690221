//! From ray stamps to UTC. Rays are numbered through the whole file here.
//!
//! A block's `Time` is the only clock that the format defines, and `ITime` only refines it:
//!
//! 1. [`chapter`] cuts the file into runs of blocks, and makes an [`excerpt`] of each with its
//!    neighbours. In that, [`ties`] spreads the rays that share a stamp, and [`standstill`] drops
//!    a `Time` that has stopped.
//! 2. [`marked`] finds out which ray of a block `Time` is that of. That ray is the block's mark.
//! 3. [`fit`] draws a [`line`] from stamps to seconds through each run of marks, at a [`rate`].
//! 4. [`place`] times the rays by those lines, and spaces the others between the marks.
//! 5. [`increase`] makes whole microseconds of that, which increase strictly.
//!
//! A chapter's times depend on no later block than those of the next chapter. So they soon become
//! final, and following a growing file costs the same however long it is, while `Time` moves.

mod chapter;
mod excerpt;
mod fit;
mod increase;
mod line;
mod marked;
mod place;
mod rate;
mod report;
mod standstill;
mod table;
mod ties;

use std::ops::{Range, RangeInclusive};

pub use self::chapter::Recording;
use self::chapter::{Chapter, Pass};
use self::increase::Increasing;
use self::line::Line;
use self::marked::Votes;
use self::rate::Stamps;
pub use self::report::Report;
use self::report::Tally;
use self::table::{Found, Table};
use crate::error::Result;
use crate::format::choices::{Order, TimeMarks};

/// What one chapter hands on to the next.
#[derive(Clone, Default)]
struct Carried {
    line: Option<Line>,
    increasing: Increasing,
    tally: Tally,
}

/// The time of every ray.
#[derive(Default)]
pub struct Timeline {
    /// The byte order and the first date under which both passes were made.
    read_as: Option<(Order, Option<i64>)>,
    voting: Pass<Votes>,
    /// The reading under which `timing` was made.
    marks: Option<TimeMarks>,
    timing: Pass<Carried>,
    table: Table,
    report: Report,
    is_current: bool,
}

impl Timeline {
    pub fn is_current(&self) -> bool {
        self.is_current
    }

    /// How many blocks have final times. Their rays have all been read.
    pub fn final_blocks(&self) -> usize {
        self.timing.final_blocks()
    }

    /// Forgets all that rests on more than the first `kept_blocks` blocks.
    pub fn keep_only(&mut self, kept_blocks: usize) {
        self.is_current = false;
        if self.voting.blocks_used().max(self.timing.blocks_used()) > kept_blocks {
            *self = Self::default();
        }
    }

    /// Works out the times that are not final. Every ray must be in the recording's log.
    pub fn update(&mut self, recording: &Recording) -> Result<()> {
        let read_as = Some((recording.order, recording.index.summary.first_date));
        if self.read_as != read_as {
            *self = Self { read_as, ..Self::default() };
        }

        let votes = self.voting.run(recording, |votes, chapter| {
            match recording.has_long_blocks(chapter) {
                true => votes.count(&recording.excerpt_of_steps(chapter)?),
                false => Ok(()),
            }
        })?;
        let marks = votes.verdict().unless_forced(recording.options.time_marks);
        if self.marks.replace(marks.value) != Some(marks.value) {
            self.timing = Pass::default();
        }

        self.table.truncate(recording.index.rays_before(self.timing.final_blocks()));
        let carried = self.timing.run(recording, |carried, chapter| {
            time_chapter(recording, chapter, marks.value, carried, &mut self.table)
        })?;
        self.table.end_at(recording.index.ray_count())?;

        self.report =
            Report::new(carried.tally, marks, self.table.steps_back(), recording.options.clock);
        self.is_current = true;
        Ok(())
    }

    pub fn report(&self) -> &Report {
        &self.report
    }

    /// UTC seconds since 1970, unless the ray is lost.
    pub fn time(&self, ray: u64) -> Option<f64> {
        self.table.time(ray)
    }

    pub fn find(&self, rays: Range<u64>, times: Range<f64>) -> Found {
        self.table.find(rays, times)
    }

    pub fn span(&self, rays: Range<u64>) -> Option<RangeInclusive<f64>> {
        self.table.span(rays)
    }
}

/// Appends the times of the rays of `chapter` to `table`.
fn time_chapter(
    recording: &Recording,
    chapter: &Chapter,
    marks: TimeMarks,
    carried: &mut Carried,
    table: &mut Table,
) -> Result<()> {
    let excerpt = recording.excerpt(chapter)?;
    let stamps = Stamps::of(&excerpt);
    let mut runs = fit::runs(&excerpt, marks, stamps)?;
    fit::continue_lines(&mut runs, &excerpt, stamps, carried.line);
    let placed = place::place(&excerpt, marks, stamps, &runs)?;

    carried.tally.count(&excerpt, marks, &placed);
    for index in excerpt.own_rays.clone() {
        let ray = &excerpt.rays[index];
        let seconds = placed[index].seconds + recording.options.time_offset;
        table.push(ray.number, carried.increasing.next(seconds, excerpt.follows_on(index)))?;
        carried.line = placed[index].line.or(carried.line);
    }
    table.end_at(recording.index.rays_before(chapter.blocks.end))
}
