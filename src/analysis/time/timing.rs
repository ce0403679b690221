//! Times the rays of a file, some blocks at a time.

use std::ops::Range;

use super::clock;
use super::increase::Increasing;
use super::offset::{Chosen, Nearby};
use super::pacing::{self, Pacing, paced};
use super::report::Report;
use super::spacing::{self, Part, Step};
use super::standstill;
use super::table::Table;
use super::{
    NEAREST_TIME_ZONE, Ray, SECOND, SLOW_FLUSH, StampedBlock, TOLERANCE, marks, mend, microseconds,
};
use crate::error::Result;
use crate::format::choices::TimeMarks;
use crate::format::header::DAY;
use crate::memory::collect;
use crate::options::Options;

/// Rays this far outside the times around them have wrong stamps. No late writer explains it.
const WILD_ERROR: i64 = 900 * SECOND;

/// What is carried from each block to the next.
#[derive(Clone)]
pub struct Timing {
    pub report: Report,
    /// The option `time_offset`.
    shift: i64,
    /// The time that the last ray was to have.
    last: Option<i64>,
    /// Used only where the stamps are ignored.
    pacing: Pacing,
    increasing: Increasing,
}

impl Timing {
    /// Settles how a file is read from its first `blocks`, of which there is at least one.
    pub fn new(blocks: &[StampedBlock], rays: &[Ray], options: &Options) -> Result<Self> {
        let mended = |unit| -> Result<Vec<Ray>> {
            let mut rays = collect(rays.iter().copied())?;
            mend::stamps(blocks, &mut rays, unit)?;
            Ok(rays)
        };
        let unit = clock::settle(blocks, &mended(None)?, options.clock)?;
        let marks = match unit.value {
            Some(unit) => {
                let stamps = spacing::microseconds(&mended(Some(unit))?, unit)?;
                marks::settle(blocks, |ray| stamps[ray], unit.is_date)
            }
            None => {
                let pace = pacing::first_pace(blocks, rays);
                marks::settle(blocks, |ray| paced(rays[ray].number, pace), false)
            }
        };
        Ok(Self {
            report: Report::new(unit, marks.unless_forced(options.time_marks)),
            shift: microseconds(options.time_offset),
            last: None,
            pacing: Pacing::default(),
            increasing: Increasing::default(),
        })
    }

    /// Appends the times of the blocks `own` to `table`. The others show what is around them.
    pub fn time(
        &mut self,
        blocks: &[StampedBlock],
        rays: &mut [Ray],
        own: Range<usize>,
        table: &mut Table,
    ) -> Result<()> {
        let (unit, marks) = (self.report.unit.value, self.report.marks.value);
        let mended = match unit {
            Some(_) => mend::stamps(blocks, rays, unit)?,
            None => Vec::new(),
        };
        let standstills = match unit {
            Some(unit) => standstill::find(rays, unit, blocks[0].dwell)?,
            None => Vec::new(),
        };
        let stamps = unit.map(|unit| spacing::microseconds(rays, unit)).transpose()?;
        let usual_step = spacing::usual_step(stamps.as_deref().unwrap_or_default())?.unwrap_or(0.0);
        let parts = match &stamps {
            Some(stamps) => spacing::parts_by_stamps(blocks, stamps, usual_step as i64)?,
            None => pacing::parts_by_count(blocks)?,
        };

        for (index, part) in parts.iter().enumerate().filter(|(_, part)| own.contains(&part.block))
        {
            let pace = match stamps {
                Some(_) => usual_step,
                None => self.pacing.pace_of(part, blocks, rays, marks),
            };
            let stamp = |ray: usize| match &stamps {
                Some(stamps) => stamps[ray],
                None => paced(rays[ray].number, pace),
            };

            let nearby = Nearby::of(&parts[index..], blocks, marks, stamp);
            let block = &blocks[part.block];
            let (first, last) = (stamp(part.rays.start), stamp(part.rays.end - 1));
            let is_possible = |chosen: &Chosen| {
                part.step == Step::RunsOn
                    || self.is_possible(block, first + chosen.offset, last + chosen.offset)
            };
            let chosen = match unit {
                Some(unit) if unit.is_date && unit.is_trusted => Some(Chosen::sure(0)),
                Some(_) => self.offset_of(part, block, &nearby, stamp).filter(is_possible),
                None => {
                    let previous = self.offset_before(part, stamp);
                    let of_burst = self.pacing.offset_of_burst(part, block, &nearby, previous);
                    of_burst
                        .map(Chosen::sure)
                        .or_else(|| self.offset_of(part, block, &nearby, stamp))
                }
            };
            let Chosen { offset, is_doubtful } = chosen.unwrap_or_else(|| Chosen {
                offset: self.unanchored_start(part, blocks, pace) - first,
                is_doubtful: true,
            });

            for ray in part.rays.clone() {
                let runs_on = ray > part.rays.start || part.step == Step::RunsOn;
                let time = stamp(ray) + offset;
                table.push(rays[ray].number, self.increasing.next(time + self.shift, runs_on))?;
                self.last = Some(time);
            }
            self.report.count(part, block, first..=last, offset, is_doubtful);
            let mended_before = |end: usize| mended.partition_point(|&ray| ray < end);
            self.report.mended_rays +=
                mended_before(part.rays.end) - mended_before(part.rays.start);
            self.report.standstill_rays += standstill::count_among(&standstills, &part.rays);
        }
        Ok(())
    }

    /// The offset of the ray before `part`, unless the stamps restart between them.
    fn offset_before(&self, part: &Part, stamp: impl Fn(usize) -> i64) -> Option<i64> {
        let last = self.last.filter(|_| part.step != Step::Restart)?;
        Some(last - stamp(part.rays.start - 1))
    }

    /// `None` if no `Time` anchors the rays of `part`.
    fn offset_of(
        &self,
        part: &Part,
        block: &StampedBlock,
        nearby: &Nearby,
        stamp: impl Fn(usize) -> i64,
    ) -> Option<Chosen> {
        let unit = self.report.unit.value;
        let is_date = unit.is_some_and(|unit| unit.is_date);
        let is_trusted = unit.is_some_and(|unit| unit.is_trusted);

        let first = stamp(part.rays.start);
        let params_time = params_time_of(part, block);
        let is_before_params = |time| params_time.is_some_and(|params| time < params - TOLERANCE);
        let previous = match part.step {
            // Dates are believed until the blocks speak against them.
            Step::Restart => (is_date && !is_before_params(first)).then_some(0),
            _ => self.offset_before(part, &stamp),
        };

        let mut chosen = nearby.choose(previous, part.step)?;

        // Dates stand if the blocks agree. Once they stand, late blocks do not move them.
        let latest = if previous == Some(0) { NEAREST_TIME_ZONE } else { TOLERANCE };
        if is_date && (-TOLERANCE..=latest).contains(&chosen.offset) {
            let is_doubtful =
                chosen.offset > SLOW_FLUSH || (chosen.offset == 0 && chosen.is_doubtful);
            return Some(Chosen { offset: 0, is_doubtful });
        }
        match previous {
            Some(previous) if is_trusted && part.step == Step::RunsOn => {
                chosen.offset = chosen.offset.max(previous)
            }
            Some(_) => {}
            None => {
                // A lone block may be late, unless it comes just after its parameters.
                let is_prompt = params_time
                    .is_some_and(|time| first + chosen.offset - time <= marks::PROMPT_START);
                chosen.is_doubtful |= nearby.is_lone() && !is_prompt;
                // Rays that were carried over precede the parameters, but a whole block does not.
                let end = stamp(block.rays.end - 1) + chosen.offset;
                chosen.is_doubtful |= self.last.is_none() && is_before_params(end);
            }
        }
        Some(chosen)
    }

    /// Whether rays of `block` can last from `start` to `end`, which is not so for a run of wrong
    /// stamps. They belong between the rays before them and the block's `Time`, give or take a
    /// clock that was corrected.
    fn is_possible(&self, block: &StampedBlock, start: i64, end: i64) -> bool {
        let known = [self.last, block.params_time, block.time].into_iter().flatten();
        let is_too_early = known.clone().min().is_some_and(|time| end < time - WILD_ERROR);
        let ends_by_time = self.report.marks.value == TimeMarks::LastRay && block.time.is_some();
        let longest_wait = if ends_by_time { WILD_ERROR } else { DAY as i64 * SECOND };
        let is_too_late = known.max().is_some_and(|time| start > time + longest_wait);
        !is_too_early && !is_too_late
    }

    /// Rays that no `Time` anchors follow whatever came before them, or else lead up to the first
    /// block with a date.
    fn unanchored_start(&self, part: &Part, blocks: &[StampedBlock], pace: f64) -> i64 {
        let block = &blocks[part.block];
        let following = self.last.map(|time| time + pace as i64).max(params_time_of(part, block));
        let leading_up = || {
            let dated = |later: &StampedBlock| later.marked(self.report.marks.value);
            let (ray, time) = blocks[part.block..].iter().find_map(dated)?;
            Some(time - paced(ray.saturating_sub(part.rays.start) as u64, pace))
        };
        following.or(block.time).or_else(leading_up).unwrap_or(0)
    }
}

/// The `Time` of the parameters just before `part`.
fn params_time_of(part: &Part, block: &StampedBlock) -> Option<i64> {
    block.params_time.filter(|_| part.rays.start == block.rays.start)
}
