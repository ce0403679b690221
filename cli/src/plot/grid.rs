//! Lays rays out on a grid of fixed size, so that memory does not grow with the file.

use std::ops::Range;

use anyhow::Result;
use gamicscan::{Quantity, memory};

use super::rows::{Mean, gates_of_rows};
use crate::console;
use crate::part::Part;

/// `cells` equal cells across `span`.
#[derive(Clone)]
pub struct Axis {
    pub span: Range<f64>,
    pub cells: usize,
}

impl Axis {
    /// From the radar to `top`, or else to the end of the furthest gate of `parts`, in kilometres.
    pub fn of_ranges(parts: &[&Part], top: Option<f64>, cells: usize) -> Result<Self> {
        let mut reach = 1e-3;
        for part in parts {
            reach = Self::of_gates(part)?.span.end.max(reach);
        }
        Ok(Self { span: 0.0..top.unwrap_or(reach), cells })
    }

    /// A cell for each gate of `part`, in kilometres.
    pub fn of_gates(part: &Part) -> Result<Self> {
        let cells = part.segment.gate_count()?;
        let spacing = part.segment.gate_spacing()? / 1000.0;
        let start = part.segment.first_gate()? / 1000.0 - spacing / 2.0;
        Ok(Self { span: start..start + spacing * cells as f64, cells })
    }

    pub fn cell_width(&self) -> f64 {
        (self.span.end - self.span.start) / self.cells as f64
    }

    pub fn centre(&self, cell: usize) -> f64 {
        self.span.start + (cell as f64 + 0.5) * self.cell_width()
    }

    fn position(&self, value: f64) -> f64 {
        (value - self.span.start) / self.cell_width()
    }

    pub fn cell_of(&self, value: f64) -> Option<usize> {
        self.span.contains(&value).then(|| (self.position(value) as usize).min(self.cells - 1))
    }

    /// The cells whose centres lie in `extent`, or else the one that holds all of it.
    pub fn cells_of(&self, extent: Range<f64>) -> Range<usize> {
        let [first, end] = [extent.start, extent.end]
            .map(|edge| (self.position(edge).round() as usize).min(self.cells));
        let holding =
            || self.cell_of(extent.start.midpoint(extent.end)).map_or(0..0, |cell| cell..cell + 1);
        if first < end { first..end } else { holding() }
    }
}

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
            targets.push((known.unwrap_or(grids.len()), Mean::for_moment(moment, part)?));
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
            let unless_hidden =
                ray_columns.next().filter(|these| ray_columns.peek() != Some(these));
            if let Some(columns) = unless_hidden {
                for (&(place, mean), ray) in targets.iter().zip(values) {
                    profile.clear();
                    profile.extend(row_gates.iter().map(|gates| mean.of(&ray[gates.clone()])));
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
