//! Time-height panels for an antenna that stands still.

use std::collections::HashMap;
use std::fs::File;
use std::ops::Range;

use anyhow::{Context, Result};
use gamicscan::{Reader, memory};
use plotters::prelude::*;

use super::canvas::{self, LABEL_FONT};
use super::grid::{Axis, Grid, grids, ray_extents, usual_step};
use super::panel::{is_vertical, panels};
use super::place;
use crate::args::Plot;
use crate::part::{Part, is_scanning};
use crate::selection::span;
use crate::when;

const SIZE: (usize, usize) = (1200, 250);
/// In seconds. Ray times are whole numbers of these.
const MICROSECOND: f64 = 1e-6;
const MINUTE: i64 = 60_000;
const DAY: i64 = 1440 * MINUTE;

/// Ticks at round clock times within `span`, in milliseconds, and the format of their labels.
fn ticks(span: &Range<i64>) -> (Vec<i64>, &'static str) {
    let short = [10, 50, 100, 200, 500, 1000, 2000, 5000, 10_000, 15_000, 30_000];
    let minutes = [1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720].map(|count| count * MINUTE);
    let least = (span.end - span.start) / 11;
    let step = short
        .into_iter()
        .chain(minutes)
        .find(|&step| step >= least)
        .unwrap_or((least / DAY + 1) * DAY);
    let format = match step {
        ..1000 => "%H:%M:%S%.2f",
        1000..MINUTE => "%H:%M:%S",
        MINUTE..DAY => "%H:%M",
        _ => "%Y-%m-%d",
    };
    (
        (span.start.div_euclid(step)..=span.end.div_euclid(step))
            .map(|count| count * step)
            .filter(|tick| span.contains(tick))
            .collect(),
        format,
    )
}

fn times_of(part: &Part) -> Result<Vec<f64>> {
    Ok(memory::collect(part.rays.iter().map(|ray| ray.time))?)
}

/// Whether the library has means of `part`. It has none of a stare between scans.
fn has_means(part: &Part) -> Result<bool> {
    let is_raw = part.moments.iter().any(|moment| moment.is_raw_signal());
    Ok(!is_raw && !is_scanning(part.segment.scan_type()?) && !part.middle_ray().in_transition)
}

/// The time axis, and the grids of means over about one of its columns. `window` holds the rays.
fn mean_grids(
    reader: &Reader,
    parts: &[&Part],
    window: &Range<f64>,
    heights: &Axis,
) -> Result<(Axis, Vec<Grid>)> {
    // The seconds from ray to ray in each segment.
    let mut steps = HashMap::new();
    let mut edges = window.clone();
    let (mut averaged, mut drawn) = (Vec::new(), Vec::new());
    for &part in parts {
        let times = times_of(part)?;
        let step = usual_step(&times, 1.0)?;
        steps.insert(part.segment.index(), step);
        for time in times {
            edges = edges.start.min(time - step / 2.0)..edges.end.max(time + step / 2.0);
        }
        if has_means(part)? {
            averaged.push((part.segment, &part.moments[..]));
        } else {
            drawn.push(part);
        }
    }

    let axis = Axis { span: edges.start..edges.end.max(edges.start + 0.01), cells: SIZE.0 };
    let seconds = (axis.cell_width() * 1e3).ceil() / 1e3;
    let means = Part::of_means(reader, &averaged, seconds, window)?;
    drawn.extend(&means);

    let grids = grids(&drawn, axis.cells, heights, |part| {
        // A mean's rays lie anywhere in its interval, and each lasts until the next.
        let width = seconds + steps.get(&part.segment.index()).unwrap_or(&0.0);
        let extents = ray_extents(&times_of(part)?, width)?;
        Ok(memory::collect(extents.into_iter().map(|extent| [axis.cells_of(extent), 0..0]))?)
    })?;
    Ok((axis, grids))
}

pub fn draw(reader: &Reader, parts: &[&Part], args: &Plot, file: &File) -> Result<()> {
    let rays =
        span(parts.iter().flat_map(|part| &part.rays).map(|ray| ray.time)).context("no rays")?;
    let heights = Axis::of_ranges(parts, args.top, SIZE.1)?;
    let (times, grids) =
        mean_grids(reader, parts, &(*rays.start()..rays.end() + MICROSECOND), &heights)?;
    let panels = panels(grids, parts, &args.limits)?;

    let (first, last) = (when::utc(*rays.start())?, when::utc(*rays.end())?);
    let until = last.strftime(if first.date() == last.date() { "%T" } else { "%F %T" });
    let title = format!("{}: {} to {until} UTC", place(parts[0])?, first.strftime("%F %T"));
    let vertical = is_vertical(parts);
    let milliseconds = (times.span.start * 1e3) as i64..(times.span.end * 1e3) as i64;
    let (ticks, format) = ticks(&milliseconds);
    let label = |tick: &i64| {
        when::utc(*tick as f64 / 1e3)
            .map(|time| time.strftime(format).to_string())
            .unwrap_or_default()
    };

    canvas::render(file, &title, &panels, 1, SIZE, |area, panel| {
        canvas::chart(area)
            .build_cartesian_2d(
                milliseconds.clone().with_key_points(ticks.clone()),
                heights.span.clone(),
            )?
            .configure_mesh()
            .disable_mesh()
            .x_label_formatter(&label)
            .y_label_formatter(&canvas::tick)
            .y_labels(8)
            .x_desc("Time (UTC)")
            .y_desc(if vertical { "Height above radar (km)" } else { "Range (km)" })
            .label_style(LABEL_FONT)
            .draw()?;
        canvas::paint(area, panel, |x, y| Some((x, y)))
    })
}
