//! Whether a block's `Time` is that of its last ray or of its first.
//!
//! Each reading says when the first ray was recorded. Dates show which is right. So does the first
//! parameter block, because no ray comes before it.

use super::clock::NEAR;
use super::{Block, SECOND, TOLERANCE};
use crate::format::choices::{Basis, Decided, TimeMarks};

/// Only the blocks that begin within this time of the first ray are asked.
const NEAR_THE_START: i64 = 20 * SECOND;
/// Rays that begin this soon after the parameters' `Time` leave no room for another reading.
pub const PROMPT_START: i64 = 5 * SECOND;

/// `stamp` gives the microseconds of a ray, which count from 1970 if they `are_dates`.
pub fn settle(
    blocks: &[Block],
    stamp: impl Fn(usize) -> i64,
    are_dates: bool,
) -> Decided<TimeMarks> {
    let elapsed = |ray| stamp(ray) - stamp(0);
    let is_ray_by_ray = |block: &Block| {
        let length = elapsed(block.rays.end - 1) - elapsed(block.rays.start);
        block.rays.len() as i64 == block.sharing && length <= TOLERANCE
    };
    if blocks.iter().all(is_ray_by_ray) {
        return Decided::new(TimeMarks::LastRay, Basis::Unused);
    }
    let is_near = |block: &&Block| (0..NEAR_THE_START).contains(&elapsed(block.rays.start));
    // The latest that the first ray can have been recorded, if `Time` is that of `ray_of` a block.
    let start_by = |ray_of: fn(&Block) -> usize| {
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
    // The first ray is never certain: the writer may have held the parameters back as well.
    let (marks, start) = reading_by(params_time);
    let is_prompt = (-TOLERANCE..=PROMPT_START).contains(&(start - params_time));
    Decided::from_evidence(marks, marks == TimeMarks::LastRay && is_prompt)
}
