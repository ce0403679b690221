//! How the antenna moved: the scan type, and where one sweep ends and the next begins.

mod course;
mod holds;
mod pass;
mod track;

use std::ops::Range;

use self::course::Course;
pub use self::track::NEAR_ZENITH;
use self::track::{Aim, JITTER, median_angle, turn};
use super::direction::Direction;
use crate::error::Result;
use crate::format::choices::ScanType;
use crate::format::ray::Axis::{Azimuth, Elevation};
use crate::format::ray::RayHeader;
use crate::format::ray_field::GivenAngles;
use crate::memory::{push, with_capacity};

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
    /// The median azimuth of a fixed antenna, and 0 for any other.
    azimuth: f64,
}

impl Sweep {
    /// Where the antenna pointed, if it was vertical or fixed.
    pub(crate) fn direction(&self) -> Option<Direction> {
        matches!(self.scan_type, ScanType::Vertical | ScanType::Fixed)
            .then_some(Direction { azimuth: self.azimuth, elevation: self.fixed_angle })
    }
}

/// What the parameters and the options say of a segment's scan.
pub struct Plan {
    /// How the antenna scans if it moves.
    pub moving_type: ScanType,
    /// Where it was to start and to stop.
    pub elevations: [f64; 2],
    pub given_type: Option<ScanType>,
    pub given_angles: GivenAngles,
}

/// The aims of a segment's readable rays.
pub struct Angles {
    aims: Vec<Aim>,
    /// For each lost ray, the position in `aims` before which it lies.
    lost_before: Vec<usize>,
}

impl Angles {
    pub fn with_room(rays: usize) -> Result<Self> {
        Ok(Self { aims: with_capacity(rays)?, lost_before: Vec::new() })
    }

    /// Adds the next ray, which has no header if it is lost.
    pub fn push(&mut self, header: Option<&RayHeader>, given: GivenAngles) -> Result<()> {
        match header {
            Some(header) => push(&mut self.aims, aim_of(header, given)),
            None => push(&mut self.lost_before, self.aims.len()),
        }
    }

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

pub struct Pointing {
    pub scan_type: ScanType,
    pub sweeps: Vec<Sweep>,
    /// Rays counted within the segment, in order.
    transitions: Vec<Range<u64>>,
    /// Whether there are rays, and all their angles are exactly 0.
    pub reads_zero: bool,
}

impl Pointing {
    pub fn of(angles: &Angles, plan: &Plan) -> Result<Self> {
        if angles.aims.is_empty() {
            return Ok(Self::as_planned(plan, angles.ray(0)));
        }

        let course = match plan.given_type {
            Some(scan_type) => course::impose(&angles.aims, scan_type)?,
            None => course::detect(&angles.aims, plan.moving_type)?,
        };
        let mut transitions = Vec::new();
        for run in &course.transitions {
            push(&mut transitions, angles.ray(run.start)..angles.ray(run.end))?;
        }

        Ok(Self {
            scan_type: course.scan_type,
            sweeps: sweeps_along(&course, angles, plan.given_angles)?,
            transitions,
            reads_zero: angles.aims.iter().all(|aim| aim.azimuth == 0.0 && aim.elevation == 0.0),
        })
    }

    /// For a segment that has no rays, or only lost ones.
    fn as_planned(plan: &Plan, lost_rays: u64) -> Self {
        let [starts_upright, stops_upright] = plan.elevations.map(|planned| {
            (plan.given_angles.elevation.unwrap_or(planned) - 90.0).abs() <= NEAR_ZENITH.into()
        });
        let is_vertical = starts_upright && (plan.moving_type == ScanType::Ppi || stops_upright);
        let planned = if is_vertical { ScanType::Vertical } else { plan.moving_type };
        let scan_type = plan.given_type.unwrap_or(planned);

        let all_lost = Sweep {
            rays: 0..lost_rays,
            fixed_angle: f64::NAN,
            scan_type,
            is_sector: false,
            azimuth: 0.0,
        };
        let sweeps = if lost_rays == 0 { Vec::new() } else { vec![all_lost] };
        Self { scan_type, sweeps, transitions: Vec::new(), reads_zero: false }
    }

    /// The elevation of a segment that is called vertical against its angles.
    pub fn contrary_elevation(&self) -> Option<f64> {
        let elevation = self.sweeps.first()?.fixed_angle;
        let is_contrary = (elevation - 90.0).abs() > NEAR_ZENITH.into();
        (self.scan_type == ScanType::Vertical && is_contrary).then_some(elevation)
    }

    pub fn is_in_transition(&self, ray: u64) -> bool {
        let next = self.transitions.partition_point(|rays| rays.end <= ray);
        self.transitions.get(next).is_some_and(|rays| rays.contains(&ray))
    }
}

/// Lost rays count to the sweep before them.
fn sweeps_along(course: &Course, angles: &Angles, given: GivenAngles) -> Result<Vec<Sweep>> {
    let mut sweeps = Vec::new();
    let mut start = 0;
    for (index, leg) in course.legs.iter().enumerate() {
        let next = course.legs.get(index + 1);
        let aims = leg.start..next.map_or(angles.aims.len(), |next| next.start);
        let end = angles.ray(aims.end);
        let azimuth = match leg.scan_type {
            ScanType::Fixed => median_angle(aims, |ray| angles.aims[ray].azimuth)?.into(),
            _ => 0.0,
        };
        let fixed_axis = if leg.scan_type == ScanType::Rhi { Azimuth } else { Elevation };

        let sweep = Sweep {
            rays: start..end,
            fixed_angle: given.on(fixed_axis).unwrap_or(leg.fixed_angle.into()),
            scan_type: leg.scan_type,
            is_sector: leg.is_sector,
            azimuth,
        };
        push(&mut sweeps, sweep)?;
        start = end;
    }
    Ok(sweeps)
}
