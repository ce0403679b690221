//! Averages rays into a grid of fixed size, so that memory does not grow with the file.

use std::ops::Range;

use gamicscan::Quantity;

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

/// The mean of one moment in each cell: columns along the rays, rows along the gates.
pub struct Grid {
    pub quantity: &'static Quantity,
    rows: usize,
    /// Sum and count.
    cells: Vec<(f32, u32)>,
}

impl Grid {
    pub fn new(quantity: &'static Quantity, columns: usize, rows: usize) -> Self {
        Self { quantity, rows, cells: vec![(0.0, 0); columns * rows] }
    }

    /// Powers are averaged in linear units, not in decibels.
    fn is_power(&self) -> bool {
        self.quantity.unit.starts_with("dB") && self.quantity.name != "CCOR"
    }

    /// Adds a ray that covers `columns`; `rows` gives the rows of each gate.
    pub fn add(&mut self, columns: Range<usize>, rows: &[Range<usize>], values: &[f32]) {
        let is_power = self.is_power();
        for (rows, &value) in rows.iter().zip(values).filter(|(_, value)| !value.is_nan()) {
            let linear =
                if is_power { (value * (std::f32::consts::LOG2_10 / 10.0)).exp2() } else { value };
            for column in columns.clone() {
                for (sum, count) in &mut self.cells[column * self.rows..][rows.clone()] {
                    (*sum, *count) = (*sum + linear, *count + 1);
                }
            }
        }
    }

    fn mean_of(&self, (sum, count): (f32, u32)) -> Option<f64> {
        let mean = (count > 0).then(|| f64::from(sum) / f64::from(count))?;
        Some(if self.is_power() { 10.0 * mean.log10() } else { mean })
    }

    pub fn mean(&self, column: usize, row: usize) -> Option<f64> {
        self.mean_of(self.cells[column * self.rows + row])
    }

    pub fn means(&self) -> impl Iterator<Item = f64> {
        self.cells.iter().filter_map(|&cell| self.mean_of(cell))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn mean_of(moment: &str, values: [f32; 3]) -> Option<f64> {
        let reader =
            gamicscan::Reader::from_bytes(testkit::scenarios::pattern().data, &Default::default())
                .unwrap();
        let mut grid = Grid::new(reader.segment(0).unwrap().moment(moment).unwrap().quantity, 1, 1);
        grid.add(0..1, &[0..1, 0..1, 0..1], &values);
        grid.mean(0, 0)
    }

    #[test]
    fn reflectivity_is_averaged_in_linear_units_and_velocity_is_not() {
        // (10 + 1000) / 2 mm^6/m^3 is 27.03 dBZ.
        assert!((mean_of("Z", [10.0, f32::NAN, 30.0]).unwrap() - 27.033).abs() < 1e-3);
        assert_eq!(mean_of("V", [-10.0, f32::NAN, 4.0]), Some(-3.0));
        assert_eq!(mean_of("Z", [f32::NAN; 3]), None);
    }
}
