//! The damage that a call meets: its warning, and its place in the list.
//!
//! A call meets the damage among the rays or blocks that it is asked about, and no other, however
//! much of the file it has to read. So its status depends on the file alone.

use std::ops::Range;

use super::sync::lock;
use super::{Checked, Reader};
use crate::archive::damage::entry::Damage;
use crate::archive::damage::finding::{Fault, Finding};
use crate::archive::index::{Entry, State};
use crate::error::{ErrorKind, Result, error};
use crate::format::header::Content;

impl Reader {
    /// The damage found so far: that of the file's structure, and then what calls have met.
    /// Checksums are tested as blocks are read; [`Self::verify`] tests them all.
    pub fn damage(&self) -> Vec<Damage> {
        (0..).map_while(|index| self.listed(index)).collect()
    }

    /// The length of [`Self::damage`].
    pub fn damage_count(&self) -> usize {
        lock(&self.damage).len()
    }

    /// One entry of [`Self::damage`].
    pub fn damage_at(&self, index: usize) -> Result<Damage> {
        let missing = || {
            error!(Range, "there is no damage entry {index}: the list has {}", self.damage_count())
        };
        self.listed(index).ok_or_else(missing)
    }

    /// One sentence on the damage found so far, if there is any.
    pub fn damage_summary(&self) -> Option<String> {
        let first = self.listed(0)?.message;
        Some(match self.damage_count() - 1 {
            0 => first,
            more => format!("{first} (and {more} more in the damage list)"),
        })
    }

    /// Reads and checks every block. The warning sums up all damage in the file.
    pub fn verify(&self) -> Result<Checked> {
        self.verify_blocks(0..self.block_count())?;
        self.checked((), self.damage_summary())
    }

    /// Reads and checks some blocks, adding what it finds to [`Self::damage`].
    pub fn verify_blocks(&self, blocks: Range<usize>) -> Result<()> {
        let Some(last) = blocks.clone().next_back() else { return Ok(()) };
        let rays = self.entry(blocks.start)?.first_ray..self.entry(last)?.rays().end;
        self.read_through(rays.clone())?;
        self.list_losses_among(&rays)?;

        let mut last_undecodable = None;
        for index in blocks {
            let block = &self.archive.index.blocks[index];
            if block.ray_count > 0 || block.state != State::Whole {
                continue;
            }
            if let Some(segment) = self.undecodable_segment_of(block)
                && last_undecodable.replace(segment) != Some(segment)
            {
                self.list_undecodable(index)?;
            }
            if block.header.is_compressed() || block.header.content() == Content::Bite {
                self.meet_fault_of(index, self.archive.examine(index)?.fault)?;
            }
        }
        Ok(())
    }

    fn listed(&self, index: usize) -> Option<Damage> {
        let finding = lock(&self.damage).get(index)?;
        Some(finding.described(&self.archive.index, self.options()))
    }

    pub(super) fn sentence_on(&self, finding: &Finding) -> String {
        finding.sentence(&self.archive.index, self.options())
    }

    /// Lists the damage among `rays`, which have been read, and returns a sentence on the first.
    pub(super) fn meet_damage_among(&self, rays: &Range<u64>) -> Result<Option<String>> {
        if let Some(first) = self.list_losses_among(rays)? {
            return Ok(Some(self.sentence_on(&first)));
        }

        let index = &self.archive.index;
        let is_unverified =
            |&at: &usize| index.blocks[at].ray_count > 0 && index.blocks[at].state != State::Whole;
        Ok(index.blocks_of(rays).find(is_unverified).map(|at| {
            let offset = index.blocks[at].offset;
            format!(
                "block {at} at byte {offset} gives rays that are unverified; see the damage list"
            )
        }))
    }

    /// Returns the first of them.
    fn list_losses_among(&self, rays: &Range<u64>) -> Result<Option<Finding>> {
        let mut first = None;
        for loss in lock(&self.ray_log).losses_among(rays) {
            let finding = self.archive.index.finding(loss.fault, loss.block, loss.rays.clone());
            lock(&self.damage).add_met(&finding)?;
            first.get_or_insert(finding);
        }
        Ok(first)
    }

    /// Lists a fault of the payload of block `index`, and returns a sentence on it.
    pub(super) fn meet_fault_of(
        &self,
        index: usize,
        fault: Option<Fault>,
    ) -> Result<Option<String>> {
        let Some(fault) = fault else { return Ok(None) };
        let block = &self.archive.index.blocks[index];
        let finding = self.archive.index.finding(fault, index, block.rays());
        let is_listed_by_index =
            matches!(block.state, State::Cut | State::Unfinished | State::SetAside);
        if !is_listed_by_index {
            lock(&self.damage).add_met(&finding)?;
        }
        Ok(Some(self.sentence_on(&finding)))
    }

    fn undecodable_segment_of(&self, block: &Entry) -> Option<usize> {
        let segment = block.segment().filter(|_| block.header.content() == Content::Rays)?;
        self.archive.index.segments[segment].layout.is_err().then_some(segment)
    }

    /// Lists the ray blocks of the segment of block `index` as one entry, unless the index has
    /// listed the segment as beyond a limit.
    fn list_undecodable(&self, index: usize) -> Result<()> {
        let archive = &self.archive.index;
        let segment = archive.blocks[index].segment;
        let Err(cause) = archive.layout_of(&archive.blocks[index]) else { return Ok(()) };
        if cause.kind() != ErrorKind::Unsupported {
            return Ok(());
        }

        let holds_its_rays = |&at: &usize| {
            archive.blocks[at].segment == segment
                && archive.blocks[at].header.content() == Content::Rays
        };
        let blocks = archive.blocks_of_segment(segment as usize);
        let first = blocks.clone().find(holds_its_rays).unwrap_or(index);
        let last = blocks.rev().find(holds_its_rays).unwrap_or(index);

        let mut finding = archive.finding(Fault::Undecodable, first, archive.blocks[first].rays());
        finding.bytes.end = archive.blocks[last].payload().end;
        lock(&self.damage).add_met(&finding)
    }

    /// Rebuilds the list after indexing. What calls had met beyond the first `kept_blocks` blocks,
    /// or in a segment that may have grown, is looked at again.
    pub(super) fn renew_damage_list(&self, kept_blocks: usize) -> Result<()> {
        lock(&self.damage).set_indexed(&self.archive.index.findings)?;
        let met = lock(&self.damage).take_met();

        for finding in met {
            let Some(index) = finding.block.filter(|&index| index < self.block_count()) else {
                continue;
            };
            let block = &self.archive.index.blocks[index];
            if index < kept_blocks && finding.fault != Fault::Undecodable {
                lock(&self.damage).add_met(&finding)?;
            } else if let Some(segment) = block.segment().filter(|_| block.ray_count > 0) {
                let first = self.archive.index.segments[segment].first_ray;
                let end = block.rays().end.min(first + finding.rays.end);
                let rays = (first + finding.rays.start).clamp(block.first_ray, end)..end;
                self.log_rays(rays.clone())?;
                self.list_losses_among(&rays)?;
            } else if finding.fault != Fault::Undecodable {
                self.meet_fault_of(index, self.archive.examine(index)?.fault)?;
            } else if self.undecodable_segment_of(block).is_some() {
                self.list_undecodable(index)?;
            }
        }
        Ok(())
    }
}
