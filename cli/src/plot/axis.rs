//! An axis of a picture, divided into equal cells.

use std::ops::Range;

use anyhow::Result;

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
