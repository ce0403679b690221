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
pub struct LeftOut {
    segments: Vec<Alike>,
    /// The first segment of a grid that also has many rays that do not point up, and all such rays.
    tilted: Option<(usize, u64)>,
}

impl LeftOut {
    /// Passes `cause` on if it is no fault of the segment's, such as a lack of memory.
    pub fn add(&mut self, segment: usize, cause: Error) -> Result<()> {
        use ErrorKind::{Argument, Limit, Name, NoValue, Unsupported};
        if !matches!(cause.kind(), Argument | Limit | Name | NoValue | Unsupported) {
            return Err(cause);
        }
        match self.segments.iter_mut().find(|alike| alike.cause.kind() == cause.kind()) {
            Some(alike) => alike.more += 1,
            None => self.segments.push(Alike { first: segment, cause, more: 0 }),
        }
        Ok(())
    }

    pub fn add_tilted(&mut self, segment: usize, rays: u64) {
        self.tilted.get_or_insert((segment, 0)).1 += rays;
    }

    pub fn sentences(&self) -> Vec<String> {
        let sentence = |Alike { first, cause, more }: &Alike| match more {
            0 => format!("segment {first} is left out: {cause}"),
            more => format!("segment {first} and {more} more are left out: {cause}"),
        };
        let tilted = self.tilted.map(|(first, rays)| {
            format!("{rays} rays that do not point up are left out, the first of them in segment {first}")
        });
        self.segments.iter().map(sentence).chain(tilted).collect()
    }

    /// The cause to fail with if nothing is left. One that an option can mend is the most use.
    pub fn main_cause(&self) -> Option<Error> {
        let causes = self.segments.iter().map(|alike| &alike.cause);
        causes.min_by_key(|cause| cause.kind() != ErrorKind::NoValue).cloned()
    }
}
