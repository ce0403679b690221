//! The C ABI: argument checks and one panic guard around the safe API. No radar logic.
//!
//! # Safety
//!
//! Every function here asks the same of its caller, as `gamicscan.h` states: a pointer is NULL or
//! valid for its type, text ends in a NUL, a buffer holds `capacity` elements, no output
//! overlaps another argument, and a reader is open and not in use by a call that may change it.
//! Outputs need not be initialised, so they are only ever seen as `MaybeUninit`.
#![allow(unsafe_code, non_camel_case_types, clippy::missing_safety_doc)]

mod arguments;
mod blocks;
mod damage;
mod dialect;
mod export;
mod floats;
mod grid;
mod guard;
mod handle;
mod keys;
mod means;
mod message;
mod moments;
mod rays;
mod status;
mod tickets;

pub use self::blocks::*;
pub use self::damage::*;
pub use self::dialect::*;
pub use self::export::*;
pub use self::grid::*;
pub use self::handle::*;
pub use self::keys::*;
pub use self::means::*;
pub use self::moments::*;
pub use self::rays::*;
pub use self::status::*;
pub use self::tickets::*;
