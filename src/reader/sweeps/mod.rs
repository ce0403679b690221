//! How the antenna moved: the scan type, and where one sweep ends and the next begins.
//!
//! This file fetches the angles. The others are pure functions of them.

mod course;
mod holds;
mod pass;
mod track;

use std::ops::Range;

use self::course::Course;
pub use self::track::NEAR_ZENITH;
use self::track::{Aim, JITTER, turn};
use super::cached;
use super::headers::Detail;
use super::segment::Segment;
use crate::error::Result;
pub use crate::format::choices::ScanType;
use crate::format::param_table::field;
use crate::format::ray::Axis::{Azimuth, Elevation};
use crate::format::ray::RayHeader;
use crate::format::ray_field::{GivenAngles, RayField};
use crate::memory::{push, reserve};

/// The `u64ScanMode` of an antenna that moves in elevation.
const RHI_MODE: u64 = 1;

/// One pass of the antenna.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sweep {
    /// Its rays, counted within the segment.
    pub rays: Range<u64>,
    /// The median azimuth of an RHI, and the median elevation otherwise, in degrees.
    pub fixed_angle: f64,
    /// That of its segment, except for a vertical or fixed stare between scans.
    pub scan_type: ScanType,
    /// Whether it is a PPI that does not go round. A blanked sector within the turn is no gap.
    pub is_sector: bool,
}

pub struct Pointing {
    scan_type: ScanType,
    sweeps: Vec<Sweep>,
    /// Rays counted within the segment, in order.
    transitions: Vec<Range<u64>>,
    /// Whether there are rays, and all their angles are exactly 0.
    reads_zero: bool,
    /// A sentence on the first damage among the rays.
    warning: Option<String>,
}

impl Pointing {
    pub fn reads_zero(&self) -> bool {
        self.reads_zero
    }

    /// The elevation of a segment that is called vertical against its angles.
    pub fn contrary_elevation(&self) -> Option<f64> {
        let elevation = self.sweeps.first()?.fixed_angle;
        let is_contrary = (elevation - 90.0).abs() > NEAR_ZENITH.into();
        (self.scan_type == ScanType::Vertical && is_contrary).then_some(elevation)
    }

    fn is_in_transition(&self, ray: u64) -> bool {
        let next = self.transitions.partition_point(|rays| rays.end <= ray);
        self.transitions.get(next).is_some_and(|rays| rays.contains(&ray))
    }
}

/// The aims of a segment's readable rays.
#[derive(Default)]
struct Readable {
    aims: Vec<Aim>,
    /// For each lost ray, the position in `aims` before which it lies.
    lost_before: Vec<usize>,
}

impl Readable {
    /// The ray at `position` in `aims`, or the number of rays at its end.
    fn ray(&self, position: usize) -> u64 {
        (position + self.lost_before.partition_point(|&lost| lost <= position)) as u64
    }
}

fn aim_of(header: &RayHeader, given: GivenAngles) -> Aim {
    let moves = |axis| {
        let during_ray = turn(header.start(axis) as f32, header.stop(axis) as f32);
        given.on(axis).is_none() && during_ray.abs() > JITTER
    };
    let angle = |axis| given.on(axis).unwrap_or_else(|| header.angle(axis)) as f32;
    Aim {
        azimuth: angle(Azimuth),
        elevation: angle(Elevation),
        is_moving: moves(Azimuth) || moves(Elevation),
    }
}

impl<'a> Segment<'a> {
    /// How the antenna moved, going by the rays' angles, or by the parameters if there are none.
    pub fn scan_type(&self) -> Result<ScanType> {
        Ok(self.checked_pointing()?.scan_type)
    }

    /// The sweeps, which together hold every ray once. A still or vertical antenna makes one.
    pub fn sweeps(&self) -> Result<&[Sweep]> {
        self.check_decodable()?;
        Ok(&self.checked_pointing()?.sweeps)
    }

    /// A function from a ray, numbered through the file, and its header to its value of `field`.
    /// It gives NaN for the time.
    pub(super) fn values_of(
        &self,
        field: RayField,
    ) -> Result<impl Fn(u64, &RayHeader) -> f64 + use<'a>> {
        let pointing =
            matches!(field, RayField::Transition).then(|| self.pointing()).transpose()?;
        let first_ray = self.file_rays().start;
        let given = self.reader.options().angles;
        Ok(move |ray: u64, header: &RayHeader| match pointing {
            Some(pointing) => f64::from(pointing.is_in_transition(ray - first_ray)),
            None => field.of(header, given).unwrap_or(f64::NAN),
        })
    }

    fn checked_pointing(&self) -> Result<&Pointing> {
        let pointing = self.pointing()?;
        Ok(self.reader.checked(pointing, pointing.warning.clone())?.value)
    }

    pub(super) fn pointing(&self) -> Result<&'a Pointing> {
        cached(&self.reader.pointing[self.index()], || self.find_pointing())
    }

    fn find_pointing(&self) -> Result<Pointing> {
        let options = self.reader.options();
        let mut readable = Readable::default();
        reserve(&mut readable.aims, self.ray_count() as usize)?;
        let warning =
            self.reader.visit_headers(self.file_rays(), Detail::StampAndAngles, |_, header| {
                match header {
                    Some(header) => push(&mut readable.aims, aim_of(header, options.angles)),
                    None => push(&mut readable.lost_before, readable.aims.len()),
                }
            })?;
        if readable.aims.is_empty() {
            return Ok(self.pointing_without_angles(warning));
        }

        let course = match options.scan_type {
            Some(scan_type) => course::impose(&readable.aims, scan_type)?,
            None => course::detect(&readable.aims, self.moving_type())?,
        };
        let mut transitions = Vec::new();
        for run in &course.transitions {
            push(&mut transitions, readable.ray(run.start)..readable.ray(run.end))?;
        }

        Ok(Pointing {
            scan_type: course.scan_type,
            sweeps: self.sweeps_along(&course, &readable)?,
            transitions,
            reads_zero: readable.aims.iter().all(|aim| aim.azimuth == 0.0 && aim.elevation == 0.0),
            warning,
        })
    }

    /// Lost rays count to the sweep before them.
    fn sweeps_along(&self, course: &Course, readable: &Readable) -> Result<Vec<Sweep>> {
        let mut sweeps = Vec::new();
        let mut start = 0;
        for (index, leg) in course.legs.iter().enumerate() {
            let next = course.legs.get(index + 1);
            let end = next.map_or(self.ray_count(), |next| readable.ray(next.start));
            let fixed_axis = if leg.scan_type == ScanType::Rhi { Azimuth } else { Elevation };
            let given = self.reader.options().angles.on(fixed_axis);

            let sweep = Sweep {
                rays: start..end,
                fixed_angle: given.unwrap_or(leg.fixed_angle.into()),
                scan_type: leg.scan_type,
                is_sector: leg.is_sector,
            };
            push(&mut sweeps, sweep)?;
            start = end;
        }
        Ok(sweeps)
    }

    fn moving_type(&self) -> ScanType {
        match self.entry().params.unsigned(field::u64ScanMode) {
            RHI_MODE => ScanType::Rhi,
            _ => ScanType::Ppi,
        }
    }

    /// For a segment that has no rays, or only lost ones.
    fn pointing_without_angles(&self, warning: Option<String>) -> Pointing {
        let options = self.reader.options();
        let is_zenith = |field| {
            let elevation = options.angles.elevation.unwrap_or(self.entry().params.real(field));
            (elevation - 90.0).abs() <= NEAR_ZENITH.into()
        };
        let is_vertical = is_zenith(field::dEleStart)
            && (self.moving_type() == ScanType::Ppi || is_zenith(field::dEleStop));
        let planned = if is_vertical { ScanType::Vertical } else { self.moving_type() };
        let scan_type = options.scan_type.unwrap_or(planned);

        let rays = 0..self.ray_count();
        let all_lost = Sweep { rays, fixed_angle: f64::NAN, scan_type, is_sector: false };
        let sweeps = if all_lost.rays.is_empty() { Vec::new() } else { vec![all_lost] };
        Pointing { scan_type, sweeps, transitions: Vec::new(), reads_zero: false, warning }
    }
}
