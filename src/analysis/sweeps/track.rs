//! The angles of consecutive rays, in degrees, and arithmetic on them.

use std::ops::Range;

use crate::error::Result;
use crate::memory::collect;

/// Degrees from the zenith that still count as vertical.
pub const NEAR_ZENITH: f32 = 2.0;
/// Degrees of jitter that do not count as movement.
pub const JITTER: f32 = 0.5;
/// Degrees by which the fixed angle must change to start a new sweep.
pub const NEW_FIXED_ANGLE: f32 = 0.3;
/// Fewer rays than this are a wrong reading, an overshoot or the antenna on its way.
pub const FEWEST_RAYS: usize = 5;

/// Where one ray points.
#[derive(Clone, Copy)]
pub struct Aim {
    pub azimuth: f32,
    pub elevation: f32,
    /// Whether the antenna moved by more than [`JITTER`] during the ray.
    pub is_moving: bool,
}

impl Aim {
    pub fn zenith_distance(&self) -> f32 {
        (self.elevation - 90.0).abs()
    }

    pub fn is_vertical(&self) -> bool {
        self.zenith_distance() <= NEAR_ZENITH
    }
}

/// Rays seen as a scan: one axis moves, and the other is fixed for a sweep.
#[derive(Clone, Copy)]
pub struct Track<'a> {
    pub aims: &'a [Aim],
    /// Whether the axis that moves is elevation.
    pub is_rhi: bool,
}

impl Track<'_> {
    pub fn moving(&self, ray: usize) -> f32 {
        if self.is_rhi { self.aims[ray].elevation } else { self.aims[ray].azimuth }
    }

    pub fn fixed(&self, ray: usize) -> f32 {
        if self.is_rhi { self.aims[ray].azimuth } else { self.aims[ray].elevation }
    }

    /// The movement from one ray to another, the short way.
    pub fn step(&self, from: usize, to: usize) -> f32 {
        turn(self.moving(from), self.moving(to))
    }

    /// The median fixed angle of `rays`.
    pub fn level(&self, rays: Range<usize>) -> Result<f32> {
        median_angle(rays, |ray| self.fixed(ray))
    }
}

/// The short way from one angle to another. Both lie within one turn.
pub fn turn(from: f32, to: f32) -> f32 {
    match to - from {
        way if way >= 180.0 => way - 360.0,
        way if way < -180.0 => way + 360.0,
        way => way,
    }
}

/// The middle one of the angles of `rays`, which are not empty and may straddle north.
pub fn median_angle(rays: Range<usize>, angle_of: impl Fn(usize) -> f32) -> Result<f32> {
    let mut angles = collect(rays.map(angle_of))?;
    let middle = angles.len() / 2;
    let origin = angles[middle];
    let by_turn = |one: &f32, other: &f32| turn(origin, *one).total_cmp(&turn(origin, *other));
    Ok(*angles.select_nth_unstable_by(middle, by_turn).1)
}
