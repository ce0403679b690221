//! Time-height panels for an antenna that stands still.

use std::fs::File;
use std::ops::Range;

use anyhow::{Context, Result};
use gamicscan::{Reader, memory};
use plotters::prelude::*;

use super::axis::Axis;
use super::canvas::{self, LABEL_FONT};
use super::grid::{Grid, grids};
use super::panel::{is_vertical, panels};
use super::place;
use super::timeline::Timeline;
use crate::args::Plot;
use crate::part::{Part, is_scanning};
use crate::selection::span;
use crate::when;

const SIZE: (usize, usize) = (1200, 250);
/// For time without rays. It is well apart from the light grey of a V of zero.
const GREY: [u8; 3] = [160; 3];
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

/// Whether the library has means of `part`. It has none of a stare between scans.
fn has_means(part: &Part) -> Result<bool> {
    let is_raw = part.moments.iter().any(|moment| moment.is_raw_signal());
    Ok(!is_raw && !is_scanning(part.segment.scan_type()?) && !part.middle_ray().in_transition)
}

/// The grids of means over about one column of `timeline`. `window` holds the rays.
fn mean_grids(
    reader: &Reader,
    parts: &[&Part],
    window: &Range<f64>,
    timeline: &Timeline,
    heights: &Axis,
) -> Result<Vec<Grid>> {
    let (mut averaged, mut drawn) = (Vec::new(), Vec::new());
    for &part in parts {
        if has_means(part)? {
            averaged.push((part.segment, &part.moments[..]));
        } else {
            drawn.push(part);
        }
    }
    let means = Part::of_means(reader, &averaged, timeline.interval_seconds(), window)?;
    drawn.extend(&means);

    grids(&drawn, timeline.axis.cells, heights, |part| {
        Ok(memory::collect(part.rays.iter().map(|ray| [timeline.columns_at(ray.time), 0..0]))?)
    })
}

pub fn draw(reader: &Reader, parts: &[&Part], args: &Plot, file: &File) -> Result<()> {
    let rays =
        span(parts.iter().flat_map(|part| &part.rays).map(|ray| ray.time)).context("no rays")?;
    let heights = Axis::of_ranges(parts, args.top, SIZE.1)?;
    let timeline = Timeline::new(parts, SIZE.0)?;
    let window = *rays.start()..rays.end() + MICROSECOND;
    let grids = mean_grids(reader, parts, &window, &timeline, &heights)?;
    let panels = panels(grids, parts, &args.limits)?;

    let (first, last) = (when::utc(*rays.start())?, when::utc(*rays.end())?);
    let until = last.strftime(if first.date() == last.date() { "%T" } else { "%F %T" });
    let title = format!("{}: {} to {until} UTC", place(parts[0]), first.strftime("%F %T"));
    let vertical = is_vertical(parts);
    let times = &timeline.axis;
    let milliseconds = (times.span.start * 1e3) as i64..(times.span.end * 1e3) as i64;
    let (ticks, format) = ticks(&milliseconds);
    let label = |tick: &i64| {
        when::utc(*tick as f64 / 1e3)
            .map(|time| time.strftime(format).to_string())
            .unwrap_or_default()
    };

    canvas::render(file, &title, &panels, 1, SIZE, |area, panel| {
        let has_rays = &panel.grid.has_rays;
        let legend = if has_rays.contains(&false) { "; grey where there are no rays" } else { "" };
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
            .x_desc(format!("Time (UTC){legend}"))
            .y_desc(if vertical { "Height above radar (km)" } else { "Range (km)" })
            .label_style(LABEL_FONT)
            .draw()?;
        canvas::paint(
            area,
            panel,
            |x, y| if has_rays[x] { panel.colour_at(x, y) } else { Some(GREY) },
        )
    })
}
