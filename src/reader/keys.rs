//! A segment's values by name: the stored parameters, and what follows from them.

use std::sync::LazyLock;

use super::segment::Segment;
use crate::error::{Result, error};
use crate::format::field::Field;
use crate::format::moment::Moment;
use crate::format::param_table::FIELDS;
use crate::format::params::Params;
use crate::format::scalar::{Number, Scalar};
use crate::names::find_named;

/// The type of a key's value. The numbers are those of the C ABI.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum KeyType {
    /// Read with [`Segment::integer`] or [`Segment::number`].
    Integer = 1,
    /// Read with [`Segment::number`].
    Double = 2,
    /// Read with [`Segment::text`].
    Text = 3,
}

#[derive(Clone, Copy, Debug)]
enum Getter {
    Stored(&'static Field),
    Integer(fn(&Segment) -> Result<u64>),
    Double(fn(&Segment) -> Result<f64>),
    Text(fn(&Segment) -> Result<String>),
}

/// A named value of a segment.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Key {
    /// Matches in any letter case.
    pub name: &'static str,
    /// The type of each element.
    pub kind: KeyType,
    /// The number of elements; 1 for text.
    pub length: usize,
    /// Empty where there is none, or it is not known.
    pub unit: &'static str,
    getter: Getter,
}

const DERIVED: &[(&str, &str, Getter)] = &[
    ("ray_count", "", Getter::Integer(|segment| Ok(segment.ray_count()))),
    ("gate_count", "", Getter::Integer(|segment| Ok(segment.stated_gate_count()))),
    ("data_format", "", Getter::Integer(|segment| Ok(segment.data_format()))),
    ("ray_bytes", "", Getter::Integer(|segment| Ok(segment.entry().ray_size()))),
    ("gate_spacing", "m", Getter::Double(|segment| segment.gate_spacing())),
    ("first_gate", "m", Getter::Double(|segment| segment.first_gate())),
    ("nyquist", "m/s", Getter::Double(|segment| segment.nyquist())),
    ("unfolded", "", Getter::Integer(|segment| Ok(segment.unfolded().into()))),
    ("wavelength", "m", Getter::Double(|segment| segment.wavelength())),
    ("prf", "Hz", Getter::Double(|segment| segment.prf())),
    ("pulse_width", "s", Getter::Double(|segment| segment.pulse_width())),
    // Not a failure where it is unknown, since programs read every key of uncalibrated files too.
    ("dbz0", "dBZ", Getter::Double(|segment| Ok(segment.dbz0().unwrap_or(f64::NAN)))),
    ("latitude", "degrees", Getter::Double(|segment| segment.latitude())),
    ("longitude", "degrees", Getter::Double(|segment| segment.longitude())),
    ("altitude", "m", Getter::Double(|segment| segment.altitude())),
    ("position_known", "", Getter::Integer(|segment| Ok(segment.position_known().into()))),
    (
        "moments",
        "",
        Getter::Text(|segment| {
            Ok(segment.moments()?.iter().map(Moment::name).collect::<Vec<_>>().join(","))
        }),
    ),
    ("scan_type", "", Getter::Text(|segment| Ok(segment.scan_type()?.name().into()))),
];

/// Every key: the derived ones, then the parameter record's fields in stored order.
pub fn keys() -> &'static [Key] {
    static KEYS: LazyLock<Vec<Key>> = LazyLock::new(|| {
        let stored = FIELDS.iter().map(|&field| (field.name, field.unit, Getter::Stored(field)));
        let key = |(name, unit, getter)| {
            let (kind, length) = match getter {
                Getter::Stored(Field { scalar: Scalar::Char, .. }) | Getter::Text(_) => {
                    (KeyType::Text, 1)
                }
                Getter::Stored(Field { scalar: Scalar::F64, count, .. }) => {
                    (KeyType::Double, *count)
                }
                Getter::Stored(field) => (KeyType::Integer, field.count),
                Getter::Integer(_) => (KeyType::Integer, 1),
                Getter::Double(_) => (KeyType::Double, 1),
            };
            Key { name, kind, length, unit, getter }
        };
        DERIVED.iter().copied().chain(stored).map(key).collect()
    });
    &KEYS
}

impl Key {
    /// The key called `name`, in any letter case.
    pub fn named(name: &str) -> Result<&'static Self> {
        find_named("key", name, keys().iter().map(|key| (key.name, key)))
    }
}

impl Segment<'_> {
    /// Unlike [`Self::gate_count`], this does not need rays that can be decoded.
    fn stated_gate_count(&self) -> u64 {
        self.reader.options().layout.gate_count(&self.entry().params)
    }

    /// The parameters, unless they say nothing of `field`.
    fn params_with(&self, field: &Field) -> Result<&Params> {
        let params = &self.entry().params;
        params.ensure_known(field).map(|()| params)
    }

    /// A stored number, unless the parameters are ignored.
    pub(crate) fn stored_number(&self, field: &Field) -> Option<f64> {
        Some(self.params_with(field).ok()?.real(field))
    }

    fn element(&self, name: &str, element: usize) -> Result<Number> {
        let Key { name, kind, length, getter, .. } = *Key::named(name)?;
        match getter {
            _ if kind != KeyType::Text && element >= length => Err(error!(
                Range,
                "{name} has no element {element}: it has {length}, counted from 0"
            )),
            Getter::Stored(field) if kind != KeyType::Text => {
                Ok(self.params_with(field)?.element(field, element))
            }
            Getter::Integer(get) => Ok(Number::Integer(get(self)?.into())),
            Getter::Double(get) => Ok(Number::Real(get(self)?)),
            _ => Err(error!(Type, "{name} is text, not a number")),
        }
    }

    /// An element of any numeric key; `element` is 0 unless the key is an array.
    pub fn number(&self, key: &str, element: usize) -> Result<f64> {
        self.element(key, element).map(Number::to_f64)
    }

    /// An element of an integer key, exactly.
    pub fn integer(&self, key: &str, element: usize) -> Result<i64> {
        self.element(key, element)?.to_i64(key)
    }

    /// The value of a text key.
    pub fn text(&self, key: &str) -> Result<String> {
        let Key { name, kind, getter, .. } = *Key::named(key)?;
        match getter {
            Getter::Stored(field) if kind == KeyType::Text => {
                Ok(self.params_with(field)?.text(field))
            }
            Getter::Text(get) => get(self),
            _ => Err(error!(Type, "{name} is a number, not text")),
        }
    }
}
