//! Whether the size that a ray block states can be taken without inflating the block.
//!
//! Opening a usual file reads a few bytes of each block. But a gzip trailer speaks for its own
//! member only, and zeros behind it shift it. The first blocks show whether a writer does either.

use super::Scanner;
use super::facts::BLANK_ZEROS;
use super::verdict::Room;
use crate::archive::headers::Candidate;
use crate::archive::inflate::{GZIP_MAGIC, GZIP_TRAILER, MOST_EXPANSION, SIZE_FIELD, stated_size};
use crate::error::Result;
use crate::format::choices::{Order, Wrapper};
use crate::format::moment::RayLayout;
use crate::format::ray::is_zero;

/// Every block that starts before this byte gets a closer look.
const LOOKED_AT: u64 = 256 << 10;
/// The flags of a gzip header, its fourth byte, are below this.
const GZIP_FLAGS_END: u8 = 0x20;
const SEARCH_CHUNK: u64 = 64 << 10;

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
        if self.options.measure_blocks || self.cursor.has_odd_streams {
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
        if block.offset >= LOOKED_AT {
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
