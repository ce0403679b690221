//! How a moment's values are stored, without loss.

use gamicscan::{Moment, NO_COUNT, Sample, Scale};
use netcdf3::DataType;

use super::netcdf::{ALIGNMENT, Attribute};
use crate::convert::plan::Shape;
use crate::convert::rounding::nearest;

/// The fill value of what is not stored as counts.
pub const UNKNOWN: f64 = -9999.0;

/// Moves the counts of an unsigned 16-bit moment into the span of a short.
const HALF_OF_16_BITS: f64 = 32_768.0;

/// A stored integer times `gain`, plus `offset`, is the value. CfRadial asks for floats.
#[derive(Clone, Copy, PartialEq)]
pub struct Steps {
    gain: f32,
    offset: f32,
}

impl Steps {
    /// For counts that are stored less `bias`.
    fn of(scale: Scale, bias: f64) -> Self {
        Self { gain: scale.gain as f32, offset: (scale.offset + bias * scale.gain) as f32 }
    }

    /// A float is some hundred times finer than a count, so this gives back the recorded one.
    #[inline]
    fn count(self, value: f32, fill: i32) -> i32 {
        if value.is_nan() { fill } else { nearest((value - self.offset) * self.gain.recip()) }
    }
}

/// Unsigned types are avoided, because LROSE ignores them.
#[derive(Clone, Copy, PartialEq)]
pub enum Packing {
    Short(Steps),
    /// All 65536 counts are values, which leaves a short no room for a fill value.
    Int(Steps),
    /// Means and unfolded velocities fit no count.
    Float,
}

impl Packing {
    pub fn of(moment: &Moment, scale: Scale, shape: &Shape) -> Self {
        if shape.average.is_some() || (shape.unfolded && moment.is_velocity()) {
            return Self::Float;
        }
        match moment.sample {
            Sample::U8 => Self::Short(Steps::of(scale, 0.0)),
            Sample::U16 if scale.zero_is_missing => Self::Short(Steps::of(scale, HALF_OF_16_BITS)),
            _ => Self::Int(Steps::of(scale, 0.0)),
        }
    }

    pub fn data_type(self) -> DataType {
        match self {
            Self::Short(_) => DataType::I16,
            Self::Int(_) => DataType::I32,
            Self::Float => DataType::F32,
        }
    }

    pub fn attributes(self) -> Vec<(&'static str, Attribute)> {
        let (fill, steps) = match self {
            Self::Short(steps) => (Attribute::Short(i16::MIN), steps),
            Self::Int(steps) => (Attribute::Int(NO_COUNT), steps),
            Self::Float => return vec![("_FillValue", Attribute::Float(UNKNOWN as f32))],
        };
        vec![
            ("_FillValue", fill),
            ("scale_factor", Attribute::Float(steps.gain)),
            ("add_offset", Attribute::Float(steps.offset)),
        ]
    }

    pub fn append(self, values: &[f32], record: &mut Vec<u8>) {
        match self {
            Self::Short(steps) => append(values, record, |value| {
                (steps.count(value, i16::MIN.into()) as i16).to_be_bytes()
            }),
            Self::Int(steps) => {
                append(values, record, |value| steps.count(value, NO_COUNT).to_be_bytes())
            }
            Self::Float => append(values, record, |value| {
                if value.is_nan() { UNKNOWN as f32 } else { value }.to_be_bytes()
            }),
        }
    }
}

fn append<const SIZE: usize>(
    values: &[f32],
    record: &mut Vec<u8>,
    bytes_of: impl Fn(f32) -> [u8; SIZE],
) {
    let start = record.len();
    record.resize(start + (SIZE * values.len()).next_multiple_of(ALIGNMENT), 0);
    for (to, &value) in record[start..].as_chunks_mut().0.iter_mut().zip(values) {
        *to = bytes_of(value);
    }
}
