//! Times the rays of a file, some blocks at a time.

use std::ops::Range;

use super::clock;
use super::increase::Increasing;
use super::offset::{BLOCKS_AHEAD, Chosen, Nearby, SLOW_FLUSH};
use super::report::Report;
use super::spacing::{self, Part, Step};
use super::table::Table;
use super::{Block, NEAREST_TIME_ZONE, Ray, TOLERANCE, marks, microseconds};
use crate::error::Result;
use crate::format::choices::TimeMarks;
use crate::options::Options;

/// What is carried from each block to the next.
#[derive(Clone)]
pub struct Timing {
    pub report: Report,
    /// The option `time_offset`.
    shift: i64,
    /// The time that the last ray was to have.
    last: Option<i64>,
    /// From ray to ray, where the stamps are ignored.
    pace: Option<f64>,
    increasing: Increasing,
}

impl Timing {
    /// Settles how a file is read from its first `blocks`, which are not none.
    pub fn new(blocks: &[Block], rays: &[Ray], options: &Options) -> Result<Self> {
        let unit = clock::settle(blocks, rays, options.clock)?;
        let marks = match unit.value {
            Some(unit) => {
                let stamps = spacing::microseconds(rays, unit)?;
                marks::settle(blocks, |ray| stamps[ray], unit.is_date)
            }
            None => {
                let pace = spacing::pace(blocks, rays, TimeMarks::LastRay, blocks[0].dwell);
                marks::settle(blocks, |ray| paced(rays[ray].number, pace), false)
            }
        };
        Ok(Self {
            report: Report::new(unit, marks.unless_forced(options.time_marks)),
            shift: microseconds(options.time_offset),
            last: None,
            pace: None,
            increasing: Increasing::default(),
        })
    }

    /// Appends the times of the blocks `own` to `table`. The others show what is around them.
    pub fn time(
        &mut self,
        blocks: &[Block],
        rays: &[Ray],
        own: Range<usize>,
        table: &mut Table,
    ) -> Result<()> {
        let unit = self.report.unit.value;
        let stamps = unit.map(|unit| spacing::microseconds(rays, unit)).transpose()?;
        let usual_step = spacing::usual_step(stamps.as_deref().unwrap_or_default())?.unwrap_or(0.0);
        let parts = match &stamps {
            Some(stamps) => spacing::parts_by_stamps(blocks, stamps, usual_step as i64)?,
            None => spacing::parts_by_count(blocks)?,
        };

        for (index, part) in parts.iter().enumerate().filter(|(_, part)| own.contains(&part.block))
        {
            let pace = match stamps {
                Some(_) => usual_step,
                None => self.pace_of(part, blocks, rays),
            };
            let stamp = |ray: usize| match &stamps {
                Some(stamps) => stamps[ray],
                None => paced(rays[ray].number, pace),
            };

            let nearby = Nearby::of(&parts[index..], blocks, self.report.marks.value, stamp);
            let block = &blocks[part.block];
            let Chosen { offset, is_doubtful } = self.offset_of(part, block, &nearby, stamp, pace);

            for ray in part.rays.clone() {
                let runs_on = ray > part.rays.start || part.step == Step::RunsOn;
                let time = stamp(ray) + offset;
                table.push(rays[ray].number, self.increasing.next(time + self.shift, runs_on))?;
                self.last = Some(time);
            }
            let length = stamp(part.rays.end - 1) - stamp(part.rays.start);
            self.report.count(part, length / block.sharing, offset, is_doubtful);
        }
        Ok(())
    }

    fn pace_of(&mut self, part: &Part, blocks: &[Block], rays: &[Ray]) -> f64 {
        let ahead = &blocks[part.block..blocks.len().min(part.block + BLOCKS_AHEAD)];
        let expected = self.pace.filter(|_| part.step == Step::RunsOn).or(ahead[0].dwell);
        *self.pace.insert(spacing::pace(ahead, rays, self.report.marks.value, expected))
    }

    fn offset_of(
        &self,
        part: &Part,
        block: &Block,
        nearby: &Nearby,
        stamp: impl Fn(usize) -> i64,
        pace: f64,
    ) -> Chosen {
        let unit = self.report.unit.value;
        let is_date = unit.is_some_and(|unit| unit.is_date);
        let is_trusted = unit.is_some_and(|unit| unit.is_trusted);
        if is_date && is_trusted {
            return Chosen::sure(0);
        }

        let first = stamp(part.rays.start);
        let params_time = block.params_time.filter(|_| part.rays.start == block.rays.start);
        let is_before_params = |time| params_time.is_some_and(|params| time < params - TOLERANCE);
        let previous = match part.step {
            // Dates are believed until the blocks speak against them.
            Step::Restart => (is_date && !is_before_params(first)).then_some(0),
            _ => self.last.map(|time| time - stamp(part.rays.start - 1)),
        };

        let Some(mut chosen) = nearby.choose(previous, part.step) else {
            // No `Time` marks these rays, so they follow whatever came before them.
            let start = self.last.map(|time| time + pace as i64).max(params_time).or(block.time);
            return Chosen { offset: start.unwrap_or(0) - first, is_doubtful: true };
        };

        // Dates stand if the blocks agree. Once they stand, late blocks do not move them.
        let latest = if previous == Some(0) { NEAREST_TIME_ZONE } else { TOLERANCE };
        if is_date && (-TOLERANCE..=latest).contains(&chosen.offset) {
            let is_doubtful =
                chosen.offset > SLOW_FLUSH || (chosen.offset == 0 && chosen.is_doubtful);
            return Chosen { offset: 0, is_doubtful };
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
        chosen
    }
}

/// What stands in for the stamp of ray `number`.
fn paced(number: u64, pace: f64) -> i64 {
    (number as f64 * pace) as i64 & spacing::STAMP_MASK as i64
}
