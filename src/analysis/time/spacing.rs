//! How far apart the rays are: by their stamps, and where those leap.

use std::ops::Range;

use super::clock::Unit;
use super::{Ray, SECOND, StampedBlock, TOLERANCE, median};
use crate::error::Result;
use crate::memory::{collect, push, with_capacity};

/// Stamps wrap here, some 70,000 years on, so that no sum of a few overflows.
pub const STAMP_MASK: u64 = (1 << 61) - 1;
/// No radar takes over an hour from ray to ray.
const LONGEST_STEP: f64 = (3600 * SECOND) as f64;

/// What the stamps do from one ray to the next.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Step {
    RunsOn,
    /// They leap forward: a pause, lost rays, or a clock that was set.
    Gap,
    /// They go back, and the offset so far says nothing more.
    Restart,
}

/// Rays of one block whose stamps run on, and which therefore share an offset.
pub struct Part {
    pub block: usize,
    pub rays: Range<usize>,
    /// From the ray before it.
    pub step: Step,
}

/// The stamps of `rays` in microseconds. Those that share a stamp are spread up to the next one,
/// or over a second if that is sooner.
pub fn microseconds(rays: &[Ray], unit: Unit) -> Result<Vec<i64>> {
    let convert = |ray: &Ray| {
        let seconds = ray.stamp / unit.ticks_per_second;
        let fraction = ray.stamp % unit.ticks_per_second * SECOND as u64 / unit.ticks_per_second;
        (seconds.wrapping_mul(SECOND as u64).wrapping_add(fraction) & STAMP_MASK) as i64
    };

    let mut stamps = with_capacity(rays.len())?;
    for tied in rays.chunk_by(|one, next| one.stamp == next.stamp) {
        let stamp = convert(&tied[0]);
        if tied.len() == 1 {
            stamps.push(stamp);
            continue;
        }
        let step = rays.get(stamps.len() + tied.len()).map(|next| convert(next) - stamp);
        let span = step.filter(|step| (0..SECOND).contains(step)).unwrap_or(SECOND);
        let count = tied.len() as i64;
        stamps.extend((0..count).map(|place| stamp + (span * place + count / 2) / count));
    }
    Ok(stamps)
}

/// The usual step between `stamps`. Longer ones than any rays have are gaps, however many they are.
pub fn usual_step(stamps: &[i64]) -> Result<Option<f64>> {
    let steps = stamps.windows(2).map(|pair| (pair[1] - pair[0]) as f64);
    Ok(median(&mut collect(steps.filter(|&step| step > 0.0 && step <= LONGEST_STEP))?))
}

/// Splits `blocks` at every gap and restart of `stamps`.
pub fn parts_by_stamps(
    blocks: &[StampedBlock],
    stamps: &[i64],
    usual_step: i64,
) -> Result<Vec<Part>> {
    let step_to = |ray: usize| match ray.checked_sub(1).map(|before| stamps[ray] - stamps[before]) {
        Some(step) if step > usual_step + TOLERANCE => Step::Gap,
        Some(0..) => Step::RunsOn,
        _ => Step::Restart,
    };

    let mut parts: Vec<Part> = Vec::new();
    for (block, StampedBlock { rays, .. }) in blocks.iter().enumerate() {
        for ray in rays.clone() {
            match (step_to(ray), parts.last_mut()) {
                (Step::RunsOn, Some(part)) if part.block == block => part.rays.end += 1,
                (step, _) => push(&mut parts, Part { block, rays: ray..ray + 1, step })?,
            }
        }
    }
    Ok(parts)
}
