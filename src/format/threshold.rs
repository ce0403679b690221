//! Takes the data from gates that are too weak, as the options `min_snr` and `min_z_1km` ask.
//!
//! Their bins are zeroed before they are decoded, as if the radar had left them empty. So values,
//! counts, unfolding and means all agree without knowing of it.

use super::choices::Order;
use super::decode::{AsValue, Convert};
use super::layout::RayLayout;
use super::moment::Moment;

/// The options, in dB and dBZ.
#[derive(Clone, Copy, Debug, Default)]
pub struct GivenThresholds {
    pub snr: Option<f64>,
    pub z_at_1_km: Option<f64>,
}

/// The reflectivity at `range` metres of an echo as strong as one of `dbz` at 1 km.
pub fn z_at_range(dbz: f64, range: f64) -> f64 {
    dbz + 20.0 * (range.max(0.0) / 1000.0).log10()
}

/// The least value of one moment at which a gate keeps its data.
pub struct Threshold {
    pub moment: &'static Moment,
    /// Gives NaN for no data, which is below any threshold.
    pub value_of: AsValue,
    /// One for each gate.
    pub least: Vec<f32>,
}

impl Threshold {
    pub fn apply(&self, rays: &mut [u8], layout: RayLayout, order: Order) {
        for ray in rays.chunks_exact_mut(layout.ray_size()) {
            let bins = ray[layout.bin_bytes()].chunks_exact_mut(layout.format.bin_size);
            for (bin, &least) in bins.zip(&self.least) {
                let value = self.value_of.convert(self.moment.count_in(bin, order));
                if value < least || value.is_nan() {
                    bin.fill(0);
                }
            }
        }
    }
}
