//! A grid with its colours and its heading.

use anyhow::Result;
use gamicscan::ScanType;

use super::grid::Grid;
use super::palette::Palette;
use crate::limits::Limits;
use crate::part::Part;
use crate::selection::span;

pub struct Panel {
    pub grid: Grid,
    pub palette: Palette,
    pub heading: String,
}

impl Panel {
    /// The colour of a cell, if it has data.
    pub fn colour_at(&self, column: usize, row: usize) -> Option<[u8; 3]> {
        let value = self.grid.at(column, row);
        (!value.is_nan()).then(|| self.palette.shade(value.into()))
    }
}

pub fn is_vertical(parts: &[&Part]) -> bool {
    parts.iter().all(|part| part.scan_type == ScanType::Vertical)
}

/// Such as `unfolded`, or `folded at ±8 m/s`.
fn folding(parts: &[&Part]) -> Result<String> {
    let (mut any_unfolded, mut nyquists) = (false, Vec::new());
    for part in parts.iter().filter(|part| part.segment.moment("V").is_ok()) {
        any_unfolded |= part.rays.iter().any(|ray| ray.is_unfolded);
        if !part.is_unfolded() {
            nyquists.push((part.segment.nyquist()? * 10.0).round() / 10.0);
        }
    }

    let Some(nyquists) = span(nyquists.into_iter()) else { return Ok("unfolded".into()) };
    let (lowest, highest) = nyquists.into_inner();
    let until = if highest > lowest { format!(" to ±{highest}") } else { String::new() };
    let partly = if any_unfolded { "unfolded at the zenith, elsewhere " } else { "" };
    Ok(format!("{partly}folded at ±{lowest}{until} m/s"))
}

/// A panel for each of the `grids` of `parts`.
pub fn panels(grids: Vec<Grid>, parts: &[&Part], limits: &[Limits]) -> Result<Vec<Panel>> {
    let is_vertical = is_vertical(parts);
    let panel = |grid: Grid| {
        let mut heading = format!("{} ({})", grid.quantity.long_name, grid.quantity.name);
        if grid.quantity.name == "V" {
            let sign = if is_vertical { "taken as positive upward" } else { "positive away" };
            heading += &format!(", {}, {sign}", folding(parts)?);
        }
        Ok(Panel { palette: Palette::new(&grid, limits, is_vertical)?, grid, heading })
    };
    grids.into_iter().map(panel).collect()
}
