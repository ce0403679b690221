//! The stretch of time that each ray stands for, and so the pauses that are left between rays.

use std::ops::Range;

use anyhow::Result;
use gamicscan::memory;

use super::axis::Axis;
use crate::part::Part;

/// In microseconds, of which ray times are whole numbers.
const SECOND: i64 = 1_000_000;
const MILLISECOND: i64 = 1000;
/// The least that the axis spans.
const SHORTEST_AXIS: i64 = 10 * MILLISECOND;
/// The usual step between rays is judged from this many on either side, since the rate can change.
const NEARBY_STEPS: usize = 4;
/// In usual steps. A ray that the radar has dropped makes a step of 2, which is no pause yet.
const LONGEST_STEP: f64 = 2.5;

fn microseconds(seconds: f64) -> i64 {
    (seconds * SECOND as f64).round() as i64
}

fn seconds(microseconds: i64) -> f64 {
    microseconds as f64 / SECOND as f64
}

/// When a ray was recorded.
struct Tick {
    time: i64,
    /// Whether the ray before it is left out, being lost to damage or in transition.
    follows_left_out: bool,
}

pub struct Timeline {
    /// In order of time, whatever their segments, and with no time twice.
    ticks: Vec<Tick>,
    pub axis: Axis,
    /// The length of the intervals of means: that of a column, rounded up.
    interval: i64,
}

/// The median of the steps around that from `ticks[before]` to the next, if there are any.
fn usual_step(ticks: &[Tick], before: usize) -> Option<i64> {
    let earlier = &ticks[before.saturating_sub(NEARBY_STEPS)..=before];
    let later = &ticks[before + 1..ticks.len().min(before + 2 + NEARBY_STEPS)];
    let pairs = earlier.windows(2).chain(later.windows(2));
    let mut steps: Vec<i64> = pairs.map(|pair| pair[1].time - pair[0].time).collect();
    steps.sort_unstable();
    steps.get(steps.len() / 2).copied()
}

/// How long the rays on either side of that step last. It is the step itself unless that is a pause.
fn ray_length(ticks: &[Tick], before: usize) -> i64 {
    let next = &ticks[before + 1];
    let step = next.time - ticks[before].time;
    let usual = usual_step(ticks, before).unwrap_or(step);
    let is_pause = next.follows_left_out || step as f64 > LONGEST_STEP * usual as f64;
    if is_pause { usual.min(step) } else { step }
}

impl Timeline {
    /// Of `parts`, which have rays, across `columns` columns.
    pub fn new(parts: &[&Part], columns: usize) -> Result<Self> {
        let mut ticks = memory::collect(parts.iter().flat_map(|part| {
            part.rays.iter().enumerate().map(|(at, ray)| Tick {
                time: microseconds(ray.time),
                follows_left_out: at > 0 && part.rays[at - 1].index + 1 != ray.index,
            })
        }))?;
        ticks.sort_unstable_by_key(|tick| tick.time);
        ticks.dedup_by_key(|tick| tick.time);

        let last = ticks.len() - 1;
        let (first_length, last_length) = match last {
            0 => (SECOND, SECOND),
            _ => (ray_length(&ticks, 0), ray_length(&ticks, last - 1)),
        };
        let start = ticks[0].time - first_length / 2;
        let end = (ticks[last].time + last_length / 2).max(start + SHORTEST_AXIS);
        let axis = Axis { span: seconds(start)..seconds(end), cells: columns };
        let interval = (axis.cell_width() / seconds(MILLISECOND)).ceil() as i64 * MILLISECOND;
        Ok(Self { ticks, axis, interval })
    }

    /// The length of the means that suit the columns.
    pub fn interval_seconds(&self) -> f64 {
        seconds(self.interval)
    }

    /// Where the ray `before` ends and the next begins. They meet halfway, unless there is a pause.
    fn edges_after(&self, before: usize) -> (f64, f64) {
        let (time, next) = (self.ticks[before].time, self.ticks[before + 1].time);
        let length = ray_length(&self.ticks, before);
        // A pause much shorter than a column must not take a whole one.
        if next - time - length < self.interval {
            let halfway = seconds(time.midpoint(next));
            return (halfway, halfway);
        }
        (seconds(time + length / 2), seconds(next - length / 2))
    }

    /// The columns for a ray or a mean at `time`: those of all the rays in its interval.
    pub fn columns_at(&self, time: f64) -> Range<usize> {
        let from = microseconds(time).div_euclid(self.interval) * self.interval;
        let [first, end] = [from, from + self.interval]
            .map(|bound| self.ticks.partition_point(|tick| tick.time < bound));
        if first == end {
            return 0..0;
        }
        let Range { start: earliest, end: latest } = self.axis.span;
        let start = if first == 0 { earliest } else { self.edges_after(first - 1).1 };
        let stop = if end == self.ticks.len() { latest } else { self.edges_after(end - 1).0 };
        self.axis.cells_of(start..stop)
    }
}
