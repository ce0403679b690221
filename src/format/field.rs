//! A field of a stored record, and the macro that declares a record's table of them.

use std::ops::Range;

use super::choices::Order;
use super::scalar::{Number, Scalar};

#[derive(Debug)]
pub struct Field {
    pub name: &'static str,
    pub offset: usize,
    pub scalar: Scalar,
    pub count: usize,
    /// Empty where the field has none, or neither the description nor its name settles it.
    pub unit: &'static str,
}

impl Field {
    /// Where it lies in its record.
    pub const fn bytes(&self) -> Range<usize> {
        self.offset..self.offset + self.count * self.scalar.size()
    }

    #[inline]
    pub fn element(&self, record: &[u8], element: usize, order: Order) -> Number {
        self.scalar.read(record, self.offset + element * self.scalar.size(), order)
    }

    /// Its first element, as an unsigned integer.
    #[inline]
    pub fn unsigned(&self, record: &[u8], order: Order) -> u64 {
        order.uint(&record[self.offset..][..self.scalar.size()])
    }
}

/// Takes rows of name, offset, type, number of elements and unit. Declares the list `FIELDS`, and
/// the module `field`.
macro_rules! fields {
    ($($name:ident $offset:literal $scalar:ident $count:literal $unit:literal)+) => {
        /// Each field under the description's own name, so that a misspelling does not compile.
        #[allow(non_upper_case_globals)]
        pub mod field {
            use $crate::format::field::Field;
            use $crate::format::scalar::Scalar;
            $(pub const $name: &Field = &Field {
                name: stringify!($name), offset: $offset, scalar: Scalar::$scalar, count: $count,
                unit: $unit,
            };)+
        }
        pub const FIELDS: &[&$crate::format::field::Field] = &[$(field::$name),+];
    };
}
pub(crate) use fields;
