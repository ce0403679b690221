//! The sample of vertical rays by which V is checked. It depends on the file and the options alone.

use std::ops::Range;
use std::sync::Arc;

use super::Reader;
use super::moments::apply_thresholds;
use crate::analysis::velocity::{Beam, FEWEST_FOLDED_RAYS, Folding, Gate, Motion, Tally};
use crate::archive::batch::Batch;
use crate::archive::inflate::load;
use crate::error::Result;
use crate::format::moment::Moment;
use crate::memory::reserve;
use crate::sync::cached;

const SAMPLED_RAYS: u64 = 256;
/// About this many bytes are inflated for them: 2% of five hours of the XPR's largest format.
const SAMPLED_BYTES: u64 = 12 << 20;
/// However large the blocks are, one moment of the recording does not speak for all of it.
const FEWEST_SAMPLED_BLOCKS: u64 = 3;

/// What the sample says about V, as it is returned under the options in force.
#[derive(Clone, Copy)]
pub struct Findings {
    pub motion: Motion,
    /// `None` unless several rays are clearly folded.
    pub folding: Option<Folding>,
}

/// `count` evenly spread numbers of `all`, or every one if it has no more.
fn spread(all: Range<u64>, count: u64) -> impl Iterator<Item = u64> {
    let length = all.end - all.start;
    let count = count.min(length);
    (0..count).map(move |index| all.start + (2 * index + 1) * length / (2 * count))
}

impl Reader {
    pub(super) fn velocity_findings(&self) -> Result<Findings> {
        cached(&self.velocity, || self.sample_velocity()).copied()
    }

    fn sample_velocity(&self) -> Result<Findings> {
        let with_velocity = || {
            let blocks = self.index().blocks.iter().enumerate();
            blocks.filter(|(_, block)| block.ray_count > 0).filter_map(|(index, block)| {
                let layout = self.index().layout_of(block).ok()?;
                let has_velocity = layout.format.moments.iter().any(Moment::is_velocity);
                has_velocity.then(|| (index, u64::from(block.ray_count) * layout.ray_size() as u64))
            })
        };
        let block_count = with_velocity().count() as u64;
        let bytes: u64 = with_velocity().map(|(_, bytes)| bytes).sum();

        let affordable = SAMPLED_BYTES.saturating_mul(block_count) / bytes.max(1);
        let stops = affordable.clamp(FEWEST_SAMPLED_BLOCKS, SAMPLED_RAYS).min(block_count);
        let chosen = |count| {
            let mut chosen = spread(0..block_count, count).peekable();
            let numbered = (0..).zip(with_velocity());
            numbered.filter_map(move |(position, (block, _))| {
                chosen.next_if_eq(&position).map(|_| block)
            })
        };

        let (mut tally, mut folding) = (Tally::default(), Folding::default());
        for block in chosen(stops) {
            let rays = self.spread_rays_of(block, SAMPLED_RAYS.div_ceil(stops))?;
            self.visit_sample(block, &rays, |gates, beam, tilt| {
                folding.add(gates, beam).and_then(|()| tally.add(block, gates, beam, tilt))
            })?;
        }
        // The sign shows in any rain, but a folded cell may pass between two of those blocks.
        if stops < block_count.min(SAMPLED_RAYS) {
            for block in chosen(SAMPLED_RAYS) {
                let rays = self.first_rays_of(block, FEWEST_FOLDED_RAYS)?;
                self.visit_sample(block, &rays, |gates, beam, _| folding.add(gates, beam))?;
            }
        }
        let is_folded = tally.is_weather() && folding.is_clear();
        Ok(Findings { motion: tally.motion(), folding: is_folded.then_some(folding) })
    }

    /// Up to `count` rays from all over a block. Damage is passed over, and not listed.
    fn spread_rays_of(&self, index: usize, count: u64) -> Result<Vec<u8>> {
        let mut rays = Vec::new();
        let mut held: Option<Arc<Batch>> = None;
        for ray in spread(self.index().blocks[index].rays(), count) {
            if !held.as_ref().is_some_and(|batch| batch.span.rays.contains(&ray)) {
                held = self.intake.batch_with(ray)?;
            }
            let Some(batch) = held.as_ref().filter(|batch| batch.is_intact(ray)) else { continue };
            let bytes = batch.bytes(&(ray..ray + 1));
            reserve(&mut rays, bytes.len())?;
            rays.extend_from_slice(bytes);
        }
        Ok(rays)
    }

    /// The first `count` rays of a block, which need little of it inflated. The checksum is not
    /// checked: corrupt rays fail the test of smoothness, so they do not count as folded.
    fn first_rays_of(&self, index: usize, count: u64) -> Result<Vec<u8>> {
        let block = &self.index().blocks[index];
        let size =
            count.min(block.ray_count.into()) * self.index().layout_of(block)?.ray_size() as u64;
        load(&self.intake.archive.source, block.payload(), block.wrapper, size)
    }

    /// Calls `visit` with the gates and the tilt of each vertical one of `rays`, from block `index`.
    fn visit_sample(
        &self,
        index: usize,
        rays: &[u8],
        mut visit: impl FnMut(&[Gate], Beam, f32) -> Result<()>,
    ) -> Result<()> {
        let segment = self.segment(self.index().blocks[index].segment as usize)?;
        if segment.nyquist().and(segment.first_gate()).is_err() {
            return Ok(());
        }
        let vertical = segment.vertical_ray_decoder()?;
        // A threshold that this format cannot have fails the read, which says so.
        let thresholds = segment.thresholds().unwrap_or_default();
        let rays = apply_thresholds(&thresholds, rays, &vertical.decoder)?;
        vertical.visit(&rays, |_, tilt, gates| visit(gates, vertical.beam, tilt))
    }
}
