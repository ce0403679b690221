//! Fits the gates of a ray to the rows of a picture, so that each gate counts in one of them.

use std::f32::consts::{LN_10, PI};
use std::ops::Range;

use anyhow::Result;
use gamicscan::Moment;

use super::axis::Axis;
use crate::part::Part;

/// In kilometres. It puts a gate that is centred on the edge of a row, as at range 0, in that row.
const HAIR: f64 = 1e-9;

/// The gates of `part` that each of the `rows` shows.
pub fn gates_of_rows(part: &Part, rows: &Axis) -> Result<Vec<Range<usize>>> {
    let gates = Axis::of_gates(part)?;
    let edge = |row: usize| rows.span.start + row as f64 * rows.cell_width() - HAIR;
    Ok((0..rows.cells).map(|row| gates.cells_of(edge(row)..edge(row + 1))).collect())
}

/// How the gates that share a row are averaged.
#[derive(Clone, Copy)]
pub enum Mean {
    Plain,
    /// Of decibels, so that a thin bright layer stands out.
    OfPowers,
    /// Of folded V, in which +3.9 and -3.9 m/s can be neighbours.
    OfAngles {
        nyquist: f32,
    },
}

impl Mean {
    pub fn for_moment(moment: &Moment, part: &Part) -> Result<Self> {
        Ok(if moment.is_velocity() && !part.is_unfolded() {
            Self::OfAngles { nyquist: part.segment.nyquist()? as f32 }
        } else if moment.quantity.unit.starts_with("dB") {
            Self::OfPowers
        } else {
            Self::Plain
        })
    }

    /// Of the `gates` that have data, so that a layer in a clear sky keeps its value.
    pub fn of(self, gates: &[f32]) -> f32 {
        let mut values = gates.iter().copied().filter(|value| !value.is_nan());
        let count = values.clone().count() as f32;
        match self {
            _ if count <= 1.0 => values.next().unwrap_or(f32::NAN),
            Self::Plain => values.sum::<f32>() / count,
            Self::OfPowers => {
                let powers = values.map(|decibels| (decibels * (LN_10 / 10.0)).exp());
                10.0 * (powers.sum::<f32>() / count).log10()
            }
            Self::OfAngles { nyquist } => {
                let arrows = values.map(|velocity| (velocity * (PI / nyquist)).sin_cos());
                let (sine, cosine) =
                    arrows.fold((0.0, 0.0), |sum, arrow| (sum.0 + arrow.0, sum.1 + arrow.1));
                f32::atan2(sine, cosine) * (nyquist / PI)
            }
        }
    }
}
