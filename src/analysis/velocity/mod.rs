//! Checks V against the weather: at the zenith, precipitation falls.

mod profile;
mod tally;

pub use self::profile::{Beam, Gate, Motion};
pub use self::tally::{Findings, Tally};
