//! Reads GAMIC Enigma III `.scan` radar files.
//!
//! A file is a list of [`Block`]s. A [`Segment`] is the rays recorded under one parameter set.
//! Moments are read by ray window into the caller's memory, as `[moment][ray][gate]`.
//!
//! ```
//! let reader = gamicscan::Reader::open("samples/simulated_storm.scan")?;
//! // This reads only the first ten rays of the first segment.
//! let segment = reader.segment(0)?;
//! let mut dbz = vec![0.0; 10 * segment.gate_count()?];
//! let read = segment.read_moments(&["Z"], 0..10, &mut dbz)?;
//! if let Some(warning) = read.warning {
//!     eprintln!("damaged: {warning}");
//! }
//! assert_eq!(segment.gate_spacing()?, 50.0);
//! # Ok::<(), gamicscan::Error>(())
//! ```
//!
//! Each of these has an example too:
//!
//! - [`Options`] lists the options, such as those that unfold V and remove noise.
//! - [`Means`] averages a whole file over time, whatever settings change in it.
//! - [`Reader::verify`] lists what is wrong with a damaged file, which still opens.
//! - [`Reader::refresh`] follows a file that is growing.
//!
//! Show the user [`Reader::value_notes`], which say why values may be wrong.
//! [`Reader::readings`] reports how each open point of the format was decided.
#![warn(missing_docs, missing_debug_implementations)]

mod analysis;
mod archive;
mod error;
pub mod export;
pub mod ffi;
mod format;
mod intake;
// Shared with the `gscan` command, and no part of the promised API.
#[doc(hidden)]
pub mod memory;
mod names;
mod options;
mod reader;
mod spare;
mod sync;

// Shared with the `gscan` command, and no part of the promised API.
#[doc(hidden)]
pub use analysis::gate_mean::gate_mean;
pub use analysis::intervals::Interval;
pub use analysis::sweeps::Sweep;
pub use archive::damage::entry::{Damage, DamageKind};
pub use error::{Error, ErrorKind, Result};
pub use format::choices::{Basis, ScanType};
pub use format::header::Content;
pub use format::moment::{Moment, Sample, Scale};
pub use format::quantity::Quantity;
pub use format::ray_field::{RayFieldInfo, ray_fields};
pub use options::{OPTIONS, OptionInfo, Options};
pub use reader::blocks::Block;
pub use reader::keys::{Key, KeyType, keys};
pub use reader::means::Means;
pub use reader::moments::NO_COUNT;
pub use reader::readings::{Reading, reading_names};
pub use reader::segment::Segment;
pub use reader::unfolding::Unfolded;
pub use reader::{Checked, Reader, diagnose};
