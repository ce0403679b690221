//! Averages rays into a grid of fixed size, so that memory does not grow with the file.

use std::convert::identity;
use std::f32::consts::{LN_2, LOG2_10};
use std::ops::Range;

use anyhow::Result;
use gamicscan::Quantity;
use gamicscan::memory;

/// `cells` equal cells across `span`.
#[derive(Clone)]
pub struct Axis {
    pub span: Range<f64>,
    pub cells: usize,
}

impl Axis {
    fn position(&self, value: f64) -> f64 {
        (value - self.span.start) / (self.span.end - self.span.start) * self.cells as f64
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

/// Powers are averaged in linear units, not in decibels.
fn is_power(quantity: &Quantity) -> bool {
    quantity.unit.starts_with("dB") && quantity.name != "CCOR"
}

/// 10 to the power of a tenth of `decibels`, to 1 part in 10,000. Unlike `exp2` it vectorises, and
/// a plot calls it for every gate.
fn linear(decibels: f32) -> f32 {
    /// Adding this rounds to a whole number, and leaves that in the low bits.
    const ROUNDER: f32 = (3 << 22) as f32;
    const FRACTION_BITS: u32 = f32::MANTISSA_DIGITS - 1;

    let doublings = decibels * (LOG2_10 / 10.0);
    let rounded = doublings + ROUNDER;
    let whole = f32::from_bits((rounded.to_bits() << FRACTION_BITS).wrapping_add(1_f32.to_bits()));

    // The first five terms of the exponential series.
    let rest = (doublings - (rounded - ROUNDER)) * LN_2;
    whole * (1.0 + rest * (1.0 + rest * (1.0 / 2.0 + rest * (1.0 / 6.0 + rest * (1.0 / 24.0)))))
}

/// The sum and count of one moment at each gate, over rays that cover the same columns.
pub struct Stack {
    is_power: bool,
    sums: Vec<f32>,
    counts: Vec<u32>,
}

impl Stack {
    pub fn new(quantity: &Quantity, gates: usize) -> Self {
        Self { is_power: is_power(quantity), sums: vec![0.0; gates], counts: vec![0; gates] }
    }

    pub fn add(&mut self, values: &[f32]) {
        if self.is_power { self.add_as(values, linear) } else { self.add_as(values, identity) }
    }

    fn add_as(&mut self, values: &[f32], convert: impl Fn(f32) -> f32) {
        for ((sum, count), &value) in self.sums.iter_mut().zip(&mut self.counts).zip(values) {
            let converted = convert(value);
            *sum += if value.is_nan() { 0.0 } else { converted };
            *count += u32::from(!value.is_nan());
        }
    }

    pub fn clear(&mut self) {
        self.sums.fill(0.0);
        self.counts.fill(0);
    }
}

/// The mean of one moment in each cell: columns along the rays, rows along the gates.
pub struct Grid {
    pub quantity: &'static Quantity,
    rows: usize,
    /// Sum and count.
    cells: Vec<(f32, u32)>,
}

impl Grid {
    pub fn new(quantity: &'static Quantity, columns: usize, rows: usize) -> Result<Self> {
        Ok(Self { quantity, rows, cells: memory::filled((0.0, 0), columns * rows)? })
    }

    /// Adds rays that cover `column`; `rows` gives the rows of each gate.
    pub fn add(&mut self, column: usize, rows: &[Range<usize>], stack: &Stack) {
        let cells = &mut self.cells[column * self.rows..];
        for ((rows, sum), count) in rows.iter().zip(&stack.sums).zip(&stack.counts) {
            for cell in &mut cells[rows.clone()] {
                *cell = (cell.0 + sum, cell.1 + count);
            }
        }
    }

    /// Each column's means from the first row on, and NaN where there is no data.
    pub fn means(&self) -> Result<Vec<Vec<f32>>> {
        memory::ensure_room_for(size_of::<f32>() * self.cells.len())?;
        let is_power = is_power(self.quantity);
        let mean = |&(sum, count): &(f32, u32)| match count {
            0 => f32::NAN,
            _ if is_power => 10.0 * (sum / count as f32).log10(),
            _ => sum / count as f32,
        };
        Ok(self.cells.chunks(self.rows).map(|column| column.iter().map(mean).collect()).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn mean_of(moment: &str, values: [f32; 3]) -> f32 {
        let reader =
            gamicscan::Reader::from_bytes(testkit::scenarios::pattern().data, &Default::default())
                .unwrap();
        let quantity = reader.segment(0).unwrap().moment(moment).unwrap().quantity;
        let mut stack = Stack::new(quantity, 3);
        stack.add(&values);
        let mut grid = Grid::new(quantity, 1, 1).unwrap();
        grid.add(0, &[0..1, 0..1, 0..1], &stack);
        grid.means().unwrap()[0][0]
    }

    #[test]
    fn decibels_become_linear_over_the_span_of_every_moment() {
        for decibels in (-32_768..=32_767).map(|count| count as f32 / 100.0) {
            let exact = 10_f64.powf(f64::from(decibels) / 10.0);
            assert!((f64::from(linear(decibels)) / exact - 1.0).abs() < 1e-4, "{decibels}");
        }
    }

    #[test]
    fn reflectivity_is_averaged_in_linear_units_and_velocity_is_not() {
        // (10 + 1000) / 2 mm^6/m^3 is 27.03 dBZ.
        assert!((mean_of("Z", [10.0, f32::NAN, 30.0]) - 27.033).abs() < 1e-3);
        assert_eq!(mean_of("V", [-10.0, f32::NAN, 4.0]), -3.0);
        assert!(mean_of("Z", [f32::NAN; 3]).is_nan());
    }
}
