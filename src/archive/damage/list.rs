//! The damage list. It only presents findings: no read takes its status from it.

use std::collections::HashSet;

use super::entry::DamageKind;
use super::finding::{Fault, Finding};
use crate::error::{Error, Result, ensure_room_for, push};

/// What indexing found, with runs merged, and then what calls have met, in the order met.
///
/// Each part keeps one entry beyond the limit, to show that the list is full.
pub struct DamageList {
    limit: usize,
    indexed: Vec<Finding>,
    met: Vec<Finding>,
    /// That of each of `met`.
    places: HashSet<Place>,
}

type Place = (DamageKind, Option<usize>, u64);

fn place_of(finding: &Finding) -> Place {
    (finding.fault.kind(), finding.block, finding.rays.start)
}

fn continues_run(run: &Finding, next: &Finding) -> bool {
    run.fault.comes_in_runs()
        && run.fault == next.fault
        && run.segment == next.segment
        && run.rays.end >= next.rays.start
}

impl DamageList {
    pub fn new(limit: u64) -> Self {
        Self { limit: limit as usize, indexed: Vec::new(), met: Vec::new(), places: HashSet::new() }
    }

    /// Replaces the first part of the list by `findings`, which are in file order.
    pub fn set_indexed(&mut self, findings: &[Finding]) -> Result<()> {
        let mut entries: Vec<Finding> = Vec::new();
        for finding in findings {
            if let Some(run) = entries.last_mut().filter(|run| continues_run(run, finding)) {
                run.bytes.end = finding.bytes.end;
                run.rays.end = finding.rays.end;
            } else if entries.len() <= self.limit {
                push(&mut entries, finding.clone())?;
            } else {
                break;
            }
        }
        self.indexed = entries;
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

    pub fn get(&self, index: usize) -> Option<Finding> {
        let entry = match index.checked_sub(self.indexed.len()) {
            None => &self.indexed[index],
            Some(later) => self.met.get(later)?,
        };
        match index.cmp(&self.limit) {
            std::cmp::Ordering::Less => Some(entry.clone()),
            std::cmp::Ordering::Equal => {
                Some(Finding::outside_blocks(Fault::ListFull, entry.bytes.clone()))
            }
            std::cmp::Ordering::Greater => None,
        }
    }
}
