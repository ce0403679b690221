//! Parameters that may have been lost between two blocks, and bytes that belong to neither.

use std::ops::Range;

use super::Scanner;
use super::links::Continuity;
use crate::archive::damage::finding::{Fault, Finding, GapContent, GapParameters};
use crate::archive::headers::Candidate;
use crate::error::Result;
use crate::format::header::{Content, HEADER_SIZE};
use crate::format::ray::is_zero;
use crate::memory::push;

/// A gap that begins with this many zeros is called zeros.
const TELLING_ZEROS: u64 = 4096;

impl Scanner<'_> {
    /// Uses the links of `block` to check the block directly before it.
    pub(super) fn check_predecessor(&mut self, block: &Candidate) -> Result<()> {
        let Some(previous) =
            self.index.blocks.last().filter(|last| last.payload().end == block.offset)
        else {
            return Ok(());
        };
        let links = &mut self.cursor.links;
        let is_skipped = links.skips_predecessor(&block.header);
        let is_named_as_params = links.follows_new_params(&block.header);
        links.learn(previous, &block.header);

        if previous.header.content() == Content::Parameters {
            if is_skipped {
                self.cursor.params.disregard_nonsense();
            }
        } else if is_named_as_params
            && previous.ray_count == 0
            && self.salvage_parameters(previous.payload())?
        {
            self.report(Fault::ParametersAsOther)?;
        }
        Ok(())
    }

    /// Goes on at `next` after damage. The gap is empty if bytes are missing, and whole blocks may
    /// have gone with those.
    pub(super) fn cross_gap(&mut self, gap: Range<u64>, next: Option<Candidate>) -> Result<()> {
        let segment = self.cursor.params.segment();
        let parameters = match &next {
            Some(next) => self.carry_parameters_across(gap.clone(), next)?,
            None => GapParameters::Nothing,
        };
        if gap.is_empty() {
            return Ok(());
        }

        let size = gap.end - gap.start;
        let content =
            if is_zero(self.headers.window.bytes(gap.start, size.min(TELLING_ZEROS) as usize)?) {
                GapContent::Zeros
            } else if next.is_none() && size < HEADER_SIZE {
                GapContent::CutHeader
            } else {
                GapContent::Junk
            };
        let fault = Fault::Gap { content, parameters, ends_file: next.is_none() };
        let ray = segment.map_or(0, |segment| {
            let rays = self.index.segment_rays(segment);
            rays.end - rays.start
        });

        self.cursor.has_lost_rays = true;
        let finding = Finding { fault, bytes: gap, block: None, segment, rays: ray..ray, count: 1 };
        push(&mut self.index.findings, finding)
    }

    /// Decides which parameters are in force at `next`, the first header after `gap`.
    fn carry_parameters_across(
        &mut self,
        gap: Range<u64>,
        next: &Candidate,
    ) -> Result<GapParameters> {
        let size = gap.end - gap.start;
        let continuity = match self.index.blocks.last() {
            Some(last) => self.cursor.links.cross_gap(last, &gap, &next.header),
            None => Continuity::Changed,
        };
        if next.header.content() == Content::Parameters {
            return Ok(GapParameters::Nothing);
        }
        if self.salvage_parameters((gap.start + HEADER_SIZE).min(gap.end)..gap.end)? {
            return Ok(GapParameters::Held);
        }

        match continuity {
            Continuity::Changed => self.cursor.params.lose(),
            Continuity::Unknown if size > HEADER_SIZE => {
                return Ok(GapParameters::AssumedUnchanged);
            }
            Continuity::Unknown | Continuity::Same => {}
        }
        Ok(GapParameters::Nothing)
    }
}
