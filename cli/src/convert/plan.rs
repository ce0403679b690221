//! Divides the chosen rays into files and sweeps that the readers of each format can take.

use std::num::NonZeroUsize;

use anyhow::Result;
use gamicscan::{Moment, Scale, ScanType, Segment};

use crate::args::Format;
use crate::selection::{Part, Ray};

/// RSL's UF reader overruns its memory beyond these.
const UF_RAYS_PER_SWEEP: usize = 1000;
const UF_SWEEPS_PER_FILE: usize = 32_767;

/// What must stay the same throughout one output file.
#[derive(Clone, PartialEq)]
pub struct Shape {
    pub scan_type: ScanType,
    pub gates: usize,
    pub first_gate: f64,
    pub gate_spacing: f64,
    pub moments: Vec<(&'static Moment, Scale)>,
    /// Latitude, longitude and altitude, where known.
    pub site: [Option<f64>; 3],
    pub wavelength: Option<f64>,
    /// Horizontal and vertical, where known.
    pub beam_widths: [Option<f64>; 2],
    pub dual_prf: bool,
}

impl Shape {
    fn of(part: &Part) -> Result<Self> {
        let segment = part.segment;
        let known = |key| segment.number(key, 0).ok();
        let moments =
            part.moments.iter().map(|&moment| Ok((moment, segment.scale(moment.name())?)));
        Ok(Self {
            scan_type: part.scan_type,
            gates: segment.gate_count()?,
            first_gate: segment.number("first_gate", 0)?,
            gate_spacing: segment.number("gate_spacing", 0)?,
            moments: moments.collect::<Result<_>>()?,
            site: ["latitude", "longitude", "altitude"].map(known),
            wavelength: known("wavelength"),
            beam_widths: ["dAntBeamWidthHor", "dAntBeamWidthVer"]
                .map(|key| known(key).filter(|width| (0.01..360.0).contains(width))),
            dual_prf: segment.integer("ucUnfold", 0)? != 0,
        })
    }
}

/// The pulses in a ray, which the parameters give only for free-running acquisition.
pub fn pulses_per_ray(segment: Segment) -> Option<f64> {
    segment
        .number("u64TimeSample", 0)
        .ok()
        .filter(|_| segment.integer("u64Mode", 0).is_ok_and(|mode| mode == 1))
}

/// One sweep of an output. A still antenna's may span segments.
#[derive(Default)]
pub struct Sweep<'a> {
    pub pieces: Vec<(&'a Part<'a>, &'a [Ray])>,
    pub ray_count: usize,
}

impl Sweep<'_> {
    pub fn fixed_angle(&self) -> f64 {
        self.pieces[0].0.fixed_angle
    }
}

/// One output file. Neither it nor any of its sweeps is empty.
pub struct Volume<'a> {
    pub shape: Shape,
    pub sweeps: Vec<Sweep<'a>>,
    pub ray_count: usize,
}

impl<'a> Volume<'a> {
    pub fn pieces(&self) -> impl DoubleEndedIterator<Item = &(&'a Part<'a>, &'a [Ray])> {
        self.sweeps.iter().flat_map(|sweep| &sweep.pieces)
    }

    pub fn rays(&self) -> impl DoubleEndedIterator<Item = &'a Ray> {
        self.pieces().flat_map(|(_, rays)| *rays)
    }

    /// The segment of the first ray.
    pub fn segment(&self) -> Segment<'a> {
        self.sweeps[0].pieces[0].0.segment
    }

    /// The times of the first and last ray.
    pub fn times(&self) -> [f64; 2] {
        [self.rays().next(), self.rays().next_back()]
            .map(|ray| ray.map_or(f64::NAN, |ray| ray.time))
    }
}

pub fn volumes<'a>(
    parts: &'a [Part<'a>],
    format: Format,
    rays_per_file: Option<NonZeroUsize>,
) -> Result<Vec<Volume<'a>>> {
    let (per_sweep, most_sweeps) = if format == Format::Uf {
        (UF_RAYS_PER_SWEEP, UF_SWEEPS_PER_FILE)
    } else {
        (usize::MAX, usize::MAX)
    };
    let per_file = rays_per_file.map_or(usize::MAX, NonZeroUsize::get);
    let mut volumes: Vec<Volume> = Vec::new();
    for part in parts {
        let (shape, mut rest) = (Shape::of(part)?, &part.rays[..]);
        while let Some(next) = rest.first() {
            // xradar sorts a whole file by time, so time must never go back within one.
            let continued = volumes.pop_if(|volume| {
                volume.shape == shape
                    && volume.times()[1] <= next.time
                    && volume.ray_count < per_file
                    && volume.sweeps.len() < most_sweeps
            });
            let mut volume = continued.unwrap_or_else(|| Volume {
                shape: shape.clone(),
                sweeps: Vec::new(),
                ray_count: 0,
            });
            let same_sweep = |sweep: &mut Sweep| {
                sweep.ray_count < per_sweep
                    && !part.is_scanning()
                    && (sweep.fixed_angle() - part.fixed_angle).abs() <= 0.5
            };
            let mut sweep = volume.sweeps.pop_if(same_sweep).unwrap_or_default();
            let room = rest.len().min(per_sweep - sweep.ray_count).min(per_file - volume.ray_count);
            let in_order =
                1 + rest[..room].windows(2).take_while(|pair| pair[0].time <= pair[1].time).count();
            let piece;
            (piece, rest) = rest.split_at(in_order);
            sweep.pieces.push((part, piece));
            sweep.ray_count += in_order;
            volume.sweeps.push(sweep);
            volume.ray_count += in_order;
            volumes.push(volume);
        }
    }
    Ok(volumes)
}
