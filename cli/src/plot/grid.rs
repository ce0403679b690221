//! Lays rays out on a grid of fixed size, so that memory does not grow with the file.

use std::ops::Range;

use anyhow::Result;
use gamicscan::{Quantity, gate_mean, memory};

use super::axis::Axis;
use super::rows::gates_of_rows;
use crate::console;
use crate::part::Part;

/// The columns that a ray covers: two runs where it straddles the end of a circular axis.
pub type Columns = [Range<usize>; 2];

/// One moment, with columns along the rays and rows along the gates. NaN is no data.
pub struct Grid {
    pub quantity: &'static Quantity,
    rows: usize,
    pub values: Vec<f32>,
    /// For each column, whether any ray covers it.
    pub has_rays: Vec<bool>,
}

impl Grid {
    pub fn at(&self, column: usize, row: usize) -> f32 {
        self.values[column * self.rows + row]
    }

    /// Shows a ray in `column`; `profile` has its value in each row.
    fn set(&mut self, column: usize, profile: &[f32]) {
        self.values[column * self.rows..][..self.rows].copy_from_slice(profile);
        self.has_rays[column] = true;
    }
}

/// One grid for each moment of `parts`. `columns_of` gives the columns of every ray of a part.
///
/// A cell shows the last ray that covers it, and the mean of the gates that are centred in it.
pub fn grids(
    parts: &[&Part],
    columns: usize,
    rows: &Axis,
    columns_of: impl Fn(&Part) -> Result<Vec<Columns>>,
) -> Result<Vec<Grid>> {
    let mut grids = Vec::<Grid>::new();
    let (mut buffer, mut profile) = (Vec::new(), Vec::new());
    let bar = console::progress("Plotting", Some(parts.iter().map(|part| part.rays.len()).sum()));
    for part in parts {
        let mut targets = Vec::new();
        for moment in &part.moments {
            let quantity = moment.quantity;
            let known = grids.iter().position(|grid| grid.quantity == quantity);
            let is_folded = moment.is_velocity() && !part.is_unfolded();
            let folded_at = if is_folded { Some(part.segment.nyquist()? as f32) } else { None };
            targets.push((known.unwrap_or(grids.len()), *moment, folded_at));
            if known.is_none() {
                let values = memory::filled(f32::NAN, columns * rows.cells)?;
                grids.push(Grid {
                    quantity,
                    rows: rows.cells,
                    values,
                    has_rays: vec![false; columns],
                });
            }
        }

        let row_gates = gates_of_rows(part, rows)?;
        let mut ray_columns = columns_of(part)?.into_iter().peekable();
        part.for_each_ray(&part.rays, &mut buffer, |_, values| {
            // A ray that the next one would paint over is skipped.
            let visible = ray_columns.next().filter(|these| ray_columns.peek() != Some(these));
            if let Some(columns) = visible {
                for (&(place, moment, folded_at), ray) in targets.iter().zip(values) {
                    profile.clear();
                    let mean =
                        |gates: &Range<usize>| gate_mean(moment, folded_at, &ray[gates.clone()]);
                    profile.extend(row_gates.iter().map(mean));
                    for column in columns.clone().into_iter().flatten() {
                        grids[place].set(column, &profile);
                    }
                }
            }
            bar.inc(1);
            Ok(())
        })?;
    }
    Ok(grids)
}
