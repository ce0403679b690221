//! How a moment's counts are stored, without loss.

use gamicscan::{Moment, NO_COUNT, Sample, Scale};
use netcdf3::DataType;

use super::netcdf::{ALIGNMENT, Attribute};

/// Moves the counts of an unsigned 16-bit moment into the span of a short.
const HALF_OF_16_BITS: i32 = 32_768;

/// Unsigned types are avoided, because LROSE ignores them.
#[derive(Clone, Copy)]
pub enum Packing {
    /// A short holds the count less `bias`, and `missing` becomes the fill value.
    Short { bias: i32, missing: i32 },
    /// All 65536 counts are values, which leaves a short no room for a fill value.
    Int,
}

impl Packing {
    pub fn of(moment: &Moment, scale: Scale) -> Self {
        match moment.sample {
            Sample::U8 => {
                Self::Short { bias: 0, missing: if scale.zero_is_missing { 0 } else { -1 } }
            }
            Sample::U16 if scale.zero_is_missing => {
                Self::Short { bias: HALF_OF_16_BITS, missing: 0 }
            }
            _ => Self::Int,
        }
    }

    pub fn data_type(self) -> DataType {
        match self {
            Self::Short { .. } => DataType::I16,
            Self::Int => DataType::I32,
        }
    }

    /// CfRadial asks for floats. With doubles, readers would also unpack to doubles.
    pub fn attributes(self, scale: Scale) -> [(&'static str, Attribute); 3] {
        let (fill, bias) = match self {
            Self::Short { bias, .. } => (Attribute::Short(i16::MIN), bias),
            Self::Int => (Attribute::Int(NO_COUNT), 0),
        };
        let offset = scale.offset + f64::from(bias) * scale.gain;
        [
            ("_FillValue", fill),
            ("scale_factor", Attribute::Float(scale.gain as f32)),
            ("add_offset", Attribute::Float(offset as f32)),
        ]
    }

    pub fn append(self, counts: &[i32], record: &mut Vec<u8>) {
        let start = record.len();
        let size = self.data_type().size_of() * counts.len();
        record.resize(start + size.next_multiple_of(ALIGNMENT), 0);

        let room = &mut record[start..];
        match self {
            Self::Int => {
                for (to, count) in room.as_chunks_mut().0.iter_mut().zip(counts) {
                    *to = count.to_be_bytes();
                }
            }
            Self::Short { bias, missing } => {
                for (to, &count) in room.as_chunks_mut().0.iter_mut().zip(counts) {
                    let stored =
                        if count == missing { i16::MIN } else { count.wrapping_sub(bias) as i16 };
                    *to = stored.to_be_bytes();
                }
            }
        }
    }
}
