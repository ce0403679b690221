//! What `LastBlock` and `LastSDP` say about the blocks before a header.
//!
//! They hold the writer's positions, which differ from ours after inserted junk or a join with
//! `cat`. A writer may also have left them empty, so they count only once they have held.

use std::ops::Range;

use crate::archive::index::Entry;
use crate::format::header::{Content, Header};

/// A link still counts if it fails once for every this many times that it holds.
const HOLDS_PER_FAILURE: u64 = 4;
/// So many failures of `LastBlock` are put down to damage even before it has ever held.
const FREE_FAILURES: u64 = 4;

#[derive(Clone, Copy, Default)]
pub struct Links {
    /// Our position of a block less the writer's.
    shift: i64,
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

    /// Learns from the header `next`, which directly follows `previous`.
    pub fn learn(&mut self, previous: &Entry, next: &Header) {
        let offset = previous.offset;
        if self.points_back(next, offset) {
            self.held += 1;
        } else {
            self.failed += 1;
            let names_itself = next.last_block == previous.payload().end as i64;
            if next.has_sane_links() && !names_itself {
                self.shift = offset as i64 - next.last_block;
            }
        }
        self.in_use |= next.last_block > 0 && next.has_sane_links();
        if next.content() == Content::Parameters {
            return;
        }
        if previous.header.content() != Content::Parameters {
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

    /// Judges `next`, the first header after the `gap` that follows `previous`.
    pub fn cross_gap(&mut self, previous: &Entry, gap: &Range<u64>, next: &Header) -> Continuity {
        let continuity = self.continuity(previous, gap, next);
        // If no block is missing, the gap was inserted.
        if self.points_back(next, previous.offset) {
            self.shift += (gap.end - gap.start) as i64;
        }
        self.params_link = Some(next.last_params);
        continuity
    }

    /// Whatever a writer's links point at, `LastSDP` stays the same while the parameters do.
    fn continuity(&self, previous: &Entry, gap: &Range<u64>, next: &Header) -> Continuity {
        let in_use = self.in_use || next.last_block > 0;
        let names_params = self.params_link_moved * HOLDS_PER_FAILURE <= self.params_link_held;
        let before = &previous.header;
        if !(in_use && names_params && before.has_sane_links() && next.has_sane_links()) {
            return Continuity::Unknown;
        }

        let has_changed = if before.content() == Content::Parameters {
            // No block has carried the link to these yet.
            gap.contains(&((next.last_params + self.shift.min(0)) as u64))
        } else {
            // In files joined with `cat`, other parameters can have the same position.
            next.last_params != before.last_params
                || next.last_block == next.last_params
                || next.last_block < before.last_block
        };
        if has_changed { Continuity::Changed } else { Continuity::Same }
    }
}
