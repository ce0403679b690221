//! Replaces stamps that cannot be right, before anything is concluded from them.
//!
//! One wrong stamp must decide nothing: not the clock, not another ray's time, and its own only
//! within what its neighbours and its block's `Time` allow. Stamps are in their own ticks here.

use std::ops::Range;

use super::clock::Unit;
use super::{Ray, StampedBlock, TOLERANCE};
use crate::error::Result;
use crate::format::header::PLAUSIBLE_TIMES;
use crate::memory::push;

/// The usual step at a ray is taken from this many rays on either side, as settings change.
const RAYS_AROUND: usize = 4;

/// Mends `rays`, and returns the indices of those whose stamps were replaced, in order.
///
/// While `unit` is not yet known, no `Time` can vouch for a leap at the first or the last ray.
pub fn stamps(blocks: &[StampedBlock], rays: &mut [Ray], unit: Option<Unit>) -> Result<Vec<usize>> {
    let mut mender = Mender { blocks, rays, unit, mended: Vec::new() };
    // The clear cases come first, so that no ray is blamed for the stamp next to it.
    mender.replace_each(Mender::between_neighbours)?;
    mender.replace_each(Mender::beside_a_neighbour)?;
    if let Some(unit) = unit.filter(|unit| unit.is_date && !unit.is_trusted) {
        mender.join_unset_dates(unit)?;
    }
    mender.mended.sort_unstable();
    mender.mended.dedup();
    Ok(mender.mended)
}

struct Mender<'a> {
    blocks: &'a [StampedBlock],
    rays: &'a mut [Ray],
    unit: Option<Unit>,
    mended: Vec<usize>,
}

impl Mender<'_> {
    fn replace_each(&mut self, better_stamp: impl Fn(&Self, usize) -> Option<u64>) -> Result<()> {
        for ray in 0..self.rays.len() {
            if !self.is_in_order(ray)
                && let Some(stamp) = better_stamp(self, ray)
            {
                self.rays[ray].stamp = stamp;
                push(&mut self.mended, ray)?;
            }
        }
        Ok(())
    }

    /// Whether `ray` has two neighbours, and its stamp lies between theirs.
    fn is_in_order(&self, ray: usize) -> bool {
        let three = self.rays.get(ray.wrapping_sub(1)..ray + 2);
        three.is_some_and(|three| three.is_sorted_by_key(|each| each.stamp))
    }

    /// The stamp for a ray whose neighbours run on without it.
    fn between_neighbours(&self, ray: usize) -> Option<u64> {
        let before = ray.checked_sub(1)?;
        let span = self.ticks(before, ray + 1)?;
        let usual = self.usual_step(ray);
        // Neighbours that are less than a step apart are at fault themselves.
        (span >= usual && self.runs_on(before, ray + 1, usual))
            .then(|| self.rays[before].stamp + span / 2)
    }

    /// The stamp for a ray that runs on with no neighbour, at a gap, a restart or an end.
    fn beside_a_neighbour(&self, ray: usize) -> Option<u64> {
        let usual = self.usual_step(ray);
        let runs_to_next = |from: usize| self.runs_on(from, from + 1, usual);
        let before = ray.checked_sub(1);
        if before.is_some_and(runs_to_next) || runs_to_next(ray) || self.is_lone_at_an_end(ray) {
            return None;
        }

        // A neighbour counts if its own stamp is sound and no break lies between the two.
        let before = before.filter(|&before| {
            before.checked_sub(1).is_some_and(runs_to_next) && !self.follows_break(ray)
        });
        let after =
            Some(ray + 1).filter(|&after| runs_to_next(after) && !self.follows_break(after));
        let distance = |&other: &usize| {
            let times = self.block_of(ray).time.zip(self.block_of(other).time);
            times.map_or(u64::MAX, |(own, other)| own.abs_diff(other))
        };
        let nearest = before.into_iter().chain(after).min_by_key(distance)?;
        let stamp = self.rays[nearest].stamp;
        Some(if nearest < ray { stamp.saturating_add(usual) } else { stamp.saturating_sub(usual) })
    }

    /// Whether the first or the last ray really stands apart, as the blocks' times leave room for.
    fn is_lone_at_an_end(&self, ray: usize) -> bool {
        let after_leap = ray.max(1);
        let is_an_end = ray == 0 || ray + 1 == self.rays.len();
        if !is_an_end || self.ticks(after_leap - 1, after_leap).is_none() {
            return false;
        }

        let has_room = || {
            let index = self.index_of_block(after_leap);
            let block = &self.blocks[index];
            let (from, start) = match self.blocks[..index].last() {
                Some(earlier) => (earlier.rays.end - 1, earlier.time?),
                None => (block.rays.start, block.params_time?),
            };
            let by_stamps = self.unit?.microseconds(self.ticks(from, block.rays.end - 1)? as f64);
            Some(by_stamps <= (block.time? - start + TOLERANCE) as f64)
        };
        has_room().unwrap_or(false)
    }

    /// Moves dates from before the clock was set up to the first real date after them.
    fn join_unset_dates(&mut self, unit: Unit) -> Result<()> {
        let first_date = PLAUSIBLE_TIMES.start as u64 * unit.ticks_per_second;
        let last_date = PLAUSIBLE_TIMES.end as u64 * unit.ticks_per_second;
        let mut unset: Range<usize> = 0..0;
        for ray in 0..self.rays.len() {
            let stamp = self.rays[ray].stamp;
            if stamp < first_date {
                unset.end = ray + 1;
                continue;
            }
            if !unset.is_empty() && stamp < last_date {
                let joined = stamp.saturating_sub(self.usual_step(ray));
                let leap = joined.saturating_sub(self.rays[ray - 1].stamp);
                for earlier in unset {
                    self.rays[earlier].stamp += leap;
                    push(&mut self.mended, earlier)?;
                }
            }
            unset = ray + 1..ray + 1;
        }
        Ok(())
    }

    /// From one ray to a later one, if there is such a ray and its stamp is not the lower.
    fn ticks(&self, from: usize, to: usize) -> Option<u64> {
        self.rays.get(to)?.stamp.checked_sub(self.rays[from].stamp)
    }

    /// Whether the stamps advance by no more than the `usual` steps and a second, since they may be
    /// whole seconds. Without a unit, one more step stands in for that second.
    fn runs_on(&self, from: usize, to: usize, usual: u64) -> bool {
        let slack = self.unit.map_or(usual, |unit| unit.ticks_per_second);
        let most = usual.saturating_mul((to - from) as u64).saturating_add(slack);
        self.ticks(from, to).is_some_and(|ticks| ticks <= most)
    }

    /// The median of the steps near `ray` in which it has no part.
    fn usual_step(&self, ray: usize) -> u64 {
        let before = ray.saturating_sub(RAYS_AROUND)..ray.saturating_sub(1);
        let after = ray + 1..ray + RAYS_AROUND;
        let mut steps: Vec<u64> =
            before.chain(after).filter_map(|from| self.ticks(from, from + 1)).collect();
        steps.sort_unstable();
        steps.get(steps.len().saturating_sub(1) / 2).copied().unwrap_or(0)
    }

    fn index_of_block(&self, ray: usize) -> usize {
        self.blocks.partition_point(|block| block.rays.end <= ray)
    }

    fn block_of(&self, ray: usize) -> &StampedBlock {
        &self.blocks[self.index_of_block(ray)]
    }

    fn follows_break(&self, ray: usize) -> bool {
        let block = self.block_of(ray);
        block.follows_break && block.rays.start == ray
    }
}
