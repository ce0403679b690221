//! Rays that share a stamp are spread evenly over the time that the stamp stands for.

use std::ops::Range;

use crate::error::{Result, push};
use crate::format::choices::Clock;

/// `repeats` consecutive groups of `len` rays, each group with one stamp.
#[derive(Clone, Copy)]
struct Groups {
    first: u64,
    len: u64,
    repeats: u64,
    seconds: f64,
}

#[derive(Clone, Default)]
pub struct TieLog {
    groups: Vec<Groups>,
    /// The rays with the latest stamp, and that stamp.
    open: Option<(Range<u64>, u64)>,
}

impl TieLog {
    pub fn add(&mut self, ray: u64, stamp: u64, clock: Clock) -> Result<()> {
        match &mut self.open {
            Some((rays, shared)) if *shared == stamp => rays.end = ray + 1,
            _ => {
                self.close(Some(stamp), clock)?;
                self.open = Some((ray..ray + 1, stamp));
            }
        }
        Ok(())
    }

    fn close(&mut self, next_stamp: Option<u64>, clock: Clock) -> Result<()> {
        let Some((rays, stamp)) = self.open.take() else { return Ok(()) };
        let (len, second) = (rays.end - rays.start, clock.ticks_per_second());
        let ticks = if stamp.is_multiple_of(second) { second } else { 1 };
        let seconds = clock.seconds(
            next_stamp.filter(|&next| next > stamp).map_or(ticks, |next| ticks.min(next - stamp)),
        );
        match self.groups.last_mut() {
            _ if len == 1 && seconds < 1.0 => {}
            Some(last)
                if (last.first + last.len * last.repeats, last.len, last.seconds)
                    == (rays.start, len, seconds) =>
            {
                last.repeats += 1;
            }
            _ => push(&mut self.groups, Groups { first: rays.start, len, repeats: 1, seconds })?,
        }
        Ok(())
    }

    pub fn finish(mut self, clock: Clock, edges: Vec<u64>) -> Result<Ties> {
        self.close(None, clock)?;
        Ok(Ties { groups: self.groups, edges })
    }
}

pub struct Ties {
    groups: Vec<Groups>,
    /// The ray numbers next to which rays are lost.
    edges: Vec<u64>,
}

impl Ties {
    /// The rays that share the stamp of `ray`, and the seconds that they fill.
    fn group(&self, ray: u64) -> Option<(Range<u64>, f64)> {
        let groups =
            self.groups[..self.groups.partition_point(|groups| groups.first <= ray)].last()?;
        let repeat = (ray - groups.first) / groups.len;
        let first = groups.first + repeat * groups.len;
        (repeat < groups.repeats).then_some((first..first + groups.len, groups.seconds))
    }

    /// Seconds to add to the stamp of `ray`.
    pub fn offset(&self, ray: u64) -> f64 {
        let Some((rays, seconds)) = self.group(ray) else { return 0.0 };
        let (len, place) = (rays.end - rays.start, ray - rays.start);
        // A group that damage has bitten into keeps the pace of its whole neighbour.
        let bitten = |edge: u64, neighbour: Option<u64>| {
            self.edges.binary_search(&edge).ok()?;
            self.group(neighbour?)
                .map(|(rays, _)| rays.end - rays.start)
                .filter(|&whole| whole > len)
        };
        let (slot, slots) =
            match (bitten(rays.start, Some(rays.end)), bitten(rays.end, rays.start.checked_sub(1)))
            {
                (Some(whole), _) => (whole - len + place, whole),
                (_, whole) => (place, whole.unwrap_or(len)),
            };
        seconds * slot as f64 / slots as f64
    }
}
