//! The sample of vertical rays by which V is checked. It depends on the file and the options alone.

use std::ops::Range;
use std::sync::Arc;

use super::Reader;
use crate::analysis::velocity::{Findings, Tally};
use crate::archive::batch::Batch;
use crate::error::Result;
use crate::format::moment::Moment;
use crate::sync::cached;

const SAMPLED_RAYS: u64 = 256;
/// About this many bytes are inflated for them: 2% of five hours of the XPR's largest format.
const SAMPLED_BYTES: u64 = 12 << 20;
/// However large the blocks are, one moment of the recording does not speak for all of it.
const FEWEST_SAMPLED_BLOCKS: u64 = 3;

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
        let mut chosen = spread(0..block_count, stops).peekable();

        let mut tally = Tally::default();
        for (position, (block, _)) in (0..).zip(with_velocity()) {
            if chosen.next_if_eq(&position).is_some() {
                self.sample_block(block, SAMPLED_RAYS.div_ceil(stops), &mut tally)?;
            }
        }
        Ok(tally.findings())
    }

    /// Adds up to `count` rays of a block to `tally`. Damage is passed over, and not listed.
    fn sample_block(&self, index: usize, count: u64, tally: &mut Tally) -> Result<()> {
        let block = &self.index().blocks[index];
        let segment = self.segment(block.segment as usize)?;
        if segment.nyquist().and(segment.first_gate()).is_err() {
            return Ok(());
        }
        let profiler = segment.profiler()?;

        let mut held: Option<Arc<Batch>> = None;
        for ray in spread(block.rays(), count) {
            if !held.as_ref().is_some_and(|batch| batch.span.rays.contains(&ray)) {
                held = self.intake.batch_with(ray)?;
            }
            let Some(batch) = held.as_ref().filter(|batch| batch.is_intact(ray)) else { continue };
            profiler.visit(batch.bytes(&(ray..ray + 1)), |_, tilt, gates| {
                tally.add(index, gates, profiler.beam, tilt)
            })?;
        }
        Ok(())
    }
}
