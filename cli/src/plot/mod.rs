//! `gscan plot`: chooses the view, and averages the rays for it.

mod canvas;
mod grid;
mod sweep;
mod time_height;

use std::ops::Range;

use anyhow::{Context, Result, ensure};
use gamicscan::Reader;

use self::grid::{Axis, Grid};
use crate::args::Plot;
use crate::selection::{self, Part, Ray};
use crate::staged::has_extension;
use crate::{Outcome, console, staged};

/// The radar and site, for a title.
fn place(part: &Part) -> Result<String> {
    let names = [part.segment.text("radarId")?, part.segment.text("radarLoc")?];
    let shown: Vec<String> = names
        .iter()
        .filter(|name| !name.is_empty())
        .map(|name| name.replace(char::is_control, " "))
        .collect();
    Ok(if shown.is_empty() { "Unnamed radar".into() } else { shown.join(", ") })
}

/// The extent of each gate of `part`, in kilometres.
fn gate_extents(part: &Part) -> Result<Vec<Range<f64>>> {
    let half = part.segment.number("gate_spacing", 0)? / 2.0;
    Ok(part
        .segment
        .ranges()?
        .iter()
        .map(|centre| (centre - half) / 1000.0..(centre + half) / 1000.0)
        .collect())
}

/// From the radar to the end of the furthest gate of `parts`, in kilometres.
fn range_axis(parts: &[&Part], cells: usize) -> Result<Axis> {
    let ends = parts.iter().map(|part| Ok(gate_extents(part)?.last().map_or(0.0, |gate| gate.end)));
    let reach = ends.collect::<Result<Vec<f64>>>()?.into_iter().fold(1e-3, f64::max);
    Ok(Axis { span: 0.0..reach, cells })
}

/// The extent of each ray along the axis where `positions` lie. Neighbours meet halfway, unless
/// they are so far apart that there is a gap. A lone ray is `alone` wide.
fn ray_extents(positions: &[f64], alone: f64) -> Vec<Range<f64>> {
    let mut steps: Vec<f64> = positions
        .windows(2)
        .map(|pair| (pair[1] - pair[0]).abs())
        .filter(|&step| step > 0.0)
        .collect();
    steps.sort_unstable_by(f64::total_cmp);
    let usual = steps.get(steps.len().saturating_sub(1) / 2).copied().unwrap_or(alone);
    let extent = |(at, &position): (usize, &f64)| {
        let neighbours = [at.checked_sub(1), Some(at + 1)]
            .map(|other| positions.get(other?).map(|other| other - position));
        let near = neighbours.into_iter().flatten().filter(|step| step.abs() <= 1.8 * usual);
        let (back, forth) = near.fold((-usual, usual), |(back, forth): (f64, f64), step| {
            (back.min(step), forth.max(step))
        });
        position + back / 2.0..position + forth / 2.0
    };
    positions.iter().enumerate().map(extent).collect()
}

/// One grid for each moment of `parts`. `columns_of` gives the columns of every ray of a part.
fn average(
    parts: &[&Part],
    columns: usize,
    rows: &Axis,
    columns_of: impl Fn(&Part) -> Vec<Vec<Range<usize>>>,
) -> Result<Vec<Grid>> {
    let (mut grids, mut buffer) = (Vec::<Grid>::new(), Vec::new());
    let bar = console::progress("Plotting", Some(parts.iter().map(|part| part.rays.len()).sum()));
    for part in parts {
        let mut grid_of = |quantity| {
            grids.iter().position(|grid| grid.quantity == quantity).unwrap_or_else(|| {
                grids.push(Grid::new(quantity, columns, rows.cells));
                grids.len() - 1
            })
        };
        let targets: Vec<usize> =
            part.moments.iter().map(|moment| grid_of(moment.quantity)).collect();
        let gate_rows: Vec<_> =
            gate_extents(part)?.into_iter().map(|extent| rows.cells_of(extent)).collect();
        let mut ray_columns = columns_of(part).into_iter();
        let add = |_: &Ray, values: &[&[f32]]| {
            for columns in ray_columns.next().unwrap_or_default() {
                targets.iter().zip(values).for_each(|(&grid, values)| {
                    grids[grid].add(columns.clone(), &gate_rows, values)
                });
            }
            bar.inc(1);
            Ok(())
        };
        part.for_each_ray(
            &part.rays,
            &mut buffer,
            |names, rays, out| part.segment.read_moments(names, rays, out),
            add,
        )?;
    }
    Ok(grids)
}

pub fn run(reader: &Reader, args: &Plot) -> Result<Outcome> {
    ensure!(has_extension(&args.output, "png"), "the output's name must end in .png");
    staged::ensure_writable(&args.output, std::slice::from_ref(&args.file), args.force)?;
    let (parts, outcome) = selection::select(reader, &args.filter, &["Z", "V", "W"])?;
    let (sweeps, still): (Vec<&Part>, Vec<&Part>) =
        parts.iter().partition(|part| part.is_scanning());
    let index = args.sweep.or(still.is_empty().then_some(0));
    let sweep = index.map(|index| {
        sweeps.get(index).with_context(|| {
            format!(
                "there is no sweep {index}: the chosen rays make {} PPI or RHI sweeps",
                sweeps.len()
            )
        })
    });
    let sweep = sweep.transpose()?;
    if args.sweep.is_none() && sweeps.len() > usize::from(still.is_empty()) {
        let drawn = if still.is_empty() { "only the first is drawn" } else { "they are not drawn" };
        console::message(&format!(
            "note: there are {} PPI or RHI sweeps and {drawn}; --sweep picks one",
            sweeps.len()
        ));
    }
    staged::write(&args.output, args.force, |file| match sweep {
        Some(sweep) => sweep::draw(sweep, file),
        None => time_height::draw(&still, file),
    })?;
    console::data(&args.output.to_string_lossy())?;
    Ok(outcome)
}
