//! From the angles of a segment's rays to its scan type, its sweeps and the rays in transition.

use std::ops::Range;

use super::holds::{self, Hold};
use super::track::{Aim, JITTER, NEAR_ZENITH, Track, median_angle, turn};
use crate::error::Result;
use crate::format::choices::ScanType;
use crate::memory::push;

/// An antenna is at rest if no more than one ray in this many points elsewhere.
const FEW: usize = 10;
/// A sweep of this many rays was meant, however many rays at rest surround it.
const DELIBERATE_SWEEP: usize = 60;

/// A sweep, in positions among the aims.
pub struct Leg {
    pub start: usize,
    pub scan_type: ScanType,
    pub is_sector: bool,
    pub fixed_angle: f32,
}

pub struct Course {
    pub scan_type: ScanType,
    /// At least one. Each ends where the next starts.
    pub legs: Vec<Leg>,
    /// In order.
    pub transitions: Vec<Range<usize>>,
}

/// The course through `aims`, which are not empty. A moving antenna scans as `moving_type`.
pub fn detect(aims: &[Aim], moving_type: ScanType) -> Result<Course> {
    let off_zenith = aims.iter().filter(|aim| !aim.is_vertical()).count();
    if off_zenith == 0 {
        return at_rest(aims, ScanType::Vertical);
    }

    let track = Track { aims, is_rhi: moving_type == ScanType::Rhi };
    let holds = holds::all(track)?;
    let is_deliberate = |hold: &Hold| {
        hold.scan_type == moving_type
            && (hold.is_full_circle || (hold.is_wide && hold.rays.len() >= DELIBERATE_SWEEP))
    };
    if holds.iter().any(is_deliberate) {
        return scanning(track, &holds, moving_type);
    }

    let holds_only_zenith = holds.iter().all(|hold| hold.scan_type == ScanType::Vertical);
    if off_zenith * FEW <= aims.len() || (holds_only_zenith && off_zenith * 2 < aims.len()) {
        return at_rest(aims, ScanType::Vertical);
    }

    let rest = Rest::of(aims, ScanType::Fixed)?;
    if aims.iter().filter(|aim| rest.is_left_by(aim)).count() * FEW <= aims.len() {
        return at_rest(aims, ScanType::Fixed);
    }
    scanning(track, &holds, moving_type)
}

/// The course through `aims`, which are not empty, with `scan_type` for every sweep.
pub fn impose(aims: &[Aim], scan_type: ScanType) -> Result<Course> {
    if matches!(scan_type, ScanType::Vertical | ScanType::Fixed) {
        return at_rest(aims, scan_type);
    }

    let track = Track { aims, is_rhi: scan_type == ScanType::Rhi };
    let mut holds = holds::passes(track)?;
    holds.iter_mut().for_each(|hold| hold.scan_type = scan_type);
    scanning(track, &holds, scan_type)
}

/// Where an antenna that does not scan points.
struct Rest {
    scan_type: ScanType,
    azimuth: f32,
    elevation: f32,
}

impl Rest {
    fn of(aims: &[Aim], scan_type: ScanType) -> Result<Self> {
        let elevation = median_angle(0..aims.len(), |ray| aims[ray].elevation)?;
        let azimuth = match scan_type {
            ScanType::Vertical => 0.0,
            _ => median_angle(0..aims.len(), |ray| aims[ray].azimuth)?,
        };
        Ok(Self { scan_type, azimuth, elevation })
    }

    fn is_left_by(&self, aim: &Aim) -> bool {
        if self.scan_type == ScanType::Vertical {
            return aim.zenith_distance() > NEAR_ZENITH;
        }
        aim.is_moving
            || turn(self.azimuth, aim.azimuth).abs() > JITTER
            || turn(self.elevation, aim.elevation).abs() > JITTER
    }
}

fn at_rest(aims: &[Aim], scan_type: ScanType) -> Result<Course> {
    let rest = Rest::of(aims, scan_type)?;
    let away = || (0..aims.len()).filter(|&ray| rest.is_left_by(&aims[ray]));

    // Where most angles contradict an imposed type, they say nothing about single rays.
    let mut transitions = Vec::new();
    if 2 * away().count() < aims.len() {
        away().try_for_each(|ray| mark(&mut transitions, ray..ray + 1))?;
    }

    let leg = Leg { start: 0, scan_type, is_sector: false, fixed_angle: rest.elevation };
    Ok(Course { scan_type, legs: vec![leg], transitions })
}

/// One leg for each hold. The rays between two holds go to the later.
fn scanning(track: Track, holds: &[Hold], scan_type: ScanType) -> Result<Course> {
    let ray_count = track.aims.len();
    let mut course = Course { scan_type, legs: Vec::new(), transitions: Vec::new() };
    if holds.is_empty() {
        let fixed_angle = track.level(0..ray_count)?;
        let is_sector = scan_type == ScanType::Ppi;
        course.legs.push(Leg { start: 0, scan_type, is_sector, fixed_angle });
        return Ok(course);
    }

    let mut start = 0;
    for hold in holds {
        let held = Track { is_rhi: hold.scan_type == ScanType::Rhi, ..track };
        let fixed_angle = held.level(hold.rays.clone())?;
        let strays = |&ray: &usize| match hold.scan_type {
            ScanType::Vertical => !track.aims[ray].is_vertical(),
            _ => turn(fixed_angle, held.fixed(ray)).abs() > JITTER,
        };

        mark(&mut course.transitions, start..hold.rays.start)?;
        for ray in hold.rays.clone().filter(strays) {
            mark(&mut course.transitions, ray..ray + 1)?;
        }

        let is_sector = hold.scan_type == ScanType::Ppi && !hold.is_full_circle;
        push(&mut course.legs, Leg { start, scan_type: hold.scan_type, is_sector, fixed_angle })?;
        start = hold.rays.end;
    }
    mark(&mut course.transitions, start..ray_count)?;
    Ok(course)
}

fn mark(transitions: &mut Vec<Range<usize>>, rays: Range<usize>) -> Result<()> {
    match transitions.last_mut() {
        Some(last) if last.end == rays.start => last.end = rays.end,
        _ if rays.is_empty() => {}
        _ => push(transitions, rays)?,
    }
    Ok(())
}
