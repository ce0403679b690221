//! Time-height panels for an antenna that stands still.

use std::fs::File;
use std::ops::Range;

use anyhow::{Context, Result};
use gamicscan::ScanType;
use gamicscan::memory;
use plotters::prelude::*;

use super::canvas::{self, LABEL_FONT};
use super::grid::Axis;
use super::{average, place, range_axis, ray_extents};
use crate::selection::{Part, span, span_of_all};
use crate::when;

const SIZE: (usize, usize) = (1200, 250);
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

fn time_extents(part: &Part) -> Result<Vec<Range<f64>>> {
    ray_extents(&memory::collect(part.rays.iter().map(|ray| ray.time))?, 1.0)
}

pub fn draw(parts: &[&Part], file: &File) -> Result<()> {
    let mut spans = Vec::new();
    for part in parts {
        let ends = time_extents(part)?.into_iter().flat_map(|extent| [extent.start, extent.end]);
        spans.push(span(ends));
    }
    let edges = span_of_all(&spans).context("no rays")?;
    let times = Axis { span: *edges.start()..edges.end().max(edges.start() + 0.01), cells: SIZE.0 };
    let heights = range_axis(parts, SIZE.1)?;
    let grids = average(parts, times.cells, &heights, |part| {
        Ok(memory::collect(
            time_extents(part)?.into_iter().map(|extent| [times.cells_of(extent), 0..0]),
        )?)
    })?;

    let rays =
        span(parts.iter().flat_map(|part| &part.rays).map(|ray| ray.time)).context("no rays")?;
    let (first, last) = (when::utc(*rays.start())?, when::utc(*rays.end())?);
    let until = last.strftime(if first.date() == last.date() { "%T" } else { "%F %T" });
    let title = format!("{}: {} to {until} UTC", place(parts[0])?, first.strftime("%F %T"));
    let vertical = parts.iter().all(|part| part.scan_type == ScanType::Vertical);
    let milliseconds = (times.span.start * 1e3) as i64..(times.span.end * 1e3) as i64;
    let (ticks, format) = ticks(&milliseconds);
    let label = |tick: &i64| {
        when::utc(*tick as f64 / 1e3)
            .map(|time| time.strftime(format).to_string())
            .unwrap_or_default()
    };

    canvas::render(file, &title, (grids.len(), 1), SIZE, |areas| {
        for (area, grid) in areas.iter().zip(&grids) {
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
            canvas::paint(area, grid, |x, y| Some((x, y)))?;
        }
        Ok(())
    })
}
