//! Which rays are unfolded, and their Z and V, for unfolding V and for checking it.

use std::ops::Range;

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

/// Z, UZ and V are decoded for about this many gates at a time, which stay in the processor's cache.
const GATES_AT_A_TIME: usize = 4096;

/// In how many of some rays V is unfolded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unfolded {
    /// The option `unfold` is off, or none of the rays is vertical.
    None,
    /// As where a scan passes the zenith.
    Some,
    /// Every ray that can be read.
    All,
}

/// Finds the gates with data in a segment's vertical rays, whatever the options `mask` and `fill` say.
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
        let plane = || filled(0.0, at_a_time * gates);
        let mut planes = [plane()?, plane()?, plane()?];
        let mut room = filled(Gate::default(), gates)?;

        for (part, rays) in rays.chunks(at_a_time * ray_size).enumerate() {
            self.decoder.decode(rays, &mut planes.each_mut().map(Vec::as_mut_slice));
            for (at, ray) in rays.chunks_exact(ray_size).enumerate() {
                if let Some(tilt) = self.reader.tilt_of(&RayHeader::parse(ray, self.ray_order)) {
                    let rows = planes.each_ref().map(|plane| &plane[at * gates..][..gates]);
                    let with_data = gates_with_data(rows, &mut room);
                    visit(part * at_a_time + at, tilt, with_data)?;
                }
            }
        }
        Ok(())
    }

    /// Calls `visit` with the position among `rays`, and the gate, of each V that unfolding moves.
    pub fn for_each_fold(&self, rays: &[u8], mut visit: impl FnMut(usize, &Gate)) -> Result<()> {
        let mut unfolder = Unfolder::new(self.beam, self.decoder.layout.gates)?;
        self.visit(rays, |ray, _, with_data| {
            unfolder.unfold(with_data);
            with_data.iter().filter(|gate| gate.folds != 0).for_each(|gate| visit(ray, gate));
            Ok(())
        })
    }

    /// Unfolds V of `rays` in `planes[index]`, for each of `indices`.
    pub fn unfold<S: Slot<f32>>(
        &self,
        rays: &[u8],
        planes: &mut [&mut [S]],
        indices: &[usize],
    ) -> Result<()> {
        let gates = self.decoder.layout.gates;
        self.for_each_fold(rays, |ray, gate| {
            for &index in indices {
                planes[index][ray * gates + gate.index] = S::holding(self.beam.unfolded(gate));
            }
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
            count += segment.count_tilts(segment.file_rays())?.tilted;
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
            decoder: self.decoder(vec![masked("Z")?, masked("UZ")?, masked("V")?])?,
            ray_order: self.reader.intake.ray_order()?.value,
            beam: Beam {
                nyquist: derived.nyquist()? as f32,
                first_gate: derived.gate_centre(0)? as f32,
                gate_spacing: derived.gate_spacing()? as f32,
            },
        })
    }

    /// `rays` are numbered through the whole file.
    fn count_tilts(&self, rays: Range<u64>) -> Result<RayCounts> {
        let mut counts = RayCounts { vertical: 0, tilted: 0 };
        self.reader.intake.visit_headers(rays, Detail::StampAndAngles, |_, header| {
            match header.map(|header| self.reader.tilt_of(header).is_some()) {
                Some(true) => counts.vertical += 1,
                Some(false) => counts.tilted += 1,
                None => {}
            }
            Ok(())
        })?;
        Ok(counts)
    }

    /// In how many of `rays` V is unfolded. Under the option `unfold` it is in each vertical ray,
    /// whatever the scan type.
    pub fn unfolded_among(&self, rays: Range<u64>) -> Result<Unfolded> {
        let rays = self.window(&rays)?;
        if !self.unfolded() {
            return Ok(Unfolded::None);
        }
        Ok(match self.count_tilts(rays)? {
            RayCounts { vertical: 0, .. } => Unfolded::None,
            RayCounts { tilted: 0, .. } => Unfolded::All,
            _ => Unfolded::Some,
        })
    }

    /// Whether the option `unfold` is on and the antenna points up, so that V is unfolded.
    /// A vertical antenna may still have tilted rays, such as those on its way up.
    pub fn is_unfolded(&self) -> Result<bool> {
        Ok(self.unfolded()
            && (self.scan_type()? == ScanType::Vertical
                || (self.ray_count() > 0
                    && self.unfolded_among(0..self.ray_count())? == Unfolded::All)))
    }
}

/// The readable rays that count as vertical, and the others.
struct RayCounts {
    vertical: u64,
    tilted: u64,
}
