//! The stretch of time that each ray stands for, and so the pauses that are left between rays.

use std::ops::Range;

use anyhow::Result;
use gamicscan::memory;

use super::axis::Axis;
use crate::part::Part;
use crate::pauses::{SECOND, Tick, microseconds, put_in_order, ray_length, seconds};

const MILLISECOND: i64 = SECOND / 1000;
/// The least that the axis spans.
const SHORTEST_AXIS: i64 = 10 * MILLISECOND;

pub struct Timeline {
    /// In order of time, whatever their segments, and with no time twice.
    ticks: Vec<Tick>,
    pub axis: Axis,
    /// The length of the intervals of means: that of a column, rounded up.
    interval: i64,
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
        put_in_order(&mut ticks);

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
