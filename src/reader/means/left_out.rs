//! The segments that means must leave out, and why.

use crate::error::{Error, ErrorKind, Result};

/// The segments that are left out for one kind of cause.
struct Alike {
    first: usize,
    /// That of the first.
    cause: Error,
    more: usize,
}

#[derive(Default)]
pub struct LeftOut(Vec<Alike>);

impl LeftOut {
    /// Passes `cause` on if it is no fault of the segment's, such as a lack of memory.
    pub fn add(&mut self, segment: usize, cause: Error) -> Result<()> {
        use ErrorKind::{Argument, Limit, Name, NoValue, Unsupported};
        if !matches!(cause.kind(), Argument | Limit | Name | NoValue | Unsupported) {
            return Err(cause);
        }
        match self.0.iter_mut().find(|alike| alike.cause.kind() == cause.kind()) {
            Some(alike) => alike.more += 1,
            None => self.0.push(Alike { first: segment, cause, more: 0 }),
        }
        Ok(())
    }

    pub fn sentences(&self) -> Vec<String> {
        let sentence = |Alike { first, cause, more }: &Alike| match more {
            0 => format!("segment {first} is left out: {cause}"),
            more => format!("segment {first} and {more} more are left out: {cause}"),
        };
        self.0.iter().map(sentence).collect()
    }

    /// The cause to fail with if nothing is left. One that an option can mend is the most use.
    pub fn main_cause(&self) -> Option<Error> {
        let causes = self.0.iter().map(|alike| &alike.cause);
        causes.min_by_key(|cause| cause.kind() != ErrorKind::NoValue).cloned()
    }
}
