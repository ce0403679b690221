//! Writes `.scan` files and remembers what a correct reader returns for them.
//!
//! It shares no code or tables with the library, so that it can serve as the tests' oracle.

pub mod acquisition;
pub mod calibration;
pub mod cargo;
pub mod changing_storm;
pub mod dialect;
pub mod expected;
pub mod growth;
pub mod raw_storm;
pub mod receiver;
pub mod scenarios;
pub mod settings;
pub mod skip;
mod squall;
pub mod storm;
pub mod streams;
pub mod writer;

pub use dialect::{Clock, Dialect, Wrapper};
pub use fastrand::Rng;
pub use settings::Settings;
pub use writer::{Writer, gzip, pattern};
