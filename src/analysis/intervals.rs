//! Sorts rays into the intervals of time over which they are averaged.

use std::ops::{Range, RangeInclusive};

use super::direction::{Direction, turn};
use super::time::{SECOND, microseconds};
use crate::error::{Result, error};
use crate::memory::{push, with_capacity};

/// In seconds: from less than any ray lasts to more than any recording does.
const LENGTHS: RangeInclusive<f64> = 1e-3..=1e9;
/// A longer run is cut, so that a count of its rays fits in 32 bits.
const LONGEST_RUN: u64 = u32::MAX as u64;

/// One interval of [`Means`](crate::Means).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Interval {
    /// Its middle, in UTC seconds since 1970.
    pub time: f64,
    /// Its start, which is a multiple of its length, whenever its first ray came.
    pub start_time: f64,
    /// Its end, which is the first time that is not in it.
    pub end_time: f64,
    /// The number of rays that count. Only on a grid can it be 0, and then the segment and the
    /// angles are those of the interval before.
    pub ray_count: u64,
    /// The pulses of all those rays, unless the file does not give them or they are too many.
    pub n_samples: Option<i32>,
    /// The segment with most of those rays, whose settings describe the interval.
    pub segment: usize,
    /// The mean of the rays, in degrees from 0 up to 360.
    pub azimuth: f64,
    /// The mean of the rays, in degrees.
    pub elevation: f64,
}

/// A ray that counts. Its index is within its segment.
pub struct Ray {
    pub segment: usize,
    pub index: u64,
    pub time: f64,
    pub azimuth: f64,
    pub elevation: f64,
    pub pulses: Option<u64>,
}

/// Consecutive rays of one segment that fall in one interval.
#[derive(Clone)]
pub struct Run {
    /// Counts intervals from 1970.
    number: i64,
    /// Its place among the intervals.
    pub interval: usize,
    pub segment: usize,
    pub rays: Range<u64>,
    pulses_per_ray: Option<u64>,
    first_azimuth: f64,
    /// The sums of the rays' turns from that azimuth, and of their elevations.
    turns: f64,
    elevations: f64,
}

impl Run {
    fn ray_count(&self) -> u64 {
        self.rays.end - self.rays.start
    }

    fn direction(&self) -> Direction {
        let rays = self.ray_count() as f64;
        Direction {
            azimuth: self.first_azimuth + self.turns / rays,
            elevation: self.elevations / rays,
        }
    }
}

/// Times are whole microseconds, and as integers fall on the right side of every boundary.
pub struct Sorter {
    length: i64,
    bounds: Range<i64>,
    runs: Vec<Run>,
}

impl Sorter {
    pub fn new(seconds: f64, bounds: &Range<f64>) -> Result<Self> {
        if !LENGTHS.contains(&seconds) {
            let (shortest, longest) = LENGTHS.into_inner();
            return Err(error!(
                Argument,
                "cannot average over {seconds:?} s: an interval lasts from {shortest} to {longest} s"
            ));
        }
        let bounds = microseconds(bounds.start)..microseconds(bounds.end);
        Ok(Self { length: microseconds(seconds), bounds, runs: Vec::new() })
    }

    /// Adds the next ray of the file, unless it is out of bounds.
    pub fn add(&mut self, ray: Ray) -> Result<()> {
        let time = microseconds(ray.time);
        if !self.bounds.contains(&time) {
            return Ok(());
        }
        let number = time.div_euclid(self.length);
        if let Some(run) = self.runs.last_mut()
            && (run.number, run.segment, run.rays.end) == (number, ray.segment, ray.index)
            && run.ray_count() < LONGEST_RUN
        {
            run.rays.end += 1;
            run.turns += turn(run.first_azimuth, ray.azimuth);
            run.elevations += ray.elevation;
            return Ok(());
        }
        let run = Run {
            number,
            interval: 0,
            segment: ray.segment,
            rays: ray.index..ray.index + 1,
            pulses_per_ray: ray.pulses,
            first_azimuth: ray.azimuth,
            turns: 0.0,
            elevations: ray.elevation,
        };
        push(&mut self.runs, run)
    }

    /// If `aim_matters`, an interval keeps only the runs that point like its main segment.
    pub fn finish(mut self, aim_matters: bool) -> Result<Sorted> {
        self.runs.sort_unstable_by_key(|run| (run.number, run.segment, run.rays.start));
        let (mut intervals, mut kept) = (Vec::new(), Vec::new());
        for runs in self.runs.chunk_by(|one, next| one.number == next.number) {
            // Of equals, the earliest.
            let by_segment = runs.chunk_by(|one, next| one.segment == next.segment).rev();
            let main = &by_segment.max_by_key(|runs| rays_in(runs)).unwrap_or(runs)[0];
            let first = kept.len();
            for run in runs {
                let is_same_aim = run.direction().is_same_aim_as(main.direction());
                if !aim_matters || run.segment == main.segment || is_same_aim {
                    push(&mut kept, Run { interval: intervals.len(), ..run.clone() })?;
                }
            }
            push(&mut intervals, interval_of(&kept[first..], main, self.length))?;
        }
        Ok(Sorted { intervals, runs: kept, length: self.length })
    }
}

/// Intervals in order of time, and their runs in that order.
pub struct Sorted {
    pub intervals: Vec<Interval>,
    pub runs: Vec<Run>,
    length: i64,
}

impl Sorted {
    /// The number of intervals after [`Self::fill_gaps`].
    pub fn count_with_gaps(&self) -> u64 {
        let ends = self.runs.first().zip(self.runs.last());
        ends.map_or(0, |(first, last)| last.number.abs_diff(first.number) + 1)
    }

    /// Adds the intervals without rays that lie between the others.
    pub fn fill_gaps(&mut self) -> Result<()> {
        let mut all: Vec<Interval> = with_capacity(self.count_with_gaps() as usize)?;
        let first_number = self.runs.first().map_or(0, |run| run.number);
        for runs in self.runs.chunk_by_mut(|one, next| one.number == next.number) {
            for number in first_number + all.len() as i64..runs[0].number {
                let [start_time, time, end_time] = times_of(number, self.length);
                let before = all[all.len() - 1].clone();
                all.push(Interval {
                    start_time,
                    time,
                    end_time,
                    ray_count: 0,
                    n_samples: Some(0),
                    ..before
                });
            }
            all.push(self.intervals[runs[0].interval].clone());
            runs.iter_mut().for_each(|run| run.interval = all.len() - 1);
        }
        self.intervals = all;
        Ok(())
    }
}

/// The start, the middle and the end of an interval, in seconds.
fn times_of(number: i64, length: i64) -> [f64; 3] {
    [0.0, 0.5, 1.0].map(|share| (number as f64 + share) * length as f64 / SECOND as f64)
}

fn rays_in(runs: &[Run]) -> u64 {
    runs.iter().map(Run::ray_count).sum()
}

fn interval_of(runs: &[Run], main: &Run, length: i64) -> Interval {
    let ray_count = rays_in(runs);
    let turns = runs.iter().map(|run| {
        run.turns + run.ray_count() as f64 * turn(main.first_azimuth, run.first_azimuth)
    });
    let pulses = runs.iter().try_fold(0_u64, |sum, run| {
        sum.checked_add(run.pulses_per_ray?.checked_mul(run.ray_count())?)
    });
    let [start_time, time, end_time] = times_of(main.number, length);
    Interval {
        time,
        start_time,
        end_time,
        ray_count,
        n_samples: pulses.and_then(|pulses| pulses.try_into().ok()),
        segment: main.segment,
        azimuth: (main.first_azimuth + turns.sum::<f64>() / ray_count as f64 + 360.0) % 360.0,
        elevation: runs.iter().map(|run| run.elevations).sum::<f64>() / ray_count as f64,
    }
}
