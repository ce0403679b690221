//! The sample of vertical rays by which V is checked. It depends on the file and the options alone.

use std::ops::Range;
use std::sync::Arc;

use super::Reader;
use super::segment::Segment;
use crate::analysis::sweeps::NEAR_ZENITH;
use crate::analysis::velocity::{Beam, Findings, Gate, Tally};
use crate::archive::batch::Batch;
use crate::error::Result;
use crate::format::choices::{Order, ScanType};
use crate::format::decode::{AsValue, Decoder};
use crate::format::moment::Scale;
use crate::format::ray::{Axis, RayHeader};
use crate::memory::{filled, reserve};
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
                let has_velocity = layout.format.moments.iter().any(|moment| moment.name() == "V");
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
        let Ok(upright) = segment.upright_beam() else { return Ok(()) };
        let ray_order = self.intake.ray_order()?.value;

        let mut held: Option<Arc<Batch>> = None;
        for ray in spread(block.rays(), count) {
            if !held.as_ref().is_some_and(|batch| batch.span.rays.contains(&ray)) {
                held = self.intake.batch_with(ray)?;
            }
            let Some(batch) = held.as_ref().filter(|batch| batch.is_intact(ray)) else { continue };
            let bytes = batch.bytes(&(ray..ray + 1));
            if let Some(degrees_off_zenith) = self.tilt(&RayHeader::parse(bytes, ray_order)) {
                tally.add(index, &segment.echo(bytes)?, Beam { degrees_off_zenith, ..upright })?;
            }
        }
        Ok(())
    }

    /// Degrees between a ray and the zenith, if it counts as vertical.
    fn tilt(&self, header: &RayHeader) -> Option<f32> {
        let options = self.options();
        let elevation = options.angles.elevation.unwrap_or_else(|| header.angle(Axis::Elevation));
        match (elevation as f32 - 90.0).abs() {
            tilt if tilt <= NEAR_ZENITH => Some(tilt),
            _ => (options.scan_type == Some(ScanType::Vertical)).then_some(0.0),
        }
    }
}

impl Segment<'_> {
    fn upright_beam(&self) -> Result<Beam> {
        let derived = self.derived();
        Ok(Beam {
            nyquist: derived.nyquist()? as f32,
            first_gate: derived.gate_centre(0)? as f32,
            gate_spacing: derived.gate_spacing()? as f32,
            degrees_off_zenith: 0.0,
        })
    }

    /// The gates of `ray` that have Z and V, whatever the options `mask` and `fill` say.
    fn echo(&self, ray: &[u8]) -> Result<Vec<Gate>> {
        let layout = self.layout()?;
        let masked = |name| -> Result<_> {
            let scale = Scale { zero_is_missing: true, ..self.scale(name)? };
            Ok((self.moment(name)?, AsValue::new(scale, f32::NAN)))
        };
        let order = if layout.has_16_bit_samples() {
            self.reader.intake.sample_order()?.value
        } else {
            Order::Big
        };
        let moments = vec![masked("Z")?, masked("V")?];
        let decoder = Decoder { layout, order, moments, simd: !self.reader.options().portable };

        let mut dbz = filled(f32::NAN, layout.gates)?;
        let mut velocity = filled(f32::NAN, layout.gates)?;
        decoder.decode(ray, &mut [&mut dbz[..], &mut velocity[..]]);

        let mut gates = Vec::new();
        reserve(&mut gates, layout.gates)?;
        let all = (0..layout.gates).map(|index| Gate {
            index,
            dbz: dbz[index],
            velocity: velocity[index],
        });
        gates.extend(all.filter(|gate| !gate.dbz.is_nan() && !gate.velocity.is_nan()));
        Ok(gates)
    }
}
