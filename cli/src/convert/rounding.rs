//! Rounding for the loops that touch every gate.

/// The integer nearest to `value`, which lies within 2^22 of zero. Unlike a cast, this vectorises.
#[inline]
pub fn nearest(value: f32) -> i32 {
    /// Adding 1.5 * 2^23 leaves the nearest integer in the low bits.
    const SHIFT: f32 = 12_582_912.0;
    (value + SHIFT).to_bits().wrapping_sub(SHIFT.to_bits()) as i32
}
