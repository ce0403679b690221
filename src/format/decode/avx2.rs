//! The decoding loops compiled for AVX2, and the steps that need their instructions spelled out.
#![allow(unsafe_code)]

use std::arch::x86_64::*;

use super::{Convert, Decoder, FULL_BIN, Tile, split_from};
use crate::format::slot::Slot;

/// Decodes and returns true, unless the processor lacks AVX2.
pub fn try_decode<C: Convert>(
    decoder: &Decoder<C>,
    rays: &[u8],
    planes: &mut [&mut [impl Slot<C::Output>]],
) -> bool {
    let available = is_x86_feature_detected!("avx2");
    if available {
        // SAFETY: the processor has AVX2, which is all that `decode` requires.
        unsafe { decode(decoder, rays, planes) };
    }
    available
}

#[target_feature(enable = "avx2")]
fn decode<C: Convert>(
    decoder: &Decoder<C>,
    rays: &[u8],
    planes: &mut [&mut [impl Slot<C::Output>]],
) {
    decoder.decode_with(
        rays,
        planes,
        |bins, tile| split_full_bins(bins, tile),
        |out| prefetch(out),
    );
}

/// Seven output streams in short runs are more than the processor's own prefetcher follows.
#[target_feature(enable = "avx2")]
fn prefetch<T>(out: &[T]) {
    for line in out.chunks(64 / size_of::<T>()) {
        _mm_prefetch::<_MM_HINT_T1>(line.as_ptr().cast());
    }
}

/// Transposes 16 bins at a time, as two 8 x 8 matrices of 16-bit words.
#[target_feature(enable = "avx2")]
fn split_full_bins(bins: &[u8], tile: &mut Tile) {
    let groups = bins.as_chunks::<{ 16 * FULL_BIN }>().0;
    for (index, group) in groups.iter().enumerate() {
        let load = |offset: usize| {
            let bytes = &group[offset..offset + 16];
            // SAFETY: `bytes` is 16 readable bytes, and this load needs no alignment.
            unsafe { _mm_loadu_si128(bytes.as_ptr().cast()) }
        };
        let pair = |bin: usize| _mm256_set_m128i(load((bin + 8) * FULL_BIN), load(bin * FULL_BIN));
        // The last bin is loaded two bytes early, to stay inside the group.
        let last =
            _mm256_set_m128i(_mm_srli_si128::<2>(load(15 * FULL_BIN - 2)), load(7 * FULL_BIN));

        let words = |a, b| (_mm256_unpacklo_epi16(a, b), _mm256_unpackhi_epi16(a, b));
        let longs = |a, b| (_mm256_unpacklo_epi32(a, b), _mm256_unpackhi_epi32(a, b));
        let quads = |a, b| (_mm256_unpacklo_epi64(a, b), _mm256_unpackhi_epi64(a, b));
        let (a, b) = (words(pair(0), pair(1)), words(pair(2), pair(3)));
        let (c, d) = (words(pair(4), pair(5)), words(pair(6), last));
        let (front_low, front_high) = (longs(a.0, b.0), longs(a.1, b.1));
        let (back_low, back_high) = (longs(c.0, d.0), longs(c.1, d.1));
        let (z, v) = quads(front_low.0, back_low.0);
        let (uz, w) = quads(front_low.1, back_low.1);
        let (sqi, ccor) = quads(front_high.0, back_high.0);
        let (snr, _) = quads(front_high.1, back_high.1);

        for (row, moment) in tile.iter_mut().zip([z, v, uz, w, sqi, ccor, snr]) {
            let target = &mut row[index * 16..][..16];
            // SAFETY: `target` is 32 writable bytes, and this store needs no alignment.
            unsafe { _mm256_storeu_si256(target.as_mut_ptr().cast(), moment) };
        }
    }
    split_from(groups.len() * 16, bins, tile);
}
