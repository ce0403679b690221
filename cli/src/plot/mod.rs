//! `gscan plot`: chooses the view, and averages the rays for it.

mod canvas;
mod grid;
mod sweep;
mod time_height;

use std::ops::Range;

use anyhow::{Context, Result, ensure};
use gamicscan::memory;
use gamicscan::{Reader, ScanType};

use self::grid::{Axis, Grid, Stack};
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
fn ray_extents(positions: &[f64], alone: f64) -> Result<Vec<Range<f64>>> {
    let steps = positions.windows(2).map(|pair| (pair[1] - pair[0]).abs());
    let mut steps = memory::collect(steps.filter(|&step| step > 0.0))?;
    let usual = match steps.len() {
        0 => alone,
        count => *steps.select_nth_unstable_by((count - 1) / 2, f64::total_cmp).1,
    };
    let extent = |(at, &position): (usize, &f64)| {
        let neighbours = [at.checked_sub(1), Some(at + 1)]
            .map(|other| positions.get(other?).map(|other| other - position));
        let near = neighbours.into_iter().flatten().filter(|step| step.abs() <= 1.8 * usual);
        let (back, forth) = near.fold((-usual, usual), |(back, forth): (f64, f64), step| {
            (back.min(step), forth.max(step))
        });
        position + back / 2.0..position + forth / 2.0
    };
    Ok(memory::collect(positions.iter().enumerate().map(extent))?)
}

/// The columns that a ray covers: two runs where it straddles the end of a circular axis.
type Columns = [Range<usize>; 2];

/// One grid for each moment of `parts`. `columns_of` gives the columns of every ray of a part.
fn average(
    parts: &[&Part],
    columns: usize,
    rows: &Axis,
    columns_of: impl Fn(&Part) -> Result<Vec<Columns>>,
) -> Result<Vec<Grid>> {
    let mut grids = Vec::<Grid>::new();
    let mut buffer = Vec::new();
    let bar = console::progress("Plotting", Some(parts.iter().map(|part| part.rays.len()).sum()));
    for part in parts {
        let gate_rows: Vec<_> =
            gate_extents(part)?.into_iter().map(|extent| rows.cells_of(extent)).collect();
        let mut stacks = Vec::new();
        for quantity in part.moments.iter().map(|moment| moment.quantity) {
            let known = grids.iter().position(|grid| grid.quantity == quantity);
            let grid = known.unwrap_or(grids.len());
            if known.is_none() {
                grids.push(Grid::new(quantity, columns, rows.cells)?);
            }
            stacks.push((grid, Stack::new(quantity, gate_rows.len())));
        }

        // A long recording has many rays in a column, and adding gate to gate is the cheap step.
        let ray_columns = columns_of(part)?;
        let mut done = 0;
        let mut stacked = 0;
        let add = |_: &Ray, values: &[&[f32]]| {
            stacks.iter_mut().zip(values).for_each(|((_, stack), values)| stack.add(values));
            let covered = &ray_columns[done];
            done += 1;
            stacked += 1;
            if ray_columns.get(done) == Some(covered) {
                return Ok(());
            }

            for (grid, stack) in &mut stacks {
                for column in covered.iter().cloned().flatten() {
                    grids[*grid].add(column, &gate_rows, stack);
                }
                stack.clear();
            }
            bar.inc(std::mem::take(&mut stacked));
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

/// The parts to draw: one sweep, or every stare.
fn choose<'a>(parts: &'a [Part<'a>], sweep: Option<usize>) -> Result<Vec<&'a Part<'a>>> {
    let mut sweeps = Vec::new();
    for part in parts {
        if matches!(part.segment.scan_type()?, ScanType::Ppi | ScanType::Rhi) {
            sweeps.push(part);
        }
    }
    let count = sweeps.len();
    if let Some(index) = sweep {
        let missing =
            || format!("there is no sweep {index}: the chosen rays make {count} PPI or RHI sweeps");
        return Ok(vec![sweeps.get(index).with_context(missing)?]);
    }

    let (scans, stares): (Vec<&Part>, Vec<&Part>) =
        parts.iter().partition(|part| part.is_scanning());
    let rays = |parts: &[&Part]| parts.iter().map(|part| part.rays.len()).sum::<usize>();
    let draws_stares = count < parts.len() || rays(&stares) > rays(&scans);
    let (chosen, left_out, fate) = if draws_stares {
        (stares, scans.len(), "the antenna's stares are drawn instead")
    } else {
        (vec![sweeps[0]], count - 1, "only the first is drawn")
    };
    if left_out > 0 {
        console::message(&format!(
            "note: there are {count} PPI or RHI sweeps and {fate}; --sweep picks one"
        ));
    }
    Ok(chosen)
}

pub fn run(reader: &Reader, args: &Plot) -> Result<Outcome> {
    ensure!(has_extension(&args.output, "png"), "the output's name must end in .png");
    staged::ensure_writable(&args.output, std::slice::from_ref(&args.file), args.force)?;
    let (mut parts, outcome) = selection::select(reader, &args.filter, &["Z", "V", "W"])?;
    for part in parts.iter_mut().filter(|part| part.rays.iter().any(|ray| !ray.in_transition)) {
        part.rays.retain(|ray| !ray.in_transition);
    }

    for note in reader.value_notes()? {
        console::message(&format!("note: {note}"));
    }

    let chosen = choose(&parts, args.sweep)?;
    staged::write(&args.output, args.force, |file| match chosen[..] {
        [sweep] if sweep.is_scanning() => sweep::draw(sweep, file),
        _ => time_height::draw(&chosen, file),
    })?;
    console::data(&args.output.to_string_lossy())?;
    Ok(outcome)
}
