//! The damage that a call meets: its warning, and its place in the list.
//!
//! A call meets the damage among the rays or blocks that it is asked about, and no other, however
//! much of the file it has to read. So its status depends on the file alone.

use std::ops::Range;

use super::{Checked, Reader};
use crate::archive::damage::entry::Damage;
use crate::archive::damage::finding::{Fault, Finding};
use crate::archive::index::{Entry, State};
use crate::archive::inflate::Keep;
use crate::error::{ErrorKind, Result, error};
use crate::format::header::Content;
use crate::sync::lock;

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
    ///
    /// # Example
    ///
    /// A copy that stopped early still gives the rays before the cut:
    ///
    /// ```
    /// use gamicscan::{DamageKind, Options, Reader};
    ///
    /// let mut bytes = std::fs::read("samples/simulated_storm.scan")?;
    /// bytes.truncate(100_000);
    /// let reader = Reader::from_bytes(bytes, &Options::default())?;
    /// if reader.verify()?.warning.is_some() {
    ///     for damage in reader.damage() {
    ///         eprintln!("{}: {}", damage.kind.name(), damage.message);
    ///     }
    /// }
    /// assert_eq!(reader.damage()[0].kind, DamageKind::Cut);
    /// assert!(reader.segment(0)?.ray_count() > 200);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn verify(&self) -> Result<Checked> {
        self.verify_blocks(0..self.block_count())?;
        self.checked((), self.damage_summary())
    }

    /// Reads and checks some blocks, adding what it finds to [`Self::damage`].
    pub fn verify_blocks(&self, blocks: Range<usize>) -> Result<()> {
        let Some(last) = blocks.clone().next_back() else { return Ok(()) };
        let rays = self.entry(blocks.start)?.first_ray..self.entry(last)?.rays().end;
        self.intake.read_through(rays.clone())?;
        self.list_losses_among(&rays)?;

        let mut last_undecodable = None;
        for index in blocks {
            let block = &self.index().blocks[index];
            if block.ray_count > 0 || block.state != State::Whole {
                continue;
            }
            if let Some(segment) = self.undecodable_segment_of(block)
                && last_undecodable.replace(segment) != Some(segment)
                && let Some(finding) = self.undecodable(segment)
            {
                lock(&self.damage).add_met(&finding)?;
            }
            if block.header.is_compressed() || block.header.content() == Content::Bite {
                self.record_fault_of(index, self.intake.archive.examine(index, Keep::Size)?.fault)?;
            }
        }
        Ok(())
    }

    fn listed(&self, index: usize) -> Option<Damage> {
        let finding = lock(&self.damage).get(index, &self.index().findings)?;
        let mut damage = finding.described(self.index(), self.options());
        damage.message.extend(self.hint_on_ray_size(&finding).map(|hint| format!("; {hint}")));
        Some(damage)
    }

    /// For the first blocks of a segment that are not whole rays, the size that would fit.
    fn hint_on_ray_size(&self, finding: &Finding) -> Option<String> {
        let is_misfit = |other: &&Finding| {
            matches!(other.fault, Fault::NotWholeRays { .. }) && other.segment == finding.segment
        };
        Some(finding).filter(is_misfit)?;
        let first = self
            .index()
            .findings
            .iter()
            .find(is_misfit)
            .filter(|first| first.block == finding.block)?;
        // The damage is worth listing even if the file can no longer be read for a hint.
        self.intake.archive.other_ray_size(first.segment?).ok()?
    }

    pub(super) fn sentence_on(&self, finding: &Finding) -> String {
        finding.sentence(self.index(), self.options())
    }

    /// Lists the damage among `rays`, which have been read, and returns a sentence on the first.
    pub(super) fn record_damage_in(&self, rays: &Range<u64>) -> Result<Option<String>> {
        if let Some(first) = self.list_losses_among(rays)? {
            return Ok(Some(self.sentence_on(&first)));
        }

        let index = self.index();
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
        for loss in self.intake.log().losses_among(rays) {
            let finding = self.index().finding(loss.fault, loss.block, loss.rays.clone());
            lock(&self.damage).add_met(&finding)?;
            first.get_or_insert(finding);
        }
        Ok(first)
    }

    /// Lists a fault of the payload of block `index`, and returns a sentence on it.
    pub(super) fn record_fault_of(
        &self,
        index: usize,
        fault: Option<Fault>,
    ) -> Result<Option<String>> {
        let Some(fault) = fault else { return Ok(None) };
        let block = &self.index().blocks[index];
        let finding = self.index().finding(fault, index, block.rays());
        if !is_listed_by_index(block) {
            lock(&self.damage).add_met(&finding)?;
        }
        Ok(Some(self.sentence_on(&finding)))
    }

    /// The segment of a ray block whose layout is not described.
    fn undecodable_segment_of(&self, block: &Entry) -> Option<usize> {
        let segment = block.segment().filter(|_| block.header.content() == Content::Rays)?;
        let cause = self.index().segments[segment].layout.as_ref().err()?;
        (cause.kind() == ErrorKind::Unsupported).then_some(segment)
    }

    /// All the ray blocks of an undecodable segment, as one finding.
    fn undecodable(&self, segment: usize) -> Option<Finding> {
        let index = self.index();
        let holds_its_rays =
            |&at: &usize| self.undecodable_segment_of(&index.blocks[at]) == Some(segment);
        let blocks = index.blocks_of_segment(segment);
        let first = blocks.clone().find(holds_its_rays)?;
        let last = blocks.rev().find(holds_its_rays)?;

        let mut finding = index.finding(Fault::Undecodable, first, index.blocks[first].rays());
        finding.bytes.end = index.blocks[last].payload().end;
        Some(finding)
    }

    /// Drops from the list what calls had met in blocks that have since changed.
    pub(super) fn forget_damage_from(&self, first_changed: usize) {
        let unchanged = &self.index().blocks[..first_changed];
        lock(&self.damage).retain_met(|finding| {
            let Some(block) = finding.block.and_then(|index| unchanged.get(index)) else {
                return false;
            };
            if finding.fault != Fault::Undecodable {
                return block.ray_count > 0 || !is_listed_by_index(block);
            }

            // Its segment may have grown.
            let now =
                self.undecodable_segment_of(block).and_then(|segment| self.undecodable(segment));
            now.filter(|now| now.block == finding.block).map(|now| *finding = now).is_some()
        });
    }
}

/// Whether indexing has already listed what is wrong with the payload of `block`.
fn is_listed_by_index(block: &Entry) -> bool {
    matches!(block.state, State::Cut | State::Unfinished | State::SetAside)
}
