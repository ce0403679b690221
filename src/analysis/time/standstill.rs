//! Finds the rays whose stamps stand still while time goes on.
//!
//! Rays that share a stamp are placed within one second, which is right for a coarse clock and wrong
//! for one that has stopped. They get a note, and are not moved.

use std::ops::Range;

use super::clock::Unit;
use super::{Ray, SECOND, TOLERANCE, median};
use crate::error::Result;
use crate::memory::{collect, push};

/// The pace of the rays is taken from this many stamps on either side, as settings change.
const STAMPS_AROUND: usize = 4;

/// The runs of `rays` that share a stamp and, at the pace of those around them, took well over a
/// second. `dwell` serves as the pace where no others are around.
pub fn find(rays: &[Ray], unit: Unit, dwell: Option<f64>) -> Result<Vec<Range<usize>>> {
    let mut found = Vec::new();
    if rays.windows(2).all(|pair| pair[0].stamp != pair[1].stamp) {
        return Ok(found);
    }

    let runs = collect(rays.chunk_by(|one, next| one.stamp == next.stamp))?;
    let ticks_after = |run: usize| runs.get(run + 1)?[0].stamp.checked_sub(runs[run][0].stamp);
    let pace_of = |run: usize| {
        let time = unit.microseconds(ticks_after(run)? as f64);
        Some(time / (runs[run + 1][0].number - runs[run][0].number) as f64)
    };
    let took_too_long = |run: usize| {
        let around = run.saturating_sub(STAMPS_AROUND)..=run + STAMPS_AROUND;
        let mut paces = Vec::from_iter(around.filter(|&other| other != run).filter_map(pace_of));
        let pace = median(&mut paces).or(dwell).unwrap_or(0.0);
        runs[run].len() as f64 * pace > (SECOND + TOLERANCE) as f64
    };

    let mut start = 0;
    for (run, tied) in runs.iter().enumerate() {
        // A clock that goes on to its very next tick is only coarse.
        if tied.len() > 1 && ticks_after(run) != Some(1) && took_too_long(run) {
            push(&mut found, start..start + tied.len())?;
        }
        start += tied.len();
    }
    Ok(found)
}

/// How many of `rays` are in the `runs` that [`find`] gave.
pub fn count_among(runs: &[Range<usize>], rays: &Range<usize>) -> usize {
    let later = &runs[runs.partition_point(|run| run.end <= rays.start)..];
    let touching = later.iter().take_while(|run| run.start < rays.end);
    touching.map(|run| run.end.min(rays.end) - run.start.max(rays.start)).sum()
}
