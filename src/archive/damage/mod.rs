//! What is wrong with a file: as found, in words, and as the list that callers see.

pub mod entry;
pub mod finding;
pub mod list;
mod wording;
