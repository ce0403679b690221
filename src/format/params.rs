//! The parameter record.

use std::ops::RangeInclusive;

use super::choices::{Decided, Order, ParamsLayout};
use super::field::Field;
use super::moment::DataFormat;
use super::param_table::field;
use super::scalar::Number;
use super::text;
use crate::error::{Result, error};

pub const ALIGNED_SIZE: usize = 2704;
pub const PACKED_SIZE: usize = 2703;

/// The `ucSDP` of the only processor whose ray layouts are described.
pub const SINGLE_POLARISATION: u8 = 0x0A;

/// The `u64Mode` in which every ray has `u64TimeSample` pulses.
const FREE_RUN: u64 = 1;

const SENSIBLE_GATE_COUNTS: RangeInclusive<f64> = 1.0..=1e7;

/// The described part of a parameter record.
#[derive(Clone, Debug)]
pub struct Params {
    /// Always in the aligned layout.
    bytes: Box<[u8]>,
    order: Order,
    is_ignored: bool,
}

impl Params {
    /// `None` if `record` is too short for `layout`.
    pub fn parse(record: &[u8], order: Order, layout: ParamsLayout) -> Option<Self> {
        let bytes = match layout {
            ParamsLayout::Aligned => record.get(..ALIGNED_SIZE)?.into(),
            ParamsLayout::Packed => {
                let (front, agc) = record.get(..PACKED_SIZE)?.split_at(field::usAGC.offset - 1);
                [front, &[0], agc].concat().into()
            }
        };
        Some(Self { bytes, order, is_ignored: false })
    }

    /// Stands in for a record that is missing or not as described. Its fields are all zero.
    pub fn ignored() -> Self {
        Self { bytes: [0; ALIGNED_SIZE].into(), order: Order::Big, is_ignored: true }
    }

    pub fn is_ignored(&self) -> bool {
        self.is_ignored
    }

    /// Fails if `field` is only the zero of an ignored record.
    pub fn ensure_known(&self, field: &Field) -> Result<()> {
        if self.is_ignored {
            return Err(error!(
                NoValue,
                "{} is unknown, because the parameters are missing or not as described", field.name
            ));
        }
        Ok(())
    }

    /// The stored data format, if it is one that is described.
    pub fn sensible_format(&self) -> Option<u64> {
        let code = self.unsigned(field::ucDF);
        (!self.is_ignored && DataFormat::with_code(code).is_some()).then_some(code)
    }

    /// The stored gate count, if a radar can have it.
    pub fn sensible_gate_count(&self) -> Option<u64> {
        let gates = self.unsigned(field::u64RangeBins);
        SENSIBLE_GATE_COUNTS.contains(&(gates as f64)).then_some(gates)
    }

    /// Whether `u64TimeSample` is valid. Under angle sync it is only left over.
    pub fn is_free_running(&self) -> bool {
        self.unsigned(field::u64Mode) == FREE_RUN
    }

    /// Whether its fields seem to be where they belong.
    pub fn seem_in_place(&self) -> bool {
        is_unmistakable(&self.bytes)
    }

    /// The other byte order, if its fields would seem to be in place in that.
    pub fn better_order(&self) -> Option<Order> {
        let other = if self.order == Order::Big { Order::Little } else { Order::Big };
        (sense(&self.bytes, other) >= UNMISTAKABLE).then_some(other)
    }

    pub fn element(&self, field: &Field, element: usize) -> Number {
        field.element(&self.bytes, element, self.order)
    }

    pub fn real(&self, field: &Field) -> f64 {
        self.element(field, 0).to_f64()
    }

    pub fn unsigned(&self, field: &Field) -> u64 {
        field.unsigned(&self.bytes, self.order)
    }

    pub fn bytes_of(&self, field: &Field) -> &[u8] {
        &self.bytes[field.bytes()]
    }

    pub fn text(&self, field: &Field) -> String {
        text::decode_name(self.bytes_of(field))
    }
}

/// Whether `size` is that of a record in either layout.
pub fn is_record_size(size: u64) -> bool {
    size == ALIGNED_SIZE as u64 || size == PACKED_SIZE as u64
}

pub fn detect_layout(record_size: usize) -> Decided<ParamsLayout> {
    match record_size {
        PACKED_SIZE => Decided::from_evidence(ParamsLayout::Packed, true),
        size => Decided::from_evidence(ParamsLayout::Aligned, size == ALIGNED_SIZE),
    }
}

/// No other bytes make sense in this many of the telling fields.
const UNMISTAKABLE: usize = 4;

/// How many of five telling fields make sense when `record` is read in `order`.
fn sense(record: &[u8], order: Order) -> usize {
    let ranges = [
        (field::u64RangeBins, SENSIBLE_GATE_COUNTS),
        (field::dRangeStep, 0.01..=1e5),
        (field::dRangeStop, 0.01..=1e7),
        (field::u64HighPrf, 1.0..=1e6),
        (field::dRadarWaveLength, 1e-3..=1e3),
    ];
    let value = |field: &Field| field.element(record, 0, order).to_f64();
    ranges.iter().filter(|(field, range)| range.contains(&value(field))).count()
}

/// Whether bytes that no header calls parameters are such. Noise can pass [`detect_order`].
pub fn is_unmistakable(bytes: &[u8]) -> bool {
    bytes.len() >= PACKED_SIZE
        && sense(bytes, Order::Big).max(sense(bytes, Order::Little)) >= UNMISTAKABLE
}

/// Whether `record` has a described size, and its fields seem to be where they belong.
pub fn is_as_described(record: &[u8]) -> bool {
    is_record_size(record.len() as u64) && is_unmistakable(record)
}

/// The byte order of `record`, or `None` if it is not a parameter record in either.
pub fn detect_order(record: &[u8]) -> Option<Decided<Order>> {
    if record.len() < PACKED_SIZE {
        return None;
    }
    let (big, little) = (sense(record, Order::Big), sense(record, Order::Little));
    let order = if little > big { Order::Little } else { Order::Big };
    let described = record[field::ucSDP.offset] == SINGLE_POLARISATION;
    (big.max(little) + usize::from(described) >= 2)
        .then(|| Decided::from_evidence(order, big != little))
}
