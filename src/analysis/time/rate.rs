//! How many ticks make a second: as an option says, as the blocks' times show, or as is usual.

use super::excerpt::{Excerpt, median};
use super::line::{MICROSECONDS, Rate};
use crate::format::choices::Clock;
use crate::format::header::PLAUSIBLE_TIMES;

/// The rough rate is the median of this many steps.
const FIRST_STEPS: usize = 7;
/// `Time` is in whole seconds, so a step can be out by one, and by a little for a late writer.
const STEP_ERROR: f64 = 1.25;
/// The share by which the rough rate can be out.
const ROUGH_ERROR: f64 = 0.1;
/// After this many steps in a row that do not fit, the rate has changed.
const MOST_MISFITS: usize = 3;
/// Fewer seconds than this, counted in whole ones, measure nothing.
pub const SHORTEST_MEASURE: f64 = 3.0;

/// It takes this many steps to refute a presumed unit.
pub const REFUTING_STEPS: usize = 3;

/// No radar's rays are closer than this many seconds, or a hundredth of their dwell time.
const SHORTEST_INTERVAL: f64 = 0.0005;
const SHORTEST_SHARE_OF_DWELL: f64 = 0.01;
const LONGEST_INTERVAL: f64 = 100.0;
/// A unit is presumed if it spaces the rays by their dwell time to within this share.
const DWELL_ERROR: f64 = 0.03;

/// From one mark to the next.
#[derive(Clone, Copy)]
pub struct Step {
    pub ticks: f64,
    pub seconds: f64,
}

#[derive(Clone, Copy)]
pub struct Measured {
    pub rate: Rate,
    /// The sum of the steps that it rests on, and their number.
    pub total: Step,
    pub steps: usize,
}

/// The rate of the first of `steps`, for as long as it holds. Pauses, jumps and wrong times are
/// passed over.
pub fn measure(steps: impl Iterator<Item = Step> + Clone) -> Option<Measured> {
    let telling = steps.clone().filter(|step| step.ticks > 0.0 && step.seconds > 0.0);
    let mut slopes: Vec<f64> =
        telling.take(FIRST_STEPS).map(|step| step.seconds / step.ticks).collect();
    let rough_slope = median(&mut slopes)?;

    let mut regression = Regression::default();
    let mut total = Step { ticks: 0.0, seconds: 0.0 };
    let mut misfits = 0;
    regression.add(total);
    for step in steps {
        let error = (step.seconds - rough_slope * step.ticks).abs();
        if step.ticks > 0.0 && error <= STEP_ERROR + ROUGH_ERROR * step.seconds {
            misfits = 0;
            total = Step { ticks: total.ticks + step.ticks, seconds: total.seconds + step.seconds };
            regression.add(total);
        } else {
            misfits += 1;
            if misfits == MOST_MISFITS {
                break;
            }
        }
    }

    let rate = Rate::measured(1.0 / regression.slope());
    let is_sound = total.seconds >= SHORTEST_MEASURE
        && rate.ticks_per_second.is_normal()
        && rate.ticks_per_second > 0.0;
    is_sound.then_some(Measured { rate, total, steps: regression.count as usize - 1 })
}

/// Least squares of seconds on ticks, by Welford's method.
#[derive(Default)]
struct Regression {
    count: f64,
    mean_ticks: f64,
    mean_seconds: f64,
    variance: f64,
    covariance: f64,
}

impl Regression {
    fn add(&mut self, point: Step) {
        let deviation = point.ticks - self.mean_ticks;
        self.count += 1.0;
        self.mean_ticks += deviation / self.count;
        self.mean_seconds += (point.seconds - self.mean_seconds) / self.count;
        self.variance += deviation * (point.ticks - self.mean_ticks);
        self.covariance += deviation * (point.seconds - self.mean_seconds);
    }

    fn slope(&self) -> f64 {
        self.covariance / self.variance
    }
}

/// What is known of the stamps before the blocks' times are asked.
#[derive(Clone, Copy)]
pub enum Stamps {
    /// They are UTC in this unit.
    Dates(Rate),
    /// They count in this unit, from any origin.
    Counting(Rate),
    Unknown,
}

impl Stamps {
    pub fn of(excerpt: &Excerpt) -> Self {
        if let Some(clock) = excerpt.forced {
            let known = if clock.is_epoch() { Self::Dates } else { Self::Counting };
            return Rate::of_clock(clock).map_or(Self::Unknown, known);
        }

        // Where the blocks have no date, stamps that have one are the better clock. Epoch seconds
        // are left out, because they look just like half an hour of microseconds.
        let middle = excerpt.rays.get(excerpt.rays.len() / 2).and_then(|ray| ray.stamp);
        let units = [Clock::EpochUs, Clock::EpochMs].into_iter().filter_map(Rate::of_clock);
        let mut date_units = units.filter(|unit| {
            let is_date =
                |ticks: u64| PLAUSIBLE_TIMES.contains(&(unit.seconds(ticks as f64) as i64));
            !excerpt.is_dated
                && middle.is_some_and(|stamp| is_date(stamp.ticks))
                && is_plausible(excerpt, 0, *unit)
        });
        date_units.next().map_or(Self::Unknown, Self::Dates)
    }
}

/// Whether `rate` gives the rays around `ray` a spacing that a radar can have.
pub fn is_plausible(excerpt: &Excerpt, ray: usize, rate: Rate) -> bool {
    let dwell = excerpt.block_of(ray).dwell.unwrap_or(0.0);
    let shortest = SHORTEST_INTERVAL.max(SHORTEST_SHARE_OF_DWELL * dwell);
    excerpt
        .usual_step
        .is_none_or(|step| (shortest..=LONGEST_INTERVAL).contains(&rate.seconds(step)))
}

/// The units to take on trust around `ray`, the likeliest first: that in which its stamp is a date,
/// that which spaces the rays by their dwell time, and the microseconds of the processor's manual.
pub fn presumed(excerpt: &Excerpt, ray: usize) -> impl Iterator<Item = Rate> {
    let block = excerpt.block_of(ray);
    let by_date = excerpt.rays[ray]
        .stamp
        .zip(block.time)
        .and_then(|(stamp, time)| Rate::of_date(stamp, time));
    let by_dwell = excerpt.usual_step.zip(block.dwell).and_then(|(step, dwell)| {
        let unit = Rate::round_near(step / dwell);
        ((unit.seconds(step) / dwell - 1.0).abs() <= DWELL_ERROR).then_some(unit)
    });

    let units = [by_date, by_dwell, Some(Rate::round(MICROSECONDS))].into_iter().flatten();
    units.filter(move |&unit| {
        is_plausible(excerpt, ray, unit)
            && !overruns(excerpt, unit)
            && !is_refuted_by_start(excerpt, unit)
    })
}

/// Whether at `unit` most blocks would have taken longer than the `Time`s around them allow.
fn overruns(excerpt: &Excerpt, unit: Rate) -> bool {
    let Some(pace) = excerpt.usual_step.map(|step| unit.seconds(step)) else { return false };
    let too_long = excerpt.blocks.windows(2).filter_map(|pair| {
        let seconds = Some(pair[1].time? - pair[0].time?).filter(|&seconds| seconds >= 0.0)?;
        // Whichever ray `Time` marks, one of the two blocks lies between.
        let rays = pair[0].rays.len().min(pair[1].rays.len());
        Some(rays as f64 * pace > (1.0 + ROUGH_ERROR) * seconds + SHORTEST_MEASURE)
    });
    let votes: i64 = too_long.map(|is_too_long| if is_too_long { 1 } else { -1 }).sum();
    votes > 0
}

/// Whether the dwell time explains how long after the file's start its first ray block was
/// written, and `unit` does not. In a file of a few blocks nothing else can refute a unit.
fn is_refuted_by_start(excerpt: &Excerpt, unit: Rate) -> bool {
    let block = &excerpt.blocks[0];
    let (Some(time), Some(dwell), Some(step)) = (block.time, block.dwell, excerpt.usual_step)
    else {
        return false;
    };
    let error = |pace: f64| (pace * block.rays.len() as f64 - (time - excerpt.origin)).abs();
    excerpt.blocks.len() <= REFUTING_STEPS
        && error(dwell) <= STEP_ERROR
        && error(unit.seconds(step)) > SHORTEST_MEASURE
}
