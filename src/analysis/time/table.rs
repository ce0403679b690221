//! The times of all rays in microseconds, and searches among them.

use std::ops::{Range, RangeInclusive};

use super::{microseconds, seconds};
use crate::error::Result;
use crate::memory::{push, resize};

/// The time of lost rays before the first readable one.
const BEFORE_ALL: i64 = i64::MIN;

#[derive(Default)]
pub struct Table {
    /// One for each ray. A lost ray repeats the time before it, which a readable one never does.
    times: Vec<i64>,
    /// The rays that are earlier than the one before them.
    steps_back: Vec<u64>,
}

pub struct Found {
    /// From the first ray in the time window to the last. It begins with a readable one.
    pub rays: Range<u64>,
    /// With the lost rays next to those, which may have been in the window too.
    pub candidates: Range<u64>,
}

fn widen(all: &mut Option<Range<u64>>, more: Range<u64>) {
    if !more.is_empty() {
        all.get_or_insert(more.clone()).end = more.end;
    }
}

impl Table {
    pub fn truncate(&mut self, rays: u64) {
        self.times.truncate(rays as usize);
        self.steps_back.truncate(self.steps_back.partition_point(|&ray| ray < rays));
    }

    /// Counts the rays before `ray` that have no time yet as lost.
    pub fn end_at(&mut self, ray: u64) -> Result<()> {
        let last = self.time_before(self.times.len() as u64);
        resize(&mut self.times, ray as usize, last)
    }

    pub fn push(&mut self, ray: u64, time: i64) -> Result<()> {
        self.end_at(ray)?;
        if time < self.time_before(ray) {
            push(&mut self.steps_back, ray)?;
        }
        push(&mut self.times, time)
    }

    pub fn steps_back(&self) -> usize {
        self.steps_back.len()
    }

    fn time_before(&self, ray: u64) -> i64 {
        self.times[..ray as usize].last().copied().unwrap_or(BEFORE_ALL)
    }

    pub fn time(&self, ray: u64) -> Option<f64> {
        Some(self.times[ray as usize]).filter(|&time| time != self.time_before(ray)).map(seconds)
    }

    /// `rays` in runs in which time does not go back.
    fn ordered_runs(&self, rays: Range<u64>) -> impl Iterator<Item = Range<u64>> {
        let later = &self.steps_back[self.steps_back.partition_point(|&ray| ray <= rays.start)..];
        let inside = later.iter().copied().take_while(move |&ray| ray < rays.end);
        let starts = [rays.start].into_iter().chain(inside.clone());
        starts.zip(inside.chain([rays.end])).map(|(start, end)| start..end)
    }

    /// The first of the ordered `run` whose entry is at least `time`.
    fn first_from(&self, run: &Range<u64>, time: i64) -> u64 {
        let times = &self.times[run.start as usize..run.end as usize];
        run.start + times.partition_point(|&other| other < time) as u64
    }

    /// `run` without the lost rays at its start.
    fn readable(&self, run: &Range<u64>) -> Range<u64> {
        let starts_lost = !run.is_empty() && self.time(run.start).is_none();
        if starts_lost {
            self.first_from(run, self.time_before(run.start) + 1)..run.end
        } else {
            run.clone()
        }
    }

    pub fn find(&self, rays: Range<u64>, window: Range<f64>) -> Found {
        let start = microseconds(window.start).max(BEFORE_ALL + 1);
        let end = microseconds(window.end);
        let mut found = None;
        let mut candidates = None;

        for run in self.ordered_runs(rays).filter(|_| start < end) {
            let readable = self.readable(&run);
            let first = self.first_from(&readable, start);
            let beyond = self.first_from(&readable, end);
            widen(&mut found, first..beyond);

            // Lost rays lay between the readable ones around them, wherever those are.
            let time_before = self.time_before(first);
            let is_after_start = self
                .times
                .get(first as usize)
                .is_none_or(|&next| next > start || next < time_before);
            let first_lost = match first == readable.start {
                true => run.start,
                false => self.first_from(&readable, time_before) + 1,
            };
            let may_be_inside = is_after_start && time_before < end;
            widen(&mut candidates, if may_be_inside { first_lost..beyond } else { first..beyond });
        }
        Found { rays: found.unwrap_or(0..0), candidates: candidates.unwrap_or(0..0) }
    }

    pub fn span(&self, rays: Range<u64>) -> Option<RangeInclusive<f64>> {
        let runs =
            self.ordered_runs(rays).map(|run| self.readable(&run)).filter(|run| !run.is_empty());
        let ends =
            runs.map(|run| (self.times[run.start as usize], self.times[run.end as usize - 1]));
        let (first, last) = ends.reduce(|all, run| (all.0.min(run.0), all.1.max(run.1)))?;
        Some(seconds(first)..=seconds(last))
    }
}
