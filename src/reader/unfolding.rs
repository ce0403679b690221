//! Z and V of vertical rays, for unfolding V and for checking it.

use super::Reader;
use super::segment::Segment;
use crate::analysis::sweeps::NEAR_ZENITH;
use crate::analysis::velocity::{Beam, Gate, Unfolder, gates_with_data};
use crate::error::Result;
use crate::format::choices::{Order, ScanType};
use crate::format::decode::{AsValue, Decoder};
use crate::format::ray::{Axis, RayHeader};
use crate::format::slot::Slot;
use crate::intake::headers::Detail;
use crate::memory::filled;

/// Z and V are decoded for about this many gates at a time, which stay in the processor's cache.
const GATES_AT_A_TIME: usize = 4096;

/// Finds the gates with Z and V in a segment's vertical rays, whatever the options `mask` and `fill` say.
pub(super) struct VerticalRayDecoder<'a> {
    reader: &'a Reader,
    pub decoder: Decoder<AsValue>,
    ray_order: Order,
    pub beam: Beam,
}

impl VerticalRayDecoder<'_> {
    /// Calls `visit` with the position among `rays`, the tilt and the gates of each vertical one.
    pub fn visit(
        &self,
        rays: &[u8],
        mut visit: impl FnMut(usize, f32, &mut [Gate]) -> Result<()>,
    ) -> Result<()> {
        let (gates, ray_size) = (self.decoder.layout.gates, self.decoder.layout.ray_size());
        let at_a_time = GATES_AT_A_TIME.div_ceil(gates.max(1));
        let mut values = filled(0.0, 2 * at_a_time * gates)?;
        let (dbz, velocity) = values.split_at_mut(at_a_time * gates);
        let mut room = filled(Gate::default(), gates)?;

        for (part, rays) in rays.chunks(at_a_time * ray_size).enumerate() {
            self.decoder.decode(rays, &mut [&mut *dbz, &mut *velocity]);
            for (at, ray) in rays.chunks_exact(ray_size).enumerate() {
                if let Some(tilt) = self.reader.tilt_of(&RayHeader::parse(ray, self.ray_order)) {
                    let row = at * gates..(at + 1) * gates;
                    let with_data = gates_with_data(&dbz[row.clone()], &velocity[row], &mut room);
                    visit(part * at_a_time + at, tilt, with_data)?;
                }
            }
        }
        Ok(())
    }

    /// Unfolds V of `rays` in `planes[index]`, for each of `indices`.
    pub fn unfold<S: Slot<f32>>(
        &self,
        rays: &[u8],
        planes: &mut [&mut [S]],
        indices: &[usize],
    ) -> Result<()> {
        let gates = self.decoder.layout.gates;
        let mut unfolder = Unfolder::new(self.beam, gates)?;
        self.visit(rays, |ray, _, with_data| {
            unfolder.unfold(with_data);
            for gate in with_data.iter().filter(|gate| gate.folds != 0) {
                for &index in indices {
                    planes[index][ray * gates + gate.index] = S::holding(self.beam.unfolded(gate));
                }
            }
            Ok(())
        })
    }
}

impl Reader {
    /// Degrees between a ray and the zenith, if it counts as vertical.
    fn tilt_of(&self, header: &RayHeader) -> Option<f32> {
        let given = self.options().angles.elevation;
        let elevation = given.unwrap_or_else(|| header.angle(Axis::Elevation));
        match (elevation as f32 - 90.0).abs() {
            tilt if tilt <= NEAR_ZENITH => Some(tilt),
            _ => (self.options().scan_type == Some(ScanType::Vertical)).then_some(0.0),
        }
    }

    /// The number of rays with V that do not count as vertical.
    pub(super) fn rays_off_zenith(&self) -> Result<u64> {
        let mut count = 0;
        for segment in self.segments().filter(|segment| segment.moment("V").is_ok()) {
            count += segment.count_rays(|header| self.tilt_of(header).is_none())?;
        }
        Ok(count)
    }
}

impl<'a> Segment<'a> {
    pub(super) fn vertical_ray_decoder(&self) -> Result<VerticalRayDecoder<'a>> {
        let derived = self.derived();
        let masked = |name| Ok((self.moment(name)?, self.masked(name)?));
        Ok(VerticalRayDecoder {
            reader: self.reader,
            decoder: self.decoder(vec![masked("Z")?, masked("V")?])?,
            ray_order: self.reader.intake.ray_order()?.value,
            beam: Beam {
                nyquist: derived.nyquist()? as f32,
                first_gate: derived.gate_centre(0)? as f32,
                gate_spacing: derived.gate_spacing()? as f32,
            },
        })
    }

    /// The number of its readable rays whose stamp and angles `qualify`.
    fn count_rays(&self, qualify: impl Fn(&RayHeader) -> bool) -> Result<u64> {
        let mut count = 0;
        self.reader.intake.visit_headers(
            self.file_rays(),
            Detail::StampAndAngles,
            |_, header| {
                count += u64::from(header.is_some_and(&qualify));
                Ok(())
            },
        )?;
        Ok(count)
    }

    /// Whether V of any ray is unfolded, as it is even where a scan only passes the zenith.
    pub(crate) fn has_unfolded_rays(&self) -> Result<bool> {
        let is_vertical = |header: &RayHeader| self.reader.tilt_of(header).is_some();
        Ok(self.unfolded() && self.count_rays(is_vertical)? > 0)
    }

    /// Whether the option `unfold` is on and the antenna points up, so that V is unfolded.
    pub fn is_unfolded(&self) -> Result<bool> {
        Ok(self.reader.options().unfold && self.scan_type()? == ScanType::Vertical)
    }
}
