//! UF's big-endian 16-bit words.

use crate::convert::rounding::nearest;

pub const MISSING: i16 = i16::MIN;
/// Angles and some other reals are stored times this.
pub const FRACTION: f64 = 64.0;

/// The nearest word, or `MISSING` if there is none.
pub fn word(value: impl Into<Option<f64>>) -> i16 {
    value
        .into()
        .map(f64::round)
        .filter(|value| value.abs() <= f64::from(i16::MAX))
        .map_or(MISSING, |value| value as i16)
}

/// Like [`word`] but faster, for a value that is known to fit.
#[inline]
pub fn rounded(value: f32) -> i16 {
    if value.is_nan() { MISSING } else { nearest(value) as i16 }
}

/// Degrees, minutes and 64ths of a second, each with the sign.
pub fn sexagesimal(degrees: Option<f64>) -> [i16; 3] {
    let Some(degrees) = degrees else { return [MISSING; 3] };
    let parts = (degrees * 3600.0 * FRACTION).round() as i64;
    [parts / (3600 * 64), parts / (60 * 64) % 60, parts % (60 * 64)].map(|part| part as i16)
}

#[derive(Default)]
pub struct Words(Vec<u8>);

impl Words {
    pub fn add(&mut self, words: &[i16]) -> &mut Self {
        self.0.extend(words.iter().flat_map(|word| word.to_be_bytes()));
        self
    }

    /// `text` as blank-padded ASCII.
    pub fn text(&mut self, text: &str, bytes: usize) -> &mut Self {
        let ascii = text
            .chars()
            .map(|each| if each == ' ' || each.is_ascii_graphic() { each as u8 } else { b'?' });
        self.0.extend(ascii.chain(std::iter::repeat(b' ')).take(bytes));
        self
    }

    /// Overwrites words from `position` on, counted from 1 as UF does.
    #[inline]
    pub fn set(&mut self, position: usize, words: impl IntoIterator<Item = i16>) {
        for (target, word) in self.0.as_chunks_mut().0[position - 1..].iter_mut().zip(words) {
            *target = word.to_be_bytes();
        }
    }

    pub fn next_position(&self) -> usize {
        self.0.len() / 2 + 1
    }

    pub fn bytes(&self) -> &[u8] {
        &self.0
    }
}
