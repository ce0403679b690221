//! Fits the gates of a ray to the rows of a picture, so that each gate counts in one of them.

use std::ops::Range;

use anyhow::Result;

use super::axis::Axis;
use crate::part::Part;

/// In kilometres. It puts a gate that is centred on the edge of a row, as at range 0, in that row.
const EDGE_TOLERANCE: f64 = 1e-9;

/// The gates of `part` that each of the `rows` shows.
pub fn gates_of_rows(part: &Part, rows: &Axis) -> Result<Vec<Range<usize>>> {
    let gates = Axis::of_gates(part)?;
    let edge = |row: usize| rows.span.start + row as f64 * rows.cell_width() - EDGE_TOLERANCE;
    Ok((0..rows.cells).map(|row| gates.cells_of(edge(row)..edge(row + 1))).collect())
}
