//! The cells in range of a grid, and which of them holds a gate.

use crate::error::{Result, error};

/// A width this much less than the gate spacing, as a share of it, is that spacing rounded.
const ROUNDING: f64 = 1e-6;

/// Equal steps in range: the gates of a segment, or the cells of a grid. Lengths are in metres.
#[derive(Clone, Copy, Debug)]
pub struct Cells {
    pub lower_edge: f64,
    pub width: f64,
    pub count: usize,
}

impl Cells {
    /// The widest of `all_gates`, or cells of `metres`, continued to the furthest gate of any.
    /// Of several that are as wide, those that begin lowest are taken. `all_gates` is not empty.
    pub fn covering(all_gates: &[Self], metres: Option<f64>) -> Result<Self> {
        let widest = all_gates.iter().fold(all_gates[0], |widest, &gates| {
            let is_lower = gates.width == widest.width && gates.lower_edge < widest.lower_edge;
            if gates.width > widest.width || is_lower { gates } else { widest }
        });
        let width = metres.unwrap_or(widest.width);
        if !(width.is_finite() && width >= widest.width * (1.0 - ROUNDING)) {
            return Err(error!(
                Argument,
                "cannot make cells of {width} m: nothing is interpolated, so they must be at least \
                 as wide as the widest gates, {} m",
                widest.width
            ));
        }

        let furthest = all_gates.iter().map(|gates| gates.centre(gates.count.saturating_sub(1)));
        let last = (furthest.fold(widest.lower_edge, f64::max) - widest.lower_edge) / width;
        Ok(Self { lower_edge: widest.lower_edge, width, count: (last as usize).saturating_add(1) })
    }

    pub fn centre(&self, cell: usize) -> f64 {
        self.lower_edge + (cell as f64 + 0.5) * self.width
    }

    /// The cell that holds `range`, which is the upper one on an edge.
    pub fn holding(&self, range: f64) -> Option<usize> {
        let cell = (range - self.lower_edge) / self.width;
        (0.0..self.count as f64).contains(&cell).then_some(cell as usize)
    }
}
