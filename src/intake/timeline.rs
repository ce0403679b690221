//! Feeds the blocks' times and the rays' stamps to [`Timing`], and keeps the times that are final.

use super::Intake;
use crate::analysis::time::{BLOCKS_AHEAD, Ray, Report, SECOND, StampedBlock, Table, Timing};
use crate::archive::index::{Entry, State};
use crate::error::Result;
use crate::format::choices::Order;
use crate::format::derived::Derived;
use crate::format::header::{Content, PLAUSIBLE_TIMES};
use crate::memory::{push, reserve};

/// Blocks are timed this many at once. Their times are final when those ahead of them are, so
/// following a growing file costs the same however long it is.
const BLOCKS_AT_ONCE: usize = 64;
/// Rays that share a stamp may begin this many blocks earlier.
const BLOCKS_BEHIND: usize = 2;

/// Where timing goes on.
#[derive(Clone, Default)]
struct Progress {
    /// The block of the index from which those behind are gathered.
    from: usize,
    timed_rays: u64,
    /// How many blocks of the index this rests on.
    blocks_used: usize,
    timing: Option<Timing>,
}

/// The time of every ray.
#[derive(Default)]
pub struct Timeline {
    /// The byte order of the stamps, and whether any block had a date.
    read_as: Option<(Order, bool)>,
    /// As far as more bytes could not change the times.
    checkpoint: Progress,
    is_current: bool,
    pub table: Table,
    /// `None` if no ray is readable.
    pub report: Option<Report>,
}

#[derive(Default)]
struct Gathered {
    blocks: Vec<StampedBlock>,
    rays: Vec<Ray>,
    /// For each of `blocks`, the index of the file's first block behind it.
    ends: Vec<usize>,
}

impl Timeline {
    /// Forgets all that rests on more than the first `kept_blocks` blocks.
    pub fn keep_only(&mut self, kept_blocks: usize) {
        self.is_current = false;
        if self.checkpoint.blocks_used > kept_blocks {
            *self = Self::default();
        }
    }

    /// Works out the times that are not final, reading the blocks that no other call has read.
    pub fn update(&mut self, intake: &Intake) -> Result<()> {
        if self.is_current {
            return Ok(());
        }
        let index = &intake.archive.index;
        intake.log_rays(self.checkpoint.timed_rays..index.ray_count())?;
        let order = intake.ray_order()?.value;
        let read_as = Some((order, index.summary.first_date.is_some()));
        if self.read_as != read_as {
            *self = Self { read_as, ..Self::default() };
        }

        self.table.truncate(self.checkpoint.timed_rays);
        let mut progress = self.checkpoint.clone();
        loop {
            let behind = if progress.timing.is_some() { BLOCKS_BEHIND } else { 0 };
            let end = behind + BLOCKS_AT_ONCE;
            // One more shows that the last of the others is complete.
            let wanted = end + BLOCKS_AHEAD + 1;
            let Gathered { blocks, mut rays, ends } =
                intake.gather_stamps(progress.from, wanted, order)?;
            if blocks.len() <= behind {
                break;
            }
            let timing = match &mut progress.timing {
                Some(timing) => timing,
                None => {
                    progress.timing.insert(Timing::new(&blocks, &rays, &intake.archive.options)?)
                }
            };
            timing.time(&blocks, &mut rays, behind..end, &mut self.table)?;
            if blocks.len() <= end {
                break;
            }

            progress.from = ends[end - BLOCKS_BEHIND - 1];
            progress.timed_rays = rays[blocks[end].rays.start - 1].number + 1;
            progress.blocks_used = ends[blocks.len() - 1];
            if blocks.len() == wanted && progress.blocks_used <= intake.archive.final_blocks() {
                self.checkpoint = progress.clone();
            }
        }

        self.table.end_at(index.ray_count())?;
        self.report = progress.timing.map(|timing| timing.report);
        self.is_current = true;
        Ok(())
    }
}

impl Intake {
    /// Up to `most` blocks with different times and readable rays, from block `from` of the index on.
    fn gather_stamps(&self, from: usize, most: usize, order: Order) -> Result<Gathered> {
        let index = &self.archive.index;
        let log = self.log();
        let Gathered { mut blocks, mut rays, mut ends } = Gathered::default();
        let mut params_time = None;
        let mut segment = None;

        for (at, entry) in index.blocks.iter().enumerate().skip(from) {
            let time = self.time_of(entry);
            if entry.header.content() == Content::Parameters {
                params_time = params_time.or(time);
            }
            let first = rays.len();
            reserve(&mut rays, entry.ray_count as usize)?;
            let readable = |number| Some(Ray { number, stamp: log.stamp(number, order)? });
            rays.extend(entry.rays().filter_map(readable));
            let Some(last) = rays[first..].last() else { continue };

            let params = &index.segments[entry.segment as usize].params;
            let derived = Derived { params, overrides: &self.archive.options.derived };
            let dwell = derived.dwell_time();
            let block = StampedBlock {
                time,
                sharing: 1,
                rays: first..rays.len(),
                has_first_ray: rays[first].number == entry.first_ray,
                has_last_ray: last.number + 1 == entry.rays().end && entry.state != State::Cut,
                follows_break: segment.replace(entry.segment) != Some(entry.segment)
                    || entry.follows_loss,
                params_time: params_time.take(),
                dwell: dwell.map(|seconds| seconds * SECOND as f64),
            };
            match blocks.last_mut() {
                Some(before) if before.time == time && !block.follows_break => {
                    before.sharing += 1;
                    before.rays.end = block.rays.end;
                    before.has_last_ray = block.has_last_ray;
                    ends.pop();
                }
                _ => push(&mut blocks, block)?,
            }
            push(&mut ends, at + 1)?;
            if blocks.len() == most {
                break;
            }
        }
        Ok(Gathered { blocks, rays, ends })
    }

    /// The `Time` of `block` in microseconds, unless the radar's clock cannot have shown it.
    fn time_of(&self, block: &Entry) -> Option<i64> {
        let believed = match self.archive.index.summary.first_date {
            Some(_) => PLAUSIBLE_TIMES,
            None => -PLAUSIBLE_TIMES.end..PLAUSIBLE_TIMES.end,
        };
        believed.contains(&block.header.time).then(|| block.header.time * SECOND)
    }
}
