//! Parameters that may have been lost between two blocks, and bytes that belong to neither.

use std::ops::Range;

use super::Scanner;
use super::links::Continuity;
use crate::archive::damage::{Damage, DamageKind};
use crate::archive::headers::Candidate;
use crate::error::Result;
use crate::format::header::{Content, HEADER_SIZE};
use crate::format::ray::is_zero;

impl Scanner<'_> {
    /// Uses the links of `block` to check the block directly before it.
    pub(super) fn check_predecessor(&mut self, block: &Candidate) -> Result<()> {
        let Some(previous) =
            self.index.blocks.last().filter(|last| last.payload().end == block.offset)
        else {
            return Ok(());
        };
        let (offset, header, payload) = (previous.offset, previous.header, previous.payload());
        let (links, had_rays) = (self.cursor.links, previous.ray_count > 0);
        self.cursor.links.learn(offset, &header, &block.header);
        if header.content() == Content::Parameters {
            if links.skips_predecessor(&block.header) {
                self.cursor.params.disregard_nonsense();
            }
        } else if !had_rays
            && links.follows_new_params(&block.header)
            && self.salvage_parameters(payload)?
        {
            self.report(
                DamageKind::Header,
                &format!("holds parameters, though its Type is {}", header.code),
            );
        }
        Ok(())
    }

    /// Goes on at `next` after damage, and decides whether the parameters outlast it. The gap is
    /// empty if bytes are missing, and whole blocks may have gone with those.
    pub(super) fn cross_gap(&mut self, gap: Range<u64>, next: Option<Candidate>) -> Result<()> {
        let size = gap.end - gap.start;
        let damage = (size > 0).then(|| self.describe_gap(gap.clone(), next)).transpose()?;
        let continuity =
            next.zip(self.index.blocks.last()).map_or(Continuity::Changed, |(next, last)| {
                self.cursor.links.cross_gap(last.offset, &last.header, size, &next.header)
            });
        let mut remark = "";
        if next.is_some_and(|next| next.header.content() != Content::Parameters) {
            if self.salvage_parameters((gap.start + HEADER_SIZE).min(gap.end)..gap.end)? {
                remark = "; they held parameters";
            } else if continuity == Continuity::Changed {
                self.cursor.params.lose();
            } else if continuity == Continuity::Unknown && size > HEADER_SIZE {
                remark = "; the headers do not tell whether the parameters changed there, \
                          and they are assumed not to have";
            }
        }
        let Some(mut damage) = damage else { return Ok(()) };
        damage.message += remark;
        self.log.add(damage);
        self.note_loss()
    }

    fn describe_gap(&mut self, gap: Range<u64>, next: Option<Candidate>) -> Result<Damage> {
        let size = gap.end - gap.start;
        let zeros = is_zero(self.headers.window.bytes(gap.start, size.min(4096) as usize)?);
        let (kind, what) = match next {
            _ if zeros => (DamageKind::Junk, "are zeros where a block header should be"),
            None if size < HEADER_SIZE => (DamageKind::Cut, "are a block header cut short"),
            _ => (DamageKind::Junk, "belong to no block (a bad header, or junk)"),
        };
        let then = next.map_or("the file ends there".into(), |next| {
            format!("reading goes on at byte {}", next.offset)
        });
        let mut damage = Damage::new(
            kind,
            gap.clone(),
            format!("{size} bytes at byte {} {what}; {then}", gap.start),
        );
        damage.segment = self.cursor.params.segment();
        if let Some(segment) = damage.segment {
            let ray = self.index.ray_count() - self.index.segments[segment].first_ray;
            damage.rays = ray..ray;
        }
        Ok(damage)
    }
}
