//! Reads what the verdict on a block needs to know.

use super::Scanner;
use super::verdict::{Bounds, Ending, Inflated, NextHeader, Payload, Room};
use crate::archive::headers::{Candidate, HEADER_AND_LEAD};
use crate::archive::inflate::{
    End, FLUSH_MARK, GZIP_TRAILER, Keep, Measured, SIZE_FIELD, detect_wrapper, measure, size_limit,
    stated_size,
};
use crate::error::Result;
use crate::format::choices::Wrapper;
use crate::format::header::Content;
use crate::format::params::is_record_size;
use crate::format::ray::is_zero;

/// Below this block size, reading every byte costs less than a system call for each header.
const SMALL_BLOCK: u64 = 4096;
const SMALL_BLOCK_READ_AHEAD: usize = 128 << 10;
/// A stream that has lost bytes from its middle gives between a sixteenth and twice its size.
const MOST_SHRINKAGE: u64 = 16;
const MOST_GROWTH: u64 = 2;
/// A program that restarts makes the step from one `Time` to the next longer by this many seconds.
const SHORTEST_RESTART: u64 = 10;
/// No program starts in fewer seconds. A self-test and parameters that come sooner are routine.
const QUICKEST_START: u64 = 2;
/// Enough for one block of each other type that is described, and a few more.
const MOST_BLOCKS_BEFORE_PARAMETERS: usize = 8;
/// A checksum seldom ends in this many zeros by chance.
pub const BLANK_ZEROS: usize = 2;

/// What lies where a header's `Length` says that its block ends.
#[derive(Clone, Copy)]
enum AtDeclaredEnd {
    /// A header that is known to follow this block.
    Successor(Candidate),
    /// The end of the file, or a header that makes sense there. The block may hide others.
    Boundary,
    Neither,
}

impl Scanner<'_> {
    /// The header at the cursor, if it will do in the place where one is due.
    pub(super) fn believable_header(&mut self) -> Result<Option<Candidate>> {
        let Some(block) = self.headers.at(self.cursor.position)? else { return Ok(None) };
        if block.is_sane(self.cursor.time) {
            return Ok(Some(block));
        }

        // The first header has no link to check, and in an undated file no plausible Time either.
        let points_back = match self.index.blocks.last() {
            Some(previous) => self.cursor.links.points_back(&block.header, previous.offset),
            None => block.header.has_sane_links() || self.headers.leads_on(&block)?,
        };
        Ok((points_back && self.headers.is_half_sane(&block, self.cursor.time)?).then_some(block))
    }

    /// The bounds of `block`, and the next real header.
    pub(super) fn bounds(
        &mut self,
        block: Option<&Candidate>,
    ) -> Result<(Bounds, Option<Candidate>)> {
        let offset = self.cursor.position;
        let at_declared_end =
            block.map_or(Ok(AtDeclaredEnd::Neither), |block| self.at_declared_end(block))?;
        let next = match at_declared_end {
            AtDeclaredEnd::Successor(next) => Some(next),
            _ => self.search(offset + 1)?,
        };

        let starts_recording = next.map_or(Ok(false), |next| self.starts_recording(next, block))?;
        let next_header = next.map(|next| NextHeader {
            offset: next.offset,
            points_back: self.cursor.links.points_back(&next.header, offset),
            starts_recording,
        });
        let ends_well = !matches!(at_declared_end, AtDeclaredEnd::Neither);
        // An unset Length with no header behind it was never filled in. Only the last block can be
        // like that, or one of rays whose program has restarted.
        let is_open = |block: &Candidate| {
            let is_restarted = |next: Candidate| {
                block.header.content() == Content::Rays && next.offset != block.start()
            };
            block.header.is_length_unset() && !ends_well && next.is_none_or(is_restarted)
        };
        let bounds = Bounds {
            offset,
            start: block.map(Candidate::start),
            declared_end: block.filter(|block| !is_open(block)).and_then(|block| block.end),
            ends_well,
            next_header,
            file_end: self.source.len(),
        };
        Ok((bounds, next))
    }

    /// Whether `next` is the first header of a program that has started anew since `block`.
    ///
    /// Such a program writes parameters before any rays, though perhaps a self-test first. A routine
    /// self-test comes on time, and rays follow it.
    fn starts_recording(&mut self, mut next: Candidate, block: Option<&Candidate>) -> Result<bool> {
        match next.header.content() {
            Content::Parameters => return Ok(true),
            Content::Rays => return Ok(false),
            _ => {}
        }
        let follows_pause = block.is_none_or(|block| !self.is_on_time(&next, block));
        let had_time = block
            .is_none_or(|block| next.header.time.abs_diff(block.header.time) >= QUICKEST_START);
        for _ in 0..MOST_BLOCKS_BEFORE_PARAMETERS {
            if matches!(next.header.content(), Content::Parameters | Content::Rays) {
                break;
            }
            let later = next.end.map(|end| self.headers.at(end)).transpose()?.flatten();
            match later.filter(|later| later.is_sane(Some(next.header.time))) {
                Some(later) => next = later,
                None => break,
            }
        }
        Ok(follows_pause || (had_time && next.header.content() == Content::Parameters))
    }

    /// Whether `next` was written too soon after `block` for the program to have restarted.
    fn is_on_time(&self, next: &Candidate, block: &Candidate) -> bool {
        next.header.time.abs_diff(block.header.time) < self.cursor.time_step + SHORTEST_RESTART
    }

    fn at_declared_end(&mut self, block: &Candidate) -> Result<AtDeclaredEnd> {
        let Some(end) = block.end else { return Ok(AtDeclaredEnd::Neither) };
        let is_small = end - block.offset < SMALL_BLOCK;
        self.headers.window.read_ahead = if is_small { SMALL_BLOCK_READ_AHEAD } else { 0 };
        // One read serves this block's trailer and the next header.
        self.headers.window.bytes(end - GZIP_TRAILER as u64, GZIP_TRAILER + HEADER_AND_LEAD)?;

        let Some(next) = self.headers.at(end)?.filter(|next| next.header.is_possible()) else {
            let ends_file = end == self.source.len();
            return Ok(if ends_file { AtDeclaredEnd::Boundary } else { AtDeclaredEnd::Neither });
        };
        let links = &self.cursor.links;
        let time = block.header.time;
        let is_linked = links.points_back(&next.header, block.offset)
            && self.headers.is_half_sane(&next, Some(time))?;

        let is_sane = next.is_sane(Some(time));
        Ok(if is_linked || (is_sane && self.is_on_time(&next, block) && !links.are_reliable()) {
            AtDeclaredEnd::Successor(next)
        } else if is_sane && (next.header.is_near(time) || !links.are_reliable()) {
            AtDeclaredEnd::Boundary
        } else {
            AtDeclaredEnd::Neither
        })
    }

    /// The first real header at or after `from`.
    fn search(&mut self, from: u64) -> Result<Option<Candidate>> {
        if from > self.cursor.searched_to {
            let end = self.condition.zeros_from.unwrap_or(self.source.len());
            self.headers.has_noisy_links =
                self.index.blocks.last().is_some_and(|last| !last.header.has_sane_links());
            let found = self.headers.search(from..end, self.cursor.time)?;
            self.cursor.searched_to = found.map_or(self.source.len(), |next| next.offset);
        }
        self.headers.at(self.cursor.searched_to)
    }

    pub(super) fn wrapper_of(&self, block: &Candidate) -> Option<Wrapper> {
        let wrapper = self.options.compression.or(detect_wrapper(&block.lead));
        wrapper.filter(|_| block.header.is_compressed())
    }

    /// Looks into the payload no further than is needed to place the block and count its rays.
    pub(super) fn payload(&mut self, block: &Candidate, room: Room) -> Result<Payload> {
        let content = block.header.content();
        let is_needed_now = matches!(content, Content::Rays | Content::Parameters);
        if !block.header.is_compressed() {
            let limit =
                if is_needed_now { size_limit(&block.header, self.options).0 } else { u64::MAX };
            return Ok(Payload::Plain { limit });
        }

        let stored = room.end - room.start;
        if block.end == Some(room.end)
            && stored == SIZE_FIELD as u64
            && is_zero(&block.lead[..SIZE_FIELD])
        {
            return Ok(Payload::Empty);
        }

        let may_be_flushed = self.cursor.habits.leaves_streams_unfinished
            || self.ends_in_flush_mark(room.start, room.end)?;
        if room.is_exact && (stored == 0 || !(is_needed_now || may_be_flushed)) {
            return Ok(Payload::Unopened { size: 0 });
        }
        let Some(wrapper) = self.wrapper_of(block) else { return Ok(Payload::NoWrapper) };

        if room.is_exact && content == Content::Rays {
            // Without parameters there is nothing to learn from inflating the rays.
            let Some(layout) = self.current_layout() else {
                return Ok(Payload::Unopened { size: 0 });
            };
            if !may_be_flushed
                && let Some(size) = self.credible_size(block, wrapper, room, layout)?
            {
                return Ok(Payload::Unopened { size });
            }
        }
        self.inflate(block, wrapper, room).map(Payload::Inflated)
    }

    fn inflate(&mut self, block: &Candidate, wrapper: Wrapper, room: Room) -> Result<Inflated> {
        let content = block.header.content();
        let limit = size_limit(&block.header, self.options).0;
        let source = self.source;
        let keep = if content == Content::Parameters { Keep::Bytes } else { Keep::Size };
        let measure_to = |end: u64| measure(source, wrapper, room.start..end, limit, keep);
        let written = source.before_trailing_zeros(room.start..room.end)?;
        let is_flushed = self.ends_in_flush_mark(room.start, written)?;

        let mut measured = measure_to(room.end)?;
        if measured.end != End::Verified && !is_flushed && room.end < room.resume {
            // Length may be too small.
            measured = Some(measure_to(room.resume)?)
                .filter(|all| all.end == End::Verified)
                .unwrap_or(measured);
        }
        // A stream that stops short of its Length may do so in a few zeros of its own.
        let stops_short = measured.end == End::Cut && block.end != Some(room.end);
        let is_blank = (room.end - written) as usize
            >= if stops_short { GZIP_TRAILER + 1 } else { BLANK_ZEROS };
        if measured.end != End::Verified && (is_flushed || is_blank) && written < room.end {
            // The zeros are no part of the stream, and would inflate to noise.
            measured = measure_to(written)?;
        }

        let Measured { end, size, position, members, bytes } = measured;
        self.record = bytes;
        let ending = match end {
            End::Verified => Ending::Finished {
                at: position,
                fills_room: (written..=room.end).contains(&position),
            },
            End::Cut if is_flushed => Ending::Flushed { at: written },
            End::Cut if self.ends_in_trailer(wrapper, room.end, size)? => Ending::Corrupt,
            End::Cut if is_blank => Ending::Blank { at: written },
            End::Cut => Ending::RunsOut,
            End::Corrupt => Ending::Corrupt,
            End::TooLarge => Ending::TooLarge,
        };
        let ends_midway = match content {
            Content::Rays => self
                .current_layout()
                .is_some_and(|layout| size == 0 || !size.is_multiple_of(layout.ray_size() as u64)),
            Content::Parameters => !is_record_size(size),
            _ => false,
        };

        let is_padded =
            matches!(ending, Ending::Finished { at, fills_room: true } if at < room.end);
        self.cursor.habits.has_odd_streams |= end == End::Verified && (members > 1 || is_padded);
        let may_be_unfinished =
            self.cursor.habits.leaves_streams_unfinished || self.index.segments.is_empty();
        Ok(Inflated { ending, size, ends_midway, may_be_unfinished })
    }

    fn ends_in_flush_mark(&mut self, start: u64, end: u64) -> Result<bool> {
        let length = FLUSH_MARK.len();
        Ok(end - start > length as u64
            && self.headers.window.bytes(end - length as u64, length)? == FLUSH_MARK)
    }

    /// Whether a stream that gave `size` bytes and ran out at `end` has a gzip trailer there,
    /// and so has lost bytes from its middle.
    fn ends_in_trailer(&mut self, wrapper: Wrapper, end: u64, size: u64) -> Result<bool> {
        let Some(layout) = self.current_layout().filter(|_| wrapper == Wrapper::Gzip) else {
            return Ok(false);
        };
        let last_bytes = self.headers.window.bytes(end - SIZE_FIELD as u64, SIZE_FIELD)?;
        let stated = stated_size(wrapper, &[], last_bytes).unwrap_or(0);
        let is_near = (size / MOST_GROWTH..=size * MOST_SHRINKAGE).contains(&stated);
        Ok(stated > 0 && stated.is_multiple_of(layout.ray_size() as u64) && is_near)
    }
}
