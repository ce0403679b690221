//! Takes the data from gates that are too weak, as the options `min_snr` and `min_z_1km` ask.
//!
//! Their bins are zeroed before they are decoded, as if the radar had left them empty. So values,
//! counts, unfolding and means all agree without knowing of it.

use super::choices::Order;
use super::decode::{AsValue, Convert};
use super::layout::RayLayout;
use super::moment::{DataFormat, Moment, Sample, Scale};
use super::quantity::{Quantity, SNR, UZ};
use crate::error::Result;
use crate::memory::collect;

/// The options, in dB and dBZ.
#[derive(Clone, Copy, Debug, Default)]
pub struct GivenThresholds {
    pub snr: Option<f64>,
    pub z_at_1_km: Option<f64>,
}

impl GivenThresholds {
    /// Whether `min_snr` is given, and `format` leaves it to work out SNR from reflectivity.
    pub fn need_noise_level(self, format: &DataFormat) -> bool {
        let has = |quantity: &Quantity| format.moments.iter().any(|each| each.quantity == quantity);
        self.snr.is_some() && has(UZ) && !has(SNR)
    }
}

/// The least count of one moment at which each gate keeps its data.
pub struct Threshold {
    moment: &'static Moment,
    /// Judges a gate that lacks `moment`. It has the same scale, and may be that moment itself.
    stand_in: &'static Moment,
    /// At least 1, so that a gate without data is below any threshold.
    least_counts: Vec<i32>,
}

impl Threshold {
    /// `least_values` has one for each gate.
    pub fn new(
        [moment, stand_in]: [&'static Moment; 2],
        scale: Scale,
        least_values: impl Iterator<Item = f64>,
    ) -> Result<Self> {
        let value_of = AsValue::new(scale, f32::NAN);
        let beyond_all = moment.sample.counts().end() + 1;
        // Counts are tried as they are decoded, so that no value that is returned is too low.
        let least_count = |least: f64| {
            let just_below = (((least - scale.offset) / scale.gain) as i32).max(1);
            let is_enough = |&count: &i32| value_of.convert(count) >= least as f32;
            (just_below..beyond_all).find(is_enough).unwrap_or(beyond_all)
        };
        Ok(Self { moment, stand_in, least_counts: collect(least_values.map(least_count))? })
    }

    pub fn apply(&self, rays: &mut [u8], layout: RayLayout, order: Order) {
        for ray in rays.chunks_exact_mut(layout.ray_size()) {
            let bins = &mut ray[layout.bin_bytes()];
            // Each arm is a loop of its own, several times as fast for knowing the size of a bin.
            match (layout.format.bin_size, self.moment.sample) {
                (4, Sample::U8) => self.cut_words(bins.as_chunks_mut().0),
                (8, _) => self.cut(bins, 8, order),
                (14, _) => self.cut(bins, 14, order),
                (size, _) => self.cut(bins, size, order),
            }
        }
    }

    #[inline(always)]
    fn cut(&self, bins: &mut [u8], bin_size: usize, order: Order) {
        for (bin, &least) in bins.chunks_exact_mut(bin_size).zip(&self.least_counts) {
            let counts = [self.moment, self.stand_in].map(|moment| moment.count_in(bin, order));
            if is_below(counts, least) {
                bin.fill(0);
            }
        }
    }

    /// Bins of four 8-bit counts are loaded and stored whole, because that vectorises.
    fn cut_words(&self, bins: &mut [[u8; 4]]) {
        let shifts = [self.moment, self.stand_in].map(|moment| 8 * moment.offset);
        for (bin, &least) in bins.iter_mut().zip(&self.least_counts) {
            let word = i32::from_le_bytes(*bin);
            let counts = shifts.map(|shift| (word >> shift) & 0xFF);
            *bin = if is_below(counts, least) { 0 } else { word }.to_le_bytes();
        }
    }
}

#[inline(always)]
fn is_below([count, stand_in]: [i32; 2], least: i32) -> bool {
    (if count == 0 { stand_in } else { count }) < least
}
