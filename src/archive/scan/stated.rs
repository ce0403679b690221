//! Whether the size that a ray block states can be taken without inflating the block.
//!
//! Opening a usual file reads a few bytes of each block. But a gzip trailer speaks for its own
//! member only, and zeros behind it shift it. Either way the block states far too little for its
//! stored size, and that is the cue for a closer look.

use super::Scanner;
use super::facts::BLANK_ZEROS;
use super::verdict::Room;
use crate::archive::headers::Candidate;
use crate::archive::inflate::{GZIP_MAGIC, GZIP_TRAILER, MOST_EXPANSION, SIZE_FIELD, stated_size};
use crate::error::Result;
use crate::format::choices::{Order, Wrapper};
use crate::format::layout::RayLayout;
use crate::format::ray::is_zero;

/// Every block that starts before this byte gets the closer look, which shows the writer's habits.
const ALWAYS_LOOKED_AT: u64 = 256 << 10;
/// Later ones get it if they seem to compress this many times worse than the block before.
const SUSPICIOUS_RISE: f64 = 1.25;
/// So do those that state less than this many equal blocks before them.
const EQUAL_BLOCKS: u64 = 4;
/// The flags of a gzip header, its fourth byte, are below this.
const GZIP_FLAGS_END: u8 = 0x20;
const SEARCH_CHUNK: u64 = 64 << 10;

/// What the blocks so far have shown of the writer.
#[derive(Clone, Copy, Default)]
pub struct Habits {
    /// Whether a sound block had several gzip members, or zeros behind its stream.
    pub has_odd_streams: bool,
    pub leaves_streams_unfinished: bool,
    /// Stored bytes per stated byte in the last ray block.
    last_ratio: f64,
    /// The size that it stated, and how many blocks in a row have stated that.
    last_size: u64,
    equal_blocks: u64,
}

impl Habits {
    /// Takes note of a block's two sizes, and returns whether it states suspiciously little.
    fn states_too_little(&mut self, stored: u64, stated: u64) -> bool {
        let ratio = stored as f64 / stated as f64;
        let compresses_worse = ratio > SUSPICIOUS_RISE * self.last_ratio;
        let is_short = stated < self.last_size && self.equal_blocks >= EQUAL_BLOCKS;

        self.equal_blocks = if stated == self.last_size { self.equal_blocks + 1 } else { 1 };
        self.last_size = stated;
        self.last_ratio = ratio;
        compresses_worse || is_short
    }
}

fn holds_gzip_header(bytes: &[u8]) -> bool {
    let [first, second, third] = GZIP_MAGIC;
    let shifted = |by: usize| bytes.get(by..).unwrap_or_default();
    let quads = bytes.iter().zip(shifted(1)).zip(shifted(2)).zip(shifted(3));
    // Without an early exit this vectorises.
    quads.fold(false, |found, (((&a, &b), &c), &flags)| {
        found | ((a == first) & (b == second) & (c == third) & (flags < GZIP_FLAGS_END))
    })
}

impl Scanner<'_> {
    /// The inflated size of a ray block, or `None` if only inflating it can tell.
    pub(super) fn credible_size(
        &mut self,
        block: &Candidate,
        wrapper: Wrapper,
        room: Room,
        layout: RayLayout,
    ) -> Result<Option<u64>> {
        if self.options.measure_blocks || self.cursor.habits.has_odd_streams {
            return Ok(None);
        }

        let stored = room.end - room.start;
        let most = self.options.limits.block_bytes.min(stored * MOST_EXPANSION);
        let is_plausible =
            |size: &u64| (1..=most).contains(size) && size.is_multiple_of(layout.ray_size() as u64);
        let mut last_bytes = [0; GZIP_TRAILER];
        last_bytes.copy_from_slice(
            self.headers.window.bytes(room.end - GZIP_TRAILER as u64, GZIP_TRAILER)?,
        );
        let size_field = &last_bytes[GZIP_TRAILER - SIZE_FIELD..];
        let Some(size) = stated_size(wrapper, &block.lead, size_field).filter(is_plausible) else {
            return Ok(None);
        };

        if wrapper != Wrapper::Gzip {
            let is_blank = is_zero(&last_bytes[GZIP_TRAILER - BLANK_ZEROS..]);
            return Ok((!is_blank).then_some(size));
        }
        if !self.cursor.habits.states_too_little(stored, size) && block.offset >= ALWAYS_LOOKED_AT {
            return Ok(Some(size));
        }

        // With four zeros or more, the stated size would have been 0.
        let may_be_padded = (1..SIZE_FIELD).any(|zeros| {
            let (trailer, padding) = last_bytes.split_at(GZIP_TRAILER - zeros);
            is_zero(padding)
                && is_plausible(&Order::Little.uint(&trailer[trailer.len() - SIZE_FIELD..]))
        });
        Ok((!may_be_padded && !self.may_have_second_member(room)?).then_some(size))
    }

    /// Searching is some twenty times faster than inflating.
    fn may_have_second_member(&mut self, room: Room) -> Result<bool> {
        for start in (room.start + 1..room.end).step_by(SEARCH_CHUNK as usize) {
            let end = room.end.min(start + SEARCH_CHUNK + GZIP_MAGIC.len() as u64);
            if holds_gzip_header(self.headers.window.bytes(start, (end - start) as usize)?) {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
