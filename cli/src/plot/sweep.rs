//! A plan view of a PPI sweep, or a section of an RHI.

use std::fs::File;
use std::ops::Range;

use anyhow::{Result, ensure};
use gamicscan::ScanType;
use gamicscan::memory;

use super::axis::Axis;
use super::canvas::{self, LABEL_FONT};
use super::grid::{Columns, grids};
use super::panel::panels;
use super::place;
use crate::args::Plot;
use crate::part::Part;
use crate::when;

const PLAN_SIZE: (usize, usize) = (520, 520);
const SECTION_SIZE: (usize, usize) = (1000, 320);
const ANGLES: Axis = Axis { span: 0.0..360.0, cells: 3600 };
/// In kilometres.
const TOP_OF_WEATHER: f64 = 20.0;
/// Four thirds of the Earth's radius in kilometres, which allows for standard refraction.
const EARTH: f64 = 4.0 / 3.0 * 6371.0;

/// The distance over the ground and the height of the point at `range` and `elevation`.
fn ground_and_height(range: f64, elevation: f64) -> (f64, f64) {
    let (up, along) = elevation.to_radians().sin_cos();
    let (x, y) = (range * along, EARTH + range * up);
    (EARTH * x.atan2(y), x.hypot(y) - EARTH)
}

/// The inverse of [`ground_and_height`].
fn range_and_elevation(ground: f64, height: f64) -> (f64, f64) {
    let (sine, cosine) = (ground / EARTH).sin_cos();
    let (x, y) = ((EARTH + height) * sine, (EARTH + height) * cosine - EARTH);
    (x.hypot(y), y.atan2(x).to_degrees())
}

/// The usual distance between neighbours among `positions`, or `alone` if there are none.
fn usual_step(positions: &[f64], alone: f64) -> Result<f64> {
    let steps = positions.windows(2).map(|pair| (pair[1] - pair[0]).abs());
    let mut steps = memory::collect(steps.filter(|&step| step > 0.0))?;
    Ok(match steps.len() {
        0 => alone,
        count => *steps.select_nth_unstable_by((count - 1) / 2, f64::total_cmp).1,
    })
}

/// The extent of each ray along the axis where `positions` lie. It is at least `width` wide, and
/// meets its neighbours halfway unless there is a gap.
fn ray_extents(positions: &[f64], width: f64) -> Result<Vec<Range<f64>>> {
    /// In widths. One lost ray makes a step of 2.
    const LONGEST_STEP: f64 = 1.8;

    let extent = |(at, &position): (usize, &f64)| {
        let neighbours = &positions[at.saturating_sub(1)..positions.len().min(at + 2)];
        let steps = neighbours.iter().map(|neighbour| neighbour - position);
        let near = steps.filter(|step| step.abs() <= LONGEST_STEP * width);
        let back = near.clone().fold(-width, f64::min);
        let forth = near.fold(width, f64::max);
        position + back / 2.0..position + forth / 2.0
    };
    Ok(memory::collect(positions.iter().enumerate().map(extent))?)
}

/// The angle columns of each ray: two runs where it straddles 0 degrees.
fn columns(part: &Part) -> Result<Vec<Columns>> {
    let angles = part
        .rays
        .iter()
        .map(|ray| if part.scan_type == ScanType::Rhi { ray.elevation } else { ray.azimuth });
    let unwound = angles.scan(0.0, |last: &mut f64, angle| {
        *last += (angle - *last + 180.0).rem_euclid(360.0) - 180.0;
        Some(*last)
    });
    let unwound = memory::collect(unwound)?;
    let extents = ray_extents(&unwound, usual_step(&unwound, 1.0)?)?;
    let wrapped = |extent: Range<f64>| {
        let turns = extent.start.div_euclid(360.0);
        [turns, turns + 1.0]
            .map(|turns| ANGLES.cells_of(extent.start - 360.0 * turns..extent.end - 360.0 * turns))
    };
    Ok(memory::collect(extents.into_iter().map(wrapped))?)
}

/// The ground distances and heights that an RHI covers, up to `top` or the top of any weather.
fn section_limits(part: &Part, reach: f64, top: Option<f64>) -> [Range<f64>; 2] {
    let ends = part.rays.iter().map(|ray| ground_and_height(reach, ray.elevation));
    let (grounds, heights) = (ends.clone().map(|end| end.0), ends.map(|end| end.1));
    let least_extent = reach / 20.0;
    let highest = heights.clone().fold(least_extent, f64::max).min(TOP_OF_WEATHER);
    [
        grounds.clone().fold(0.0, f64::min)..grounds.fold(least_extent, f64::max),
        heights.fold(0.0, f64::min)..top.unwrap_or(highest),
    ]
}

pub fn draw(part: &Part, args: &Plot, file: &File) -> Result<()> {
    let is_plan = part.scan_type == ScanType::Ppi;
    ensure!(!is_plan || args.top.is_none(), "a PPI has no height axis for --top");
    let size = if is_plan { PLAN_SIZE } else { SECTION_SIZE };
    let reach = Axis::of_ranges(&[part], None, 1)?.span.end;

    let slope = part.fixed_angle.to_radians();
    let [across, up] = if is_plan {
        [(); 2].map(|()| -reach * slope.cos().abs()..reach * slope.cos().abs())
    } else {
        section_limits(part, reach, args.top)
    };
    let (across, up) = (Axis { span: across, cells: size.0 }, Axis { span: up, cells: size.1 });

    // No cell is smaller than a pixel, or some would fall between two pixels and not be seen.
    let ranges = if is_plan {
        Axis { span: 0.0..reach, cells: size.0 / 2 }
    } else {
        let pixel = across.cell_width().max(up.cell_width());
        Axis { span: 0.0..reach, cells: ((reach / pixel) as usize).clamp(1, size.0) }
    };
    let panels = panels(grids(&[part], ANGLES.cells, &ranges, columns)?, &[part], &args.limits)?;

    let cell_at = |x: usize, y: usize| {
        let (x, y) = (across.centre(x), up.centre(y));
        let arc = x.hypot(y) / EARTH;
        let (range, angle) = if is_plan {
            (EARTH * arc.sin() / (slope + arc).cos().abs(), x.atan2(y).to_degrees())
        } else {
            range_and_elevation(x, y)
        };
        ANGLES.cell_of(angle.rem_euclid(360.0)).zip(ranges.cell_of(range))
    };

    let (view, labels, in_a_row) = if is_plan {
        ("PPI at elevation", ["East of radar (km)", "North of radar (km)"], 3)
    } else {
        ("RHI at azimuth", ["Distance from radar (km)", "Height above radar (km)"], 1)
    };
    let title = format!(
        "{}: {view} {:.1}°, {} UTC",
        place(part),
        part.fixed_angle,
        when::utc(part.rays[0].time)?.strftime("%F %T")
    );
    canvas::render(file, &title, &panels, in_a_row, size, |area, panel| {
        canvas::chart(area)
            .build_cartesian_2d(across.span.clone(), up.span.clone())?
            .configure_mesh()
            .disable_mesh()
            .x_label_formatter(&canvas::tick)
            .y_label_formatter(&canvas::tick)
            .x_desc(labels[0])
            .y_desc(labels[1])
            .label_style(LABEL_FONT)
            .draw()?;
        canvas::paint(area, panel, |x, y| {
            let (column, row) = cell_at(x, y)?;
            panel.colour_at(column, row)
        })
    })
}
