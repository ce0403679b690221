//! Whether a header can be believed, and its block ends where it says.

use super::Scanner;
use crate::archive::headers::{Candidate, HEADER_AND_LEAD};
use crate::error::Result;
use crate::format::header::Content;

/// Below this block size, reading every byte costs less than a system call for each header.
const SMALL_BLOCK: u64 = 4096;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fit {
    /// The block ends at a header or at the end of the file.
    Exact,
    /// It does not, and the next real header or the end of the file is at `resume`.
    Doubtful { resume: u64, writer_stopped: bool },
}

impl Scanner<'_> {
    /// Whether `block` will do as a header in the place where one is due.
    pub(super) fn is_believable(&mut self, block: &Candidate) -> Result<bool> {
        // The first header has no link to check, and in an undated file no plausible Time either.
        let points_back = match self.index.blocks.last() {
            Some(previous) => self.cursor.links.points_back(&block.header, previous.offset),
            None => block.header.has_sane_links() || self.headers.leads_on(block)?,
        };
        Ok(block.is_sane(self.cursor.time)
            || (points_back && self.headers.is_half_sane(block, self.cursor.time)?))
    }

    pub(super) fn search(&mut self, from: u64) -> Result<Option<Candidate>> {
        if let Some(found) = self.found.filter(|found| found.is_none_or(|next| next.offset >= from))
        {
            return Ok(found);
        }
        Ok(*self.found.insert(self.headers.search(from..self.source.len(), self.cursor.time)?))
    }

    /// Whether `block` ends where it says, and if not, the next real header.
    pub(super) fn fit(&mut self, block: &Candidate) -> Result<(Fit, Option<Candidate>)> {
        let (len, links) = (self.source.len(), self.cursor.links);
        let mut follower = None;
        if let Some(end) = block.end.filter(|&end| end <= len) {
            self.headers.window.read_ahead =
                if end - block.offset < SMALL_BLOCK { 128 << 10 } else { 0 };
            // One read serves this block's trailer and the next header.
            self.headers.window.bytes(end - 4, 4 + HEADER_AND_LEAD)?;
            follower = self.headers.at(end)?.filter(|next| next.header.is_possible());
            let time = Some(block.header.time);
            if let Some(next) = follower
                && ((links.points_back(&next.header, block.offset)
                    && self.headers.is_half_sane(&next, time)?)
                    || (next.is_sane(time) && !links.are_reliable()))
            {
                return Ok((Fit::Exact, None));
            }
        }
        let next = self.search(block.offset + 1)?;
        let resume = next.map_or(len, |next| next.offset);
        let restarts =
            |next: Candidate| next.header.last_block <= 0 && next.header.content() != Content::Rays;
        let ends_well = block.end == Some(len)
            || follower.is_some_and(|Candidate { header, end, .. }| {
                end.is_some()
                    && header.has_sane_links()
                    && header.time.abs_diff(block.header.time) <= 86_400
            });
        // A Length can end well and still swallow later blocks. A header that is merely part of
        // the payload does not point back at this one.
        let swallows = next.is_some_and(|next| {
            Some(next.offset) < block.end
                && (links.points_back(&next.header, block.offset)
                    || (follower.is_some() && restarts(next)))
        });
        if block.end == Some(resume) || (ends_well && !swallows) {
            return Ok((Fit::Exact, None));
        }
        // A block is cut, not missing bytes in its middle, if its writer never got further.
        Ok((Fit::Doubtful { resume, writer_stopped: next.is_none_or(restarts) }, next))
    }
}
