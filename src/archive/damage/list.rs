//! The damage list. It only presents findings: no read takes its status from it.

use std::collections::HashSet;
use std::ops::Range;

use super::entry::DamageKind;
use super::finding::{Fault, Finding};
use crate::error::{Error, Result};
use crate::memory::{ensure_room_for, push, reserve};

/// What indexing found, with runs merged, and then what calls have met, in the order met.
///
/// Each part keeps one entry beyond the limit, to show that the list is full.
pub struct DamageList {
    limit: usize,
    /// The runs among the index's findings.
    indexed: Vec<Range<usize>>,
    met: Vec<Finding>,
    /// That of each of `met`.
    places: HashSet<Place>,
}

type Place = (DamageKind, Option<usize>, u64);

fn place_of(finding: &Finding) -> Place {
    (finding.fault.kind(), finding.block, finding.rays.start)
}

fn continues_run(last: &Finding, next: &Finding) -> bool {
    last.fault.runs_on_with(next.fault)
        && last.segment == next.segment
        && last.rays.end >= next.rays.start
}

fn merged(run: &[Finding]) -> Finding {
    let mut entry = run[0].clone();
    let last = &run[run.len() - 1];
    entry.bytes.end = last.bytes.end;
    entry.rays.end = last.rays.end;
    entry.count = run.len();
    entry
}

impl DamageList {
    pub fn new(limit: u64) -> Self {
        Self { limit: limit as usize, indexed: Vec::new(), met: Vec::new(), places: HashSet::new() }
    }

    /// Lists the index's `findings`, of which the first `kept` are as they were at the last call.
    /// After a failure the list is unchanged.
    pub fn set_indexed(&mut self, findings: &[Finding], kept: usize) -> Result<()> {
        let kept_runs = self.indexed.partition_point(|run| run.start < kept);
        let most_runs = (kept_runs + findings.len() - kept).min(self.limit + 1);
        let more = most_runs.saturating_sub(self.indexed.len());
        reserve(&mut self.indexed, more)?;

        self.indexed.truncate(kept_runs);
        if let Some(last) = self.indexed.last_mut() {
            last.end = last.end.min(kept);
        }

        let listed = self.indexed.last().map_or(0, |run| run.end);
        for next in listed..findings.len() {
            let continues = |_: &&mut _| continues_run(&findings[next - 1], &findings[next]);
            if let Some(run) = self.indexed.last_mut().filter(continues) {
                run.end += 1;
            } else if self.indexed.len() <= self.limit {
                self.indexed.push(next..next + 1);
            } else {
                break;
            }
        }
        Ok(())
    }

    /// Adds what a call has met, unless it is there already.
    pub fn add_met(&mut self, finding: &Finding) -> Result<()> {
        let place = place_of(finding);
        if self.met.len() > self.limit || self.places.contains(&place) {
            return Ok(());
        }

        self.places.try_reserve(1).map_err(|_| Error::no_room_for(size_of_val(&*self.met)))?;
        ensure_room_for(0)?;
        push(&mut self.met, finding.clone())?;
        self.places.insert(place);
        Ok(())
    }

    /// Keeps those of the entries met for which `still_holds`, which may move their end.
    pub fn retain_met(&mut self, mut still_holds: impl FnMut(&mut Finding) -> bool) {
        self.met.retain_mut(|finding| {
            let is_kept = still_holds(finding);
            if !is_kept {
                self.places.remove(&place_of(finding));
            }
            is_kept
        });
    }

    pub fn len(&self) -> usize {
        (self.indexed.len() + self.met.len()).min(self.limit + 1)
    }

    /// `findings` are those last given to [`Self::set_indexed`].
    pub fn get(&self, index: usize, findings: &[Finding]) -> Option<Finding> {
        let entry = match index.checked_sub(self.indexed.len()) {
            None => merged(&findings[self.indexed[index].clone()]),
            Some(later) => self.met.get(later)?.clone(),
        };
        if index == self.limit {
            return Some(Finding::outside_blocks(Fault::ListFull, entry.bytes));
        }
        (index < self.limit).then_some(entry)
    }
}
