//! Numbers as the file stores them.

use byteorder::{BigEndian, ByteOrder, LittleEndian};

use super::choices::Order;
use crate::error::{Result, error};

impl Order {
    /// The unsigned integer in all of `bytes`, which are one to eight.
    #[inline]
    pub fn uint(self, bytes: &[u8]) -> u64 {
        match self {
            Self::Big => BigEndian::read_uint(bytes, bytes.len()),
            Self::Little => LittleEndian::read_uint(bytes, bytes.len()),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scalar {
    U8,
    I8,
    U16,
    U32,
    U64,
    I64,
    F64,
    Char,
}

/// A stored number, without loss.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Number {
    Integer(i128),
    Real(f64),
}

impl Number {
    pub fn to_f64(self) -> f64 {
        match self {
            Self::Integer(value) => value as f64,
            Self::Real(value) => value,
        }
    }

    /// `name` is what the error calls the number.
    pub fn to_i64(self, name: &str) -> Result<i64> {
        match self {
            Self::Integer(value) => i64::try_from(value).map_err(|_| {
                error!(
                    Range,
                    "{name} is {value}, too large for a signed integer; read it as a double"
                )
            }),
            Self::Real(_) => Err(error!(Type, "{name} is not an integer; read it as a double")),
        }
    }
}

impl Scalar {
    pub const fn size(self) -> usize {
        match self {
            Self::U8 | Self::I8 | Self::Char => 1,
            Self::U16 => 2,
            Self::U32 => 4,
            Self::U64 | Self::I64 | Self::F64 => 8,
        }
    }

    pub fn read(self, record: &[u8], offset: usize, order: Order) -> Number {
        let bits = order.uint(&record[offset..offset + self.size()]);
        match self {
            Self::F64 => Number::Real(f64::from_bits(bits)),
            Self::I8 => Number::Integer((bits as i8).into()),
            Self::I64 => Number::Integer((bits as i64).into()),
            _ => Number::Integer(bits.into()),
        }
    }
}
