//! The colours of a moment, and the limits that they span.

use std::ops::Range;

use anyhow::Result;
use gamicscan::{Quantity, memory};

use super::grid::Grid;
use crate::limits::Limits;

/// More steps of colour than an eye can tell apart.
const SHADES: usize = 512;

/// The same for every file, so that two plots can be compared. Raw signals have no usual span.
fn usual_limits(quantity: &Quantity, is_vertical: bool) -> Option<Range<f64>> {
    Some(match quantity.name {
        "Z" | "UZ" => -20.0..60.0,
        // Winds are stronger than fall speeds and most updraughts.
        "V" if is_vertical => -12.0..12.0,
        "V" => -30.0..30.0,
        "W" if is_vertical => 0.0..4.0,
        "W" => 0.0..8.0,
        "SQI" => 0.0..1.0,
        "CCOR" => -40.0..0.0,
        "SNR" => 0.0..80.0,
        _ => return None,
    })
}

/// A round step that divides `span` into at most `most` parts.
fn round_step(span: f64, most: f64) -> f64 {
    let power = 10_f64.powf((span / most).log10().floor());
    [1.0, 2.0, 5.0]
        .into_iter()
        .map(|factor| factor * power)
        .find(|step| span / step <= most)
        .unwrap_or(10.0 * power)
}

/// The least and greatest of `values`, but for one in a thousand at either end.
fn usual_span(mut values: Vec<f32>) -> Option<(f64, f64)> {
    let last = values.len().checked_sub(1)?;
    let outliers = values.len() / 1000;
    let mut ranked = |rank| f64::from(*values.select_nth_unstable_by(rank, f32::total_cmp).1);
    Some((ranked(outliers), ranked(last - outliers)))
}

/// Round numbers around all but the rarest values; velocity's are centred on zero.
fn limits_around(grid: &Grid) -> Result<Range<f64>> {
    let values = memory::collect(grid.values.iter().copied().filter(|value| value.is_finite()))?;
    let (low, high) = usual_span(values).unwrap_or((0.0, 1.0));
    let reach = low.abs().max(high.abs());
    let (low, high) = match grid.quantity.name {
        "V" => (-reach, reach),
        "W" | "SQI" => (0.0, high),
        _ => (low, high),
    };
    let (low, high) = if high - low < 1e-3 { (low - 1.0, high + 1.0) } else { (low, high) };
    let step = round_step(high - low, 12.0);
    Ok((low / step).floor() * step..(high / step).ceil() * step)
}

pub struct Palette {
    pub limits: Range<f64>,
    /// From the low limit to the high one.
    shades: Vec<[u8; 3]>,
}

impl Palette {
    pub fn new(grid: &Grid, given: &[Limits], is_vertical: bool) -> Result<Self> {
        let fixed = match given.iter().rfind(|limits| limits.quantity == grid.quantity) {
            Some(limits) => limits.span.clone(),
            None => usual_limits(grid.quantity, is_vertical),
        };
        let limits = fixed.map_or_else(|| limits_around(grid), Ok)?;

        let shade = |index: usize| {
            let share = (index as f64 + 0.5) / SHADES as f64;
            match grid.quantity.name {
                "V" => velocity_shade(limits.start + share * (limits.end - limits.start), &limits),
                "W" => colorous::PLASMA.eval_continuous(share).as_array(),
                _ => colorous::VIRIDIS.eval_continuous(share).as_array(),
            }
        };
        Ok(Self { shades: (0..SHADES).map(shade).collect(), limits })
    }

    /// A value beyond the limits has the colour of the nearer one.
    pub fn shade(&self, value: f64) -> [u8; 3] {
        let share = (value - self.limits.start) / (self.limits.end - self.limits.start);
        self.shades[((share * SHADES as f64) as usize).min(SHADES - 1)]
    }
}

/// Red is away from the radar and blue towards it, whatever the limits.
fn velocity_shade(velocity: f64, limits: &Range<f64>) -> [u8; 3] {
    /// Keeps zero apart from the white of no data.
    const BRIGHTNESS: f64 = 0.92;
    let reach = limits.start.abs().max(limits.end.abs());
    let colour = colorous::RED_BLUE.eval_continuous(0.5 - velocity / reach / 2.0);
    colour.as_array().map(|part| (f64::from(part) * BRIGHTNESS) as u8)
}
