//! What the stamps count.

use std::ops::Range;

use super::{Ray, SECOND, StampedBlock, TOLERANCE, median};
use crate::error::Result;
use crate::format::choices::{Basis, Choice, Clock, Decided, TimeMarks};
use crate::format::evidence::is_date;
use crate::format::header::PLAUSIBLE_TIMES;
use crate::memory::collect;

/// Blocks this far apart tell milliseconds from a count of pulses, in spite of their whole seconds.
const BASELINE: i64 = 20 * SECOND;
/// Two durations are alike if they differ by less than this share.
pub const NEAR: f64 = 0.1;
/// Microseconds from ray to ray. The ends are a factor of 1000 apart, so one usual unit fits.
pub const USUAL_PACES: Range<f64> = 5e3..5e6;

/// How stamps that count seconds are read.
#[derive(Clone, Copy)]
pub struct Unit {
    pub ticks_per_second: u64,
    /// Whether they count from 1970, in UTC or near it.
    pub is_date: bool,
    /// Whether they are believed against the blocks' times.
    pub is_trusted: bool,
}

impl Unit {
    pub fn microseconds(self, ticks: f64) -> f64 {
        ticks * SECOND as f64 / self.ticks_per_second as f64
    }

    /// The value of the option `clock` that describes it.
    pub fn clock(self, as_dates: bool) -> Clock {
        let describes = |clock: &Clock| {
            clock.ticks_per_second() == Some(self.ticks_per_second) && clock.is_epoch() == as_dates
        };
        Clock::ALL.iter().copied().find(describes).unwrap_or(Clock::Fitted)
    }
}

/// The unit of the stamps, or `None` if they do not count seconds in a power of ten.
pub fn settle(
    blocks: &[StampedBlock],
    rays: &[Ray],
    given: Option<Clock>,
) -> Result<Decided<Option<Unit>>> {
    if let Some(clock) = given.filter(|&clock| clock != Clock::Fitted) {
        let is_date = clock.is_epoch();
        let unit = |ticks_per_second| Unit { ticks_per_second, is_date, is_trusted: true };
        return Ok(Decided::new(clock.ticks_per_second().map(unit), Basis::Option));
    }

    // The clock may have been set after the first rays, even within the first block with a date.
    let dated = blocks.iter().find(|block| block.time.is_some()).unwrap_or(&blocks[0]);
    let time = dated.time.unwrap_or(0) / SECOND;
    let ends = [dated.rays.start, dated.rays.end - 1].map(|ray| rays[ray].stamp);
    let counts_from_1970 = |ticks| ends.iter().any(|&stamp| is_date(stamp, ticks, time));
    let unit = |ticks_per_second| {
        let is_date = counts_from_1970(ticks_per_second);
        // Where the writer's clock was never set, dates are all there is.
        let is_trusted = is_date && !PLAUSIBLE_TIMES.contains(&time);
        Unit { ticks_per_second, is_date, is_trusted }
    };
    let units = || (0..=9).map(|power| unit(10_u64.pow(power)));
    let ticks_per_ray = ticks_per_ray(blocks, rays)?;
    let pace = |unit: &Unit| ticks_per_ray.map(|ticks| unit.microseconds(ticks));

    // An uptime can look like a date, but not at that pace.
    let are_dates = |unit: &Unit| unit.is_date && pace(unit).unwrap_or(0.0) < USUAL_PACES.end;
    let readings =
        [TimeMarks::LastRay, TimeMarks::FirstRay].map(|marks| pairs(blocks, rays, marks));
    let fits_blocks = |unit: &Unit| readings.iter().any(|pairs| agree(pairs, *unit));
    if let Some(unit) = units().find(are_dates).or_else(|| units().find(fits_blocks)) {
        return Ok(Decided::new(Some(unit), Basis::Detected));
    }

    // The blocks are too few or too late to tell, so the pace has to. Seconds and microseconds in
    // two halves would pass for microseconds.
    let is_usual = |unit: &Unit| pace(unit).is_none_or(|pace| USUAL_PACES.contains(&pace));
    let usual = [1_000_000, 1000, 1_000_000_000].map(unit).into_iter().find(is_usual);
    let Some(usual) = usual.filter(|_| !counts_from_1970(1 << 32)) else {
        return Ok(Decided::new(None, Basis::Assumed));
    };
    let by_dwell = pace(&usual).zip(blocks[0].dwell);
    let matches_dwell = by_dwell.is_some_and(|(pace, dwell)| (pace / dwell - 1.0).abs() < NEAR);
    // The Manual says microseconds. Any other unit may as well be a count of pulses.
    let is_believed = matches_dwell || usual.clock(false) == Clock::RelativeUs;
    Ok(Decided::from_evidence(is_believed.then_some(usual), matches_dwell))
}

/// The ticks and the time from each block to one that is a [`BASELINE`] later, with no restart
/// between. Among few it is a third of the blocks later, so that no one block is in every pair.
fn pairs(blocks: &[StampedBlock], rays: &[Ray], marks: TimeMarks) -> Vec<(f64, i64)> {
    let runs_on = |one: &StampedBlock, next: &StampedBlock| {
        rays[one.rays.end - 1].stamp <= rays[next.rays.start].stamp
    };
    let mut pairs = Vec::new();
    for blocks in blocks.chunk_by(runs_on) {
        // Rays usually begin with their parameters, which is all that a lone block can be held to.
        let start = blocks[0].params_time.map(|time| (blocks[0].rays.start, time));
        let marked: Vec<_> = start
            .into_iter()
            .chain(blocks.iter().filter_map(|block| block.marked(marks)))
            .collect();
        let pair = |(index, &(from, start)): (usize, &(usize, i64))| {
            let mut later = marked[index + 1..].iter().take(marked.len().div_ceil(3));
            let far_enough = later.clone().find(|(_, time)| time - start >= BASELINE);
            let &(to, end) = far_enough.or(later.next_back())?;
            let ticks = rays[to].stamp.checked_sub(rays[from].stamp)?;
            (end - start > 2 * TOLERANCE).then_some((ticks as f64, end - start))
        };
        pairs.extend(marked.iter().enumerate().filter_map(pair));
    }
    pairs
}

/// Whether a third of the `pairs` take as long by the stamps as by `Time`. Late blocks and
/// pauses spoil the others.
fn agree(pairs: &[(f64, i64)], unit: Unit) -> bool {
    let agrees = |&&(ticks, time): &&(f64, i64)| {
        (unit.microseconds(ticks) - time as f64).abs() <= (NEAR * time as f64).min(TOLERANCE as f64)
    };
    3 * pairs.iter().filter(agrees).count() >= pairs.len().max(1)
}

/// Within blocks, if any has two rays.
fn ticks_per_ray(blocks: &[StampedBlock], rays: &[Ray]) -> Result<Option<f64>> {
    let of_block = |block: &StampedBlock| {
        let [first, .., last] = &rays[block.rays.clone()] else { return None };
        let ticks = last.stamp.wrapping_sub(first.stamp) as i64;
        Some(ticks as f64 / (last.number - first.number) as f64)
    };
    Ok(median(&mut collect(blocks.iter().filter_map(of_block))?))
}
