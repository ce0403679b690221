//! How the antenna moved: the scan type, and where one sweep ends and the next begins.

use std::ops::Range;

use super::cached;
use super::segment::Segment;
use crate::error::{Result, reserve};
use crate::format::param_table::field;
use crate::format::ray::Axis::{Azimuth, Elevation};

/// Degrees from the zenith that still count as vertical.
const NEAR_ZENITH: f32 = 2.0;
/// Degrees of jitter that do not count as movement.
const JITTER: f32 = 0.5;
/// Degrees by which the fixed angle must change to start a new sweep.
const NEW_FIXED_ANGLE: f32 = 0.3;
/// Fewer rays than this are the antenna on its way, or its overshoot, and no sweep of their own.
const FEWEST_RAYS: usize = 5;

/// How the antenna moved during a segment.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ScanType {
    /// Within 2 degrees of the zenith.
    Vertical,
    /// Standing still elsewhere.
    Fixed,
    /// Turning in azimuth.
    Ppi,
    /// Moving in elevation.
    Rhi,
}

impl ScanType {
    /// `vertical`, `fixed`, `ppi` or `rhi`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Vertical => "vertical",
            Self::Fixed => "fixed",
            Self::Ppi => "ppi",
            Self::Rhi => "rhi",
        }
    }
}

/// One pass of the antenna.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sweep {
    /// Its rays, counted within the segment.
    pub rays: Range<u64>,
    /// The median azimuth of an RHI, and the median elevation otherwise, in degrees.
    pub fixed_angle: f64,
}

pub struct Pointing {
    scan_type: ScanType,
    sweeps: Vec<Sweep>,
}

/// A ray's angle on the axis that sweeps, and on the one that does not.
#[derive(Clone, Copy)]
struct Aim {
    moving: f32,
    fixed: f32,
}

/// The short way from one angle to another.
fn turn(from: f32, to: f32) -> f32 {
    (to - from + 180.0).rem_euclid(360.0) - 180.0
}

fn median_fixed_angle(aims: &[Aim]) -> f32 {
    let mut offsets: Vec<f32> = aims.iter().map(|aim| turn(aims[0].fixed, aim.fixed)).collect();
    let middle = offsets.len() / 2;
    aims[0].fixed + *offsets.select_nth_unstable_by(middle, f32::total_cmp).1
}

/// The length of the first pass: until the fixed angle changes, the antenna turns back, or the
/// circle is complete.
fn first_pass(aims: &[Aim]) -> usize {
    let (mut travelled, mut direction, mut furthest, mut mean_offset) =
        (0.0_f32, 0.0, (0, 0.0), 0.0);
    for (index, pair) in aims.windows(2).enumerate().map(|(before, pair)| (before + 1, pair)) {
        let offset = turn(aims[0].fixed, pair[1].fixed);
        travelled += turn(pair[0].moving, pair[1].moving);
        let half_a_step = travelled.abs() / index as f32 / 2.0;
        if (offset - mean_offset).abs() > NEW_FIXED_ANGLE || travelled.abs() >= 360.0 - half_a_step
        {
            return index;
        }
        mean_offset += (offset - mean_offset) / (index + 1) as f32;
        if direction == 0.0 && travelled.abs() > JITTER {
            direction = travelled.signum();
        }
        if travelled * direction > furthest.1 {
            furthest = (index, travelled * direction);
        } else if travelled * direction < furthest.1 - JITTER {
            return furthest.0 + 1;
        }
    }
    aims.len()
}

/// Where each sweep starts. Short passes join the sweep before them while they keep its fixed
/// angle, and the one after them otherwise.
fn sweep_starts(aims: &[Aim]) -> Vec<usize> {
    let (mut starts, mut position) = (vec![0], 0);
    // The fixed angle of the last sweep, once it has a full pass.
    let mut finished_at: Option<f32> = None;
    let mut last_start_has_pass = false;
    while position < aims.len() {
        let pass = &aims[position..][..first_pass(&aims[position..])];
        let (angle, is_short) = (median_fixed_angle(pass), pass.len() < FEWEST_RAYS);
        let overshoot = is_short
            && finished_at.is_some_and(|before| turn(before, angle).abs() <= NEW_FIXED_ANGLE);
        if !overshoot {
            starts.extend(finished_at.map(|_| position));
            finished_at = (!is_short).then_some(angle);
            last_start_has_pass = !is_short;
        }
        position += pass.len();
    }
    if !last_start_has_pass && starts.len() > 1 {
        starts.pop();
    }
    starts
}

impl Segment<'_> {
    /// How the antenna moved, going by the rays' angles, or by the parameters if there are none.
    pub fn scan_type(&self) -> Result<ScanType> {
        Ok(self.pointing()?.scan_type)
    }

    /// The sweeps, which together hold every ray once. A still or vertical antenna makes one.
    pub fn sweeps(&self) -> Result<&[Sweep]> {
        self.check_decodable()?;
        Ok(&self.pointing()?.sweeps)
    }

    fn pointing(&self) -> Result<&Pointing> {
        cached(&self.reader.pointing[self.index()], || self.find_pointing())
    }

    fn find_pointing(&self) -> Result<Pointing> {
        let (params, rays) = (&self.entry().params, self.file_rays());
        let moving_type =
            if params.unsigned(field::u64ScanMode) == 1 { ScanType::Rhi } else { ScanType::Ppi };
        let near_zenith = |elevation: f64| (elevation as f32 - 90.0).abs() <= NEAR_ZENITH;
        // Lost rays are left out, and later counted to the sweep before them.
        let (mut aims, mut numbers) = (Vec::<Aim>::new(), Vec::new());
        reserve(&mut aims, self.ray_count() as usize)?;
        reserve(&mut numbers, self.ray_count() as usize)?;
        let (mut vertical, mut moves, mut origin) = (true, false, None);
        self.reader.visit_headers(rays.clone(), |ray, header| {
            let Some(header) = header else { return Ok(()) };
            let aim =
                Aim { moving: header.angle(Azimuth) as f32, fixed: header.angle(Elevation) as f32 };
            let origin = *origin.get_or_insert([header.start(Azimuth), header.start(Elevation)]);
            vertical &= near_zenith(aim.fixed.into());
            moves |= [Azimuth, Elevation]
                .into_iter()
                .zip(origin)
                .any(|(axis, origin)| turn(origin as f32, header.stop(axis) as f32).abs() > JITTER);
            aims.push(aim);
            numbers.push(ray - rays.start);
            Ok(())
        })?;
        if aims.is_empty() {
            vertical = near_zenith(params.real(field::dEleStart))
                && (moving_type == ScanType::Ppi || near_zenith(params.real(field::dEleStop)));
            let all_lost = Sweep { rays: 0..self.ray_count(), fixed_angle: f64::NAN };
            let sweeps = (!rays.is_empty()).then_some(all_lost).into_iter().collect();
            return Ok(Pointing {
                scan_type: if vertical { ScanType::Vertical } else { moving_type },
                sweeps,
            });
        }
        let scan_type = match (vertical, moves) {
            (true, _) => ScanType::Vertical,
            (false, false) => ScanType::Fixed,
            (false, true) => moving_type,
        };
        if scan_type == ScanType::Rhi {
            aims.iter_mut().for_each(|aim| std::mem::swap(&mut aim.moving, &mut aim.fixed));
        }
        let mut bounds = if scan_type == moving_type { sweep_starts(&aims) } else { vec![0] };
        bounds.push(aims.len());
        let number = |bound: usize| {
            if bound == 0 { 0 } else { numbers.get(bound).copied().unwrap_or(self.ray_count()) }
        };
        let sweep = |bounds: &[usize]| {
            let angle = f64::from(median_fixed_angle(&aims[bounds[0]..bounds[1]]));
            let fixed_angle =
                if scan_type == ScanType::Rhi { angle.rem_euclid(360.0) } else { angle };
            Sweep { rays: number(bounds[0])..number(bounds[1]), fixed_angle }
        };
        Ok(Pointing { scan_type, sweeps: bounds.windows(2).map(sweep).collect() })
    }
}
