//! The data formats and their moments: the one table behind decoding and listing.

use super::choices::Order;
use super::quantity::{CCOR, FFT, I, LOG, Q, Quantity, SNR, SQI, Scaling, UZ, V, W, Z};

/// How one count is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sample {
    /// 0 to 255.
    U8,
    /// 0 to 65535.
    U16,
    /// -32768 to 32767.
    I16,
}

impl Sample {
    pub(crate) const fn size(self) -> usize {
        match self {
            Self::U8 => 1,
            Self::U16 | Self::I16 => 2,
        }
    }

    /// The counts that it can hold.
    pub fn counts(self) -> std::ops::RangeInclusive<i32> {
        match self {
            Self::U8 => 0..=255,
            Self::U16 => 0..=65_535,
            Self::I16 => -32_768..=32_767,
        }
    }
}

/// A quantity as one data format stores it.
#[derive(Debug, PartialEq)]
#[non_exhaustive]
pub struct Moment {
    /// Its names and unit.
    pub quantity: &'static Quantity,
    /// How its counts are stored.
    pub sample: Sample,
    /// Position inside a bin, in bytes.
    pub(crate) offset: usize,
    low: f64,
    high: f64,
}

/// The moment at byte `offset` of a bin, whose lowest and highest count stand for `span`.
pub const fn at(
    offset: usize,
    quantity: &'static Quantity,
    sample: Sample,
    span: [f64; 2],
) -> Moment {
    assert!(
        !matches!(sample, I16) || (span[0] + span[1]).abs() < span[1] / 1000.0,
        "a signed span is even about 0"
    );
    Moment { quantity, sample, offset, low: span[0], high: span[1] }
}

#[derive(Debug)]
pub struct DataFormat {
    /// Its `ucDF`.
    pub code: u64,
    pub bin_size: usize,
    pub moments: &'static [Moment],
}

impl DataFormat {
    /// Does not compile if a moment lies outside the bin.
    pub const fn new(code: u64, bin_size: usize, moments: &'static [Moment]) -> Self {
        let mut index = 0;
        while index < moments.len() {
            assert!(moments[index].offset + moments[index].sample.size() <= bin_size);
            index += 1;
        }
        Self { code, bin_size, moments }
    }

    pub fn with_code(code: u64) -> Option<&'static Self> {
        DATA_FORMATS.iter().find(|format| format.code == code)
    }

    /// Every code, for a message.
    pub fn codes() -> String {
        Vec::from_iter(DATA_FORMATS.iter().map(|format| format.code.to_string())).join(", ")
    }
}

use Sample::{I16, U8, U16};

const FULL_16_BIT: &[Moment] = &[
    at(0, Z, U16, [-64.0, 128.0]),
    at(2, V, U16, [-1.0, 1.0]),
    at(4, UZ, U16, [-64.0, 128.0]),
    at(6, W, U16, [0.0, 1.0]),
    at(8, SQI, U16, [0.0, 1.0]),
    at(10, CCOR, U16, [-90.0, 0.0]),
    at(12, SNR, U16, [0.0, 250.0]),
];
const DOPPLER_8_BIT: &[Moment] = &[
    at(0, Z, U8, [-32.0, 95.5]),
    at(1, V, U8, [-1.0, 1.0]),
    at(2, UZ, U8, [-32.0, 95.5]),
    at(3, W, U8, [0.0, 1.0]),
];
const BYTE: [f64; 2] = [0.0, 255.0];
const SHORT: [f64; 2] = [-32768.0, 32767.0];

pub static DATA_FORMATS: &[DataFormat] = &[
    DataFormat::new(0, 0, &[]),
    DataFormat::new(1, 4, DOPPLER_8_BIT),
    DataFormat::new(2, 4, &[at(0, I, U8, BYTE), at(1, Q, U8, BYTE), at(2, LOG, U8, BYTE)]),
    DataFormat::new(3, 4, &[at(0, I, I16, SHORT), at(2, Q, I16, SHORT)]),
    DataFormat::new(4, 2, &[at(0, SQI, U8, [0.0, 1.0]), at(1, CCOR, U8, [-90.0, 0.0])]),
    DataFormat::new(5, 2, &[at(0, FFT, I16, [-327.68, 327.67])]),
    DataFormat::new(6, 8, FULL_16_BIT.split_at(4).0),
    DataFormat::new(7, 14, FULL_16_BIT),
];

/// How counts become values: `count * gain + offset`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Scale {
    /// The value of one count.
    pub gain: f64,
    /// The value of count 0.
    pub offset: f64,
    /// Whether count 0 means "no data".
    pub zero_is_missing: bool,
}

impl Moment {
    /// The name in this library, such as `Z`.
    pub fn name(&self) -> &'static str {
        self.quantity.name
    }

    /// Whether this is receiver output (I, Q, LOG, FFT), in which every count is a value.
    pub fn is_raw_signal(&self) -> bool {
        self.quantity.scaling == Scaling::RawSignal
    }

    /// Whether this is V, which can be folded.
    pub fn is_velocity(&self) -> bool {
        self.quantity.scaling == Scaling::Velocity
    }

    /// Its count in one `bin`.
    #[inline]
    pub(crate) fn count_in(&self, bin: &[u8], order: Order) -> i32 {
        let word = || order.uint(&bin[self.offset..][..2]);
        match self.sample {
            U8 => bin[self.offset].into(),
            U16 => word() as i32,
            I16 => (word() as i16).into(),
        }
    }

    /// The scale when `lowest_count` stands for the low end, all multiplied by `factor`.
    pub(crate) fn scale(&self, lowest_count: u8, factor: f64, mask: bool) -> Scale {
        let lowest = if self.is_raw_signal() { 0.0 } else { f64::from(lowest_count) };
        let (gain, offset) = if self.sample == I16 {
            // Count 0 of a signed moment is exactly 0.
            (self.low / f64::from(i16::MIN), 0.0)
        } else {
            let gain = (self.high - self.low) / (f64::from(*self.sample.counts().end()) - lowest);
            (gain, self.low - lowest * gain)
        };
        let zero_is_missing = mask && !self.is_raw_signal();
        Scale { gain: gain * factor, offset: offset * factor, zero_is_missing }
    }
}
