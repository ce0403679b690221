//! Interleaved bins to one array per moment.
//!
//! The loops are plain Rust that the compiler vectorises. `avx2` compiles them a second time for
//! that instruction set; both builds do the same arithmetic, so their results are bit-identical.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(test)]
mod tests;

use super::choices::Order;
use super::layout::RayLayout;
use super::moment::{Moment, Sample, Scale};
use super::slot::Slot;

/// Turns a count into an output value.
pub trait Convert: Copy + Sync {
    type Output: Copy + Send + Sync;

    fn convert(self, count: i32) -> Self::Output;
}

/// Keeps counts as they are.
#[derive(Clone, Copy)]
pub struct AsCount;

impl Convert for AsCount {
    type Output = i32;

    #[inline(always)]
    fn convert(self, count: i32) -> i32 {
        count
    }
}

/// Scales counts in `f32` arithmetic, yet to within a rounding of the exact value.
#[derive(Clone, Copy)]
pub struct AsValue {
    /// The half count whose value is nearest zero. Subtracting it first avoids cancellation.
    origin: f32,
    value_at_origin: f32,
    /// The gain's leading 7 bits, whose product with a 17-bit count is exact.
    coarse_gain: f32,
    fine_gain: f32,
    missing_count: i32,
    fill: f32,
}

impl AsValue {
    pub fn new(scale: Scale, fill: f32) -> Self {
        let coarse_gain = f32::from_bits((scale.gain as f32).to_bits() & !0x1_FFFF);
        let zero = -scale.offset / scale.gain;
        let origin = (2.0 * zero).round() / 2.0;
        let rest = origin - zero;
        Self {
            origin: origin as f32,
            value_at_origin: if rest.abs() < 1e-6 { 0.0 } else { (rest * scale.gain) as f32 },
            coarse_gain,
            fine_gain: (scale.gain - f64::from(coarse_gain)) as f32,
            missing_count: if scale.zero_is_missing { 0 } else { i32::MIN },
            fill,
        }
    }
}

impl Convert for AsValue {
    type Output = f32;

    #[inline(always)]
    fn convert(self, count: i32) -> f32 {
        let steps = count as f32 - self.origin;
        let value = steps * self.coarse_gain + (steps * self.fine_gain + self.value_at_origin);
        if count == self.missing_count { self.fill } else { value }
    }
}

/// Decodes some moments of a segment's rays.
pub struct Decoder<C> {
    pub layout: RayLayout,
    pub order: Order,
    pub moments: Vec<(&'static Moment, C)>,
    /// Whether to use instructions beyond the target's baseline where the processor has them.
    #[cfg_attr(not(target_arch = "x86_64"), allow(dead_code))]
    pub simd: bool,
}

impl<C: Convert> Decoder<C> {
    /// Fills `planes[moment]`, each `[ray][gate]`, from the whole rays in `rays`.
    pub fn decode<S: Slot<C::Output>>(&self, rays: &[u8], planes: &mut [&mut [S]]) {
        #[cfg(target_arch = "x86_64")]
        if self.simd && avx2::try_decode(self, rays, planes) {
            return;
        }
        self.decode_with(rays, planes, |bins, tile| split_from(0, bins, tile), |_| ());
    }

    /// `split` sorts format 7's bins, and `prefetch` is told of output that is about to be written.
    #[inline(always)]
    fn decode_with<S: Slot<C::Output>>(
        &self,
        rays: &[u8],
        planes: &mut [&mut [S]],
        split: impl Fn(&[u8], &mut Tile),
        prefetch: impl Fn(&[S]),
    ) {
        let (gates, bin_size) = (self.layout.gates, self.layout.format.bin_size);
        let mut tile = [[[0; 2]; TILE_GATES]; FULL_MOMENTS];
        for (index, ray) in rays.chunks_exact(self.layout.ray_size()).enumerate() {
            for (part, bins) in self.layout.bins(ray).chunks(TILE_GATES * bin_size).enumerate() {
                let (first, count) = (index * gates + part * TILE_GATES, bins.len() / bin_size);
                if bin_size == FULL_BIN {
                    split(bins, &mut tile);
                }
                for (&(moment, convert), plane) in self.moments.iter().zip(&mut *planes) {
                    let (out, later) = plane[first..].split_at_mut(count);
                    prefetch(&later[..count.min(later.len())]);
                    let (offset, how) = (moment.offset, (moment.sample, self.order, convert));
                    match bin_size {
                        2 => extract::<2, C>(bins.as_chunks().0, offset, how, out),
                        4 => extract::<4, C>(bins.as_chunks().0, offset, how, out),
                        8 => extract::<8, C>(bins.as_chunks().0, offset, how, out),
                        FULL_BIN if offset % 2 == 0 => {
                            extract::<2, C>(&tile[offset / 2], 0, how, out)
                        }
                        // Right for any bin, and a few times slower.
                        _ => {
                            for (value, bin) in out.iter_mut().zip(bins.chunks_exact(bin_size)) {
                                let count = moment.count_in(bin, self.order);
                                *value = Slot::holding(convert.convert(count));
                            }
                        }
                    }
                }
            }
        }
    }
}

/// Takes the sample at byte `offset` of each bin. Whole bins are loaded and shifted, because
/// that vectorises and picking bytes at a stride does not.
#[inline(always)]
fn extract<const BIN: usize, C: Convert>(
    bins: &[[u8; BIN]],
    offset: usize,
    (sample, order, convert): (Sample, Order, C),
    out: &mut [impl Slot<C::Output>],
) {
    let shift = 8 * (offset % BIN) as u32;
    let word = |bin: &[u8; BIN]| {
        let mut wide = [0; 8];
        wide[..BIN].copy_from_slice(bin);
        let wide = u64::from_le_bytes(wide);
        if BIN <= 4 { (wide as u32 >> shift) as u16 } else { (wide >> shift) as u16 }
    };
    macro_rules! each {
        (|$word:ident| $count:expr) => {
            for (value, bin) in out.iter_mut().zip(bins) {
                let $word = word(bin);
                *value = Slot::holding(convert.convert(i32::from($count)));
            }
        };
    }
    match (sample, order) {
        (Sample::U8, _) => each!(|word| word & 0xFF),
        (Sample::U16, Order::Little) => each!(|word| word),
        (Sample::U16, Order::Big) => each!(|word| word.swap_bytes()),
        (Sample::I16, Order::Little) => each!(|word| word as i16),
        (Sample::I16, Order::Big) => each!(|word| word.swap_bytes() as i16),
    }
}

const FULL_MOMENTS: usize = 7;
const FULL_BIN: usize = 2 * FULL_MOMENTS;
const TILE_GATES: usize = 512;

/// The 14-byte bins of format 7 fit no vector lane, so they are first sorted by moment.
type Tile = [[[u8; 2]; TILE_GATES]; FULL_MOMENTS];

#[inline(always)]
fn split_from(first_gate: usize, bins: &[u8], tile: &mut Tile) {
    for (gate, bin) in bins.as_chunks::<FULL_BIN>().0.iter().enumerate().skip(first_gate) {
        for (row, word) in tile.iter_mut().zip(bin.as_chunks::<2>().0) {
            row[gate] = *word;
        }
    }
}
