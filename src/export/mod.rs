//! The one description of exported data: what `gscan convert`, xarray, Py-ART and RSL all ask.
//!
//! It names the [`variables`] and their attributes as CfRadial 1.4 does, gives the values of the
//! site and the instrument, and decides which segments and sweeps belong together.
//!
//! ```
//! use gamicscan::export::{Grouping, Variable, segment_groups};
//!
//! let reader = gamicscan::Reader::open("samples/simulated_storm.scan")?;
//! let segment = reader.segment(0)?;
//! assert_eq!(Variable::named("Z")?.name, "DBZH");
//! assert_eq!(Variable::named("prt_ratio")?.value(&segment)?, Some(1.0));
//! assert_eq!(segment_groups(&reader, Grouping::Array, None)?[0], Some(0));
//! # Ok::<(), gamicscan::Error>(())
//! ```

mod attributes;
mod contents;
mod sweeps;
mod variables;

pub use self::attributes::{Attribute, AttributeValue, Convention, global_attributes, history};
pub use self::contents::Contents;
pub(crate) use self::sweeps::sweep_at;
pub use self::sweeps::{sweep_mode, sweeps_join};
pub use self::variables::{Role, ValueType, Variable, variables, variables_of_means};
// Shared with the `gscan` command, and no part of the promised API.
#[doc(hidden)]
pub use crate::reader::groups::group_differences;
pub use crate::reader::groups::{Grouping, segment_groups, segments_join};
pub use crate::reader::instrument::{SPEED_OF_LIGHT, prt_mode};
