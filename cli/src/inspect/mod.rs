//! The commands that only look at a file.

mod check;
mod info;
mod lists;

pub use self::check::check;
pub use self::info::info;
pub use self::lists::{bite, blocks, params};
