//! Whether a block's `Time` is that of its last ray or of its first.
//!
//! Each reading says when the first ray was recorded. Dates show which is right. Failing those, the
//! last ray is taken, unless the first block is dated with its parameters and so cannot have filled
//! since. A first block that is dated some seconds later shows nothing: a writer that begins a new
//! file may carry its buffer over, and then the first rays are older than the parameters.

use super::clock::NEAR;
use super::{SECOND, StampedBlock, TOLERANCE};
use crate::format::choices::{Basis, Decided, TimeMarks};

/// Only the blocks that begin within this time of the first ray are asked.
const NEAR_THE_START: i64 = 20 * SECOND;
/// Rays that begin this soon after the parameters' `Time` leave no room for another reading.
pub const PROMPT_START: i64 = 5 * SECOND;
/// A buffer that is carried over is seldom within this share of being full.
const NEARLY_FULL: f64 = 1.0 / 60.0;

/// `stamp` gives the microseconds of a ray, which count from 1970 if they `are_dates`.
pub fn settle(
    blocks: &[StampedBlock],
    stamp: impl Fn(usize) -> i64,
    are_dates: bool,
) -> Decided<TimeMarks> {
    let elapsed = |ray| stamp(ray) - stamp(0);
    let is_ray_by_ray = |block: &StampedBlock| {
        let length = elapsed(block.rays.end - 1) - elapsed(block.rays.start);
        block.rays.len() as i64 == block.sharing && length <= TOLERANCE
    };
    if blocks.iter().all(is_ray_by_ray) {
        return Decided::new(TimeMarks::LastRay, Basis::Unused);
    }
    let is_near = |block: &&StampedBlock| (0..NEAR_THE_START).contains(&elapsed(block.rays.start));
    // The latest that the first ray can have been recorded, if `Time` is that of `ray_of` a block.
    let start_by = |ray_of: fn(&StampedBlock) -> usize| {
        let near = blocks.iter().take_while(is_near);
        near.filter_map(|block| Some(block.time? + SECOND - elapsed(ray_of(block)))).min()
    };
    let by_last = start_by(|block| block.rays.end - 1);
    let by_first = start_by(|block| block.rays.start);
    let Some((by_last, by_first)) = by_last.zip(by_first) else {
        return Decided::new(TimeMarks::LastRay, Basis::Assumed);
    };

    // A ray or two may slip in early, and a block's length may be a little out.
    let precedes =
        |start: i64, time: i64| start < time - (NEAR * (by_first - by_last) as f64) as i64;
    let reading_by = |start: i64| match precedes(by_last, start) && !precedes(by_first, start) {
        true => (TimeMarks::FirstRay, by_first),
        false => (TimeMarks::LastRay, by_last),
    };

    let (marks, start) = reading_by(stamp(0));
    if are_dates && (start - stamp(0)).abs() <= TOLERANCE {
        return Decided::new(marks, Basis::Detected);
    }
    let Some(params_time) = blocks[0].params_time else {
        return Decided::new(TimeMarks::LastRay, Basis::Assumed);
    };
    let (marks, start) = reading_by(params_time);
    if marks == TimeMarks::LastRay {
        let is_prompt = (-TOLERANCE..=PROMPT_START).contains(&(start - params_time));
        return Decided::from_evidence(marks, is_prompt);
    }

    // Neither is certain now: a buffer that is carried over when nearly full is written at once too.
    let is_first_ray =
        is_dated_with(params_time, &blocks[0], &stamp) && !lengths_show_last_ray(blocks, &stamp);
    let marks = if is_first_ray { TimeMarks::FirstRay } else { TimeMarks::LastRay };
    Decided::new(marks, Basis::Assumed)
}

/// Whether the `Time` of `block` follows `params_time` by little more than one ray takes.
fn is_dated_with(params_time: i64, block: &StampedBlock, stamp: impl Fn(usize) -> i64) -> bool {
    // One step, as the block's whole length may include a pause.
    let middle = block.rays.start + block.rays.len() / 2;
    let one_ray = stamp(middle) - stamp(middle.saturating_sub(1));
    let rays_to_wait = 1.0 + NEARLY_FULL * block.rays.len() as f64;
    let longest_wait = rays_to_wait * one_ray as f64 + TOLERANCE as f64;
    block.time.is_some_and(|time| (time - params_time) as f64 <= longest_wait)
}

/// Whether blocks of unequal length are dated as far apart as their last rays, and not their first.
///
/// The opposite shows nothing, because a timer writes a short last block after the usual interval.
fn lengths_show_last_ray(blocks: &[StampedBlock], stamp: impl Fn(usize) -> i64) -> bool {
    let fits = |pair: &[StampedBlock], marks| {
        let ((from, start), (to, end)) = pair[0].marked(marks).zip(pair[1].marked(marks))?;
        Some((stamp(to) - stamp(from) - (end - start)).abs() <= TOLERANCE)
    };
    let vote = |pair: &[StampedBlock]| {
        let (last, first) = fits(pair, TimeMarks::LastRay).zip(fits(pair, TimeMarks::FirstRay))?;
        Some(i64::from(last) - i64::from(first))
    };
    blocks.windows(2).filter_map(vote).sum::<i64>() > 0
}
