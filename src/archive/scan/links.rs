//! What `LastBlock` and `LastSDP` say about the blocks before a header.
//!
//! They hold the writer's positions, which differ from ours after inserted junk or a join with
//! `cat`. A writer may also have left them empty, so they count only once they have held.

use crate::format::header::{Content, Header};

/// A link still counts if it fails once for every this many times that it holds.
const HOLDS_PER_FAILURE: u64 = 4;
/// So many failures of `LastBlock` are put down to damage even before it has ever held.
const FREE_FAILURES: u64 = 4;

#[derive(Clone, Copy, Default)]
pub struct Links {
    /// Our position of a block less the writer's.
    shift: i64,
    /// The size of the last gap, by which `shift` may have grown.
    last_gap: i64,
    held: u64,
    failed: u64,
    /// Whether any `LastBlock` has pointed beyond the first block.
    in_use: bool,
    /// The `LastSDP` that blocks under the current parameters carry, once one has been seen.
    params_link: Option<i64>,
    params_link_held: u64,
    params_link_moved: u64,
}

/// Whether the parameters before a gap still apply after it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Continuity {
    Same,
    Changed,
    Unknown,
}

impl Links {
    /// Whether `next` points back at the block at `offset`.
    pub fn points_back(&self, next: &Header, offset: u64) -> bool {
        next.last_block == offset as i64 - self.shift
    }

    /// Whether a header that does not point back is unusual in this file.
    pub fn are_reliable(&self) -> bool {
        self.failed <= FREE_FAILURES + self.held / HOLDS_PER_FAILURE
    }

    /// Learns from `next`, which directly follows `previous` at `offset`.
    pub fn learn(&mut self, offset: u64, previous: &Header, next: &Header) {
        if self.points_back(next, offset) {
            self.held += 1;
        } else {
            self.failed += 1;
            if next.has_sane_links() {
                self.shift = offset as i64 - next.last_block;
            }
        }
        self.last_gap = 0;
        self.in_use |= next.last_block > 0 && next.has_sane_links();
        if next.content() == Content::Parameters {
            return;
        }
        if previous.content() != Content::Parameters {
            if self.params_link.is_none_or(|link| link == next.last_params) {
                self.params_link_held += 1;
            } else {
                self.params_link_moved += 1;
            }
        }
        self.params_link = Some(next.last_params);
    }

    /// Whether `next` names the block directly before it as new parameters.
    pub fn follows_new_params(&self, next: &Header) -> bool {
        next.last_params == next.last_block && self.params_link != Some(next.last_params)
    }

    /// Whether `next` names parameters from before its predecessor.
    pub fn skips_predecessor(&self, next: &Header) -> bool {
        (0..next.last_block).contains(&next.last_params)
            && self.params_link.is_none_or(|link| link == next.last_params)
    }

    /// Judges `next`, the first header after `gap` bytes that follow `previous` at `offset`.
    pub fn cross_gap(
        &mut self,
        offset: u64,
        previous: &Header,
        gap: u64,
        next: &Header,
    ) -> Continuity {
        let verdict = self.continuity(offset, previous, next);
        // If no block is missing, the gap was inserted. Otherwise it may have been overwritten.
        if self.points_back(next, offset) {
            self.shift += gap as i64;
        } else {
            self.last_gap += gap as i64;
        }
        self.params_link = Some(next.last_params);
        verdict
    }

    fn continuity(&self, offset: u64, previous: &Header, next: &Header) -> Continuity {
        let in_use = self.in_use || next.last_block > 0;
        let names_params = self.params_link_moved * HOLDS_PER_FAILURE <= self.params_link_held;
        if !next.has_sane_links() || !names_params {
            return Continuity::Unknown;
        }
        if previous.content() == Content::Parameters {
            let position = offset as i64 - self.shift;
            let starts_a_file = previous.last_block <= 0 && next.last_params == 0;
            return if starts_a_file
                || [position, position - self.last_gap].contains(&next.last_params)
            {
                Continuity::Same
            } else if in_use {
                Continuity::Changed
            } else {
                Continuity::Unknown
            };
        }
        // In files joined with `cat`, other parameters can have the same position.
        let restarted = next.last_block == next.last_params
            || (previous.has_sane_links() && next.last_block < previous.last_block);
        match self.params_link {
            _ if !in_use => Continuity::Unknown,
            Some(link) if link == next.last_params && !restarted => Continuity::Same,
            _ => Continuity::Changed,
        }
    }
}
