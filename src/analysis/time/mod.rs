//! From stamps to UTC, by one rule: a writer is often late and never early.
//!
//! A block's `Time` is the only clock that the format defines. The stamps space the rays, and the
//! least late blocks nearby give the offset from stamps to UTC.
//!
//! 1. [`mend`] replaces the stamps that cannot be right.
//! 2. [`clock`] and [`marks`] settle what the stamps count and which ray `Time` marks, both near
//!    the file's start.
//! 3. [`spacing`] turns stamps into microseconds and finds the gaps in them. Where the stamps are
//!    of no use, [`pacing`] finds the rays' pace and pauses instead. [`standstill`] finds, for a
//!    note, where they have stopped.
//! 4. [`offset`] chooses the offset, block by block.
//! 5. [`increase`] keeps the times increasing where the offset falls, and [`table`] holds them.
//!
//! Times, stamps once converted, and offsets are in microseconds.

mod clock;
mod increase;
mod marks;
mod mend;
mod offset;
mod pacing;
mod report;
mod spacing;
mod standstill;
mod table;
mod timing;

use std::ops::Range;

pub use self::offset::BLOCKS_AHEAD;
pub use self::report::Report;
pub use self::table::Table;
pub use self::timing::Timing;
use crate::format::choices::TimeMarks;

pub const SECOND: i64 = 1_000_000;
/// Times are meant to be this good. Readings that differ by more get a value note.
const TOLERANCE: i64 = 3 * SECOND / 2;
/// Any writer may take this long to write a block.
const SLOW_FLUSH: i64 = 3 * SECOND;
/// Dates further from the blocks' times than this are in another time zone. Those that are behind
/// by less may be right, and the writer late.
const NEAREST_TIME_ZONE: i64 = 900 * SECOND;

/// A readable ray.
#[derive(Clone, Copy)]
pub struct Ray {
    /// Within the file.
    pub number: u64,
    pub stamp: u64,
}

/// A ray block, or several in a row that share one `Time` and so say no more than one.
#[derive(Clone)]
pub struct StampedBlock {
    /// `None` where `Time` is impossible.
    pub time: Option<i64>,
    /// How many blocks share it.
    pub sharing: i64,
    /// Indices into the rays. Never empty.
    pub rays: Range<usize>,
    pub has_first_ray: bool,
    pub has_last_ray: bool,
    /// Whether the parameters changed, or rays may have been left out, just before it.
    pub follows_break: bool,
    /// The `Time` of the first parameter block since the rays before it.
    pub params_time: Option<i64>,
    /// What the pulses of one ray take, by the parameters. `None` except in free run.
    pub dwell: Option<f64>,
}

impl StampedBlock {
    /// The ray that `Time` marks and that time, unless either is lost.
    fn marked(&self, marks: TimeMarks) -> Option<(usize, i64)> {
        let ray = match marks {
            TimeMarks::FirstRay => self.has_first_ray.then_some(self.rays.start),
            TimeMarks::LastRay => self.has_last_ray.then_some(self.rays.end - 1),
        };
        ray.zip(self.time)
    }
}

pub fn seconds(microseconds: i64) -> f64 {
    microseconds as f64 / SECOND as f64
}

/// The nearest microsecond, so that a ray's time finds it whatever rounding it has been through.
pub fn microseconds(seconds: f64) -> i64 {
    (seconds * SECOND as f64).round() as i64
}

/// The lower of the two in the middle, if there are two.
fn median(values: &mut [f64]) -> Option<f64> {
    let middle = values.len().checked_sub(1)? / 2;
    Some(*values.select_nth_unstable_by(middle, f64::total_cmp).1)
}
