//! Tells a pause in the recording from the ordinary step between two rays.

use std::cmp::Reverse;
use std::ops::Range;

use anyhow::Result;
use gamicscan::{Reader, memory};

/// In microseconds, of which ray times are whole numbers.
pub const SECOND: i64 = 1_000_000;
/// A change of settings may take this long, and is no outage.
const SHORTEST_LISTED: i64 = SECOND;
/// The usual step between rays is judged from this many on either side, since the rate can change.
const NEARBY_STEPS: usize = 4;
/// In usual steps. A ray that the radar has dropped makes a step of 2, which is no pause yet.
const LONGEST_STEP: f64 = 2.5;

pub fn microseconds(seconds: f64) -> i64 {
    (seconds * SECOND as f64).round() as i64
}

pub fn seconds(microseconds: i64) -> f64 {
    microseconds as f64 / SECOND as f64
}

/// When a ray was recorded.
pub struct Tick {
    pub time: i64,
    /// Whether the ray before it is left out, being lost to damage or in transition.
    pub follows_left_out: bool,
}

/// Sorts `ticks` by time, and leaves no time in twice.
pub fn put_in_order(ticks: &mut Vec<Tick>) {
    ticks.sort_unstable_by_key(|tick| tick.time);
    ticks.dedup_by_key(|tick| tick.time);
}

/// The median of the steps around that from `ticks[before]` to the next, if there are any.
fn usual_step(ticks: &[Tick], before: usize) -> Option<i64> {
    let earlier = &ticks[before.saturating_sub(NEARBY_STEPS)..=before];
    let later = &ticks[before + 1..ticks.len().min(before + 2 + NEARBY_STEPS)];
    let pairs = earlier.windows(2).chain(later.windows(2));
    let mut steps: Vec<i64> = pairs.map(|pair| pair[1].time.saturating_sub(pair[0].time)).collect();
    steps.sort_unstable();
    steps.get(steps.len() / 2).copied()
}

/// How long the rays on either side of that step last. It is the step itself unless that is a pause.
pub fn ray_length(ticks: &[Tick], before: usize) -> i64 {
    let next = &ticks[before + 1];
    let step = next.time.saturating_sub(ticks[before].time);
    let usual = usual_step(ticks, before).unwrap_or(step);
    let is_pause = next.follows_left_out || step as f64 > LONGEST_STEP * usual as f64;
    if is_pause { usual.min(step) } else { step }
}

/// The file's pauses, the longest first. Each runs from one readable ray's time to the next one's.
pub fn longest_first(reader: &Reader) -> Result<Vec<Range<f64>>> {
    let mut ticks = Vec::new();
    for segment in reader.segments().filter(|segment| segment.ray_count() > 0) {
        // The reader keeps the damage list, which is reported at the end.
        let times = segment.ray_field("time", 0..segment.ray_count())?.value;
        for time in times.into_iter().filter(|time| !time.is_nan()) {
            memory::push(&mut ticks, Tick { time: microseconds(time), follows_left_out: false })?;
        }
    }
    put_in_order(&mut ticks);

    let step = |before: usize| ticks[before + 1].time.saturating_sub(ticks[before].time);
    let is_pause = |&before: &usize| {
        step(before) > SHORTEST_LISTED && ray_length(&ticks, before) < step(before)
    };
    let mut pauses = memory::collect((0..ticks.len().saturating_sub(1)).filter(is_pause))?;
    pauses.sort_unstable_by_key(|&before| (Reverse(step(before)), before));
    let times = |before: usize| seconds(ticks[before].time)..seconds(ticks[before + 1].time);
    Ok(memory::collect(pauses.into_iter().map(times))?)
}
