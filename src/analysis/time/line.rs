//! A straight line from stamps to UTC.

use super::excerpt::Stamp;
use crate::format::choices::{Choice, Clock};

/// A stamp that is this near to `Time` in some unit is a date, if perhaps in local time.
const DAY: f64 = 86_400.0;
/// Seconds, milliseconds, microseconds and nanoseconds, in ticks per second.
const DATE_UNITS: [f64; 4] = [1.0, 1e3, 1e6, 1e9];
pub const MICROSECONDS: f64 = 1e6;

#[derive(Clone, Copy, PartialEq)]
pub struct Rate {
    pub ticks_per_second: f64,
    /// Whether it is a power of ten, and taken to be exact. Any other is only measured.
    pub is_round: bool,
}

impl Rate {
    pub fn round(ticks_per_second: f64) -> Self {
        Self { ticks_per_second, is_round: true }
    }

    pub fn measured(ticks_per_second: f64) -> Self {
        Self { ticks_per_second, is_round: false }
    }

    /// The power of ten nearest to `ticks_per_second`.
    pub fn round_near(ticks_per_second: f64) -> Self {
        Self::round(10_u64.saturating_pow(ticks_per_second.log10().round() as u32) as f64)
    }

    pub fn of_clock(clock: Clock) -> Option<Self> {
        clock.ticks_per_second().map(|ticks| Self::round(ticks as f64))
    }

    /// The unit in which `stamp` is a date near `time`.
    pub fn of_date(stamp: Stamp, time: f64) -> Option<Self> {
        let is_near =
            |unit: &f64| (stamp.ticks as f64 / unit - time).abs() <= DAY && time > 2.0 * DAY;
        DATE_UNITS.into_iter().find(is_near).map(Self::round)
    }

    /// Whether the two can be measures of one rate.
    pub fn is_near(self, other: Self) -> bool {
        const MEASURING_ERROR: f64 = 0.05;
        (self.ticks_per_second / other.ticks_per_second - 1.0).abs() <= MEASURING_ERROR
    }

    pub fn seconds(self, ticks: f64) -> f64 {
        ticks / self.ticks_per_second
    }
}

/// What a line's offset rests on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Anchor {
    /// The stamps are UTC as they stand.
    Date,
    /// Marks that lie far enough apart to confirm the rate too.
    DistantMarks,
    NearMarks,
    /// A guess at where a cut block would have ended.
    Estimate,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Line {
    stamp: Stamp,
    /// The time at `stamp`, in UTC seconds.
    seconds: f64,
    pub rate: Rate,
    pub anchor: Anchor,
}

impl Line {
    /// It passes a whole stamp at a whole microsecond, so that spacing stays exactly as stamped.
    pub fn through(stamp: Stamp, seconds: f64, rate: Rate, anchor: Anchor) -> Self {
        let at_whole_stamp = seconds - rate.seconds(stamp.fraction);
        Self {
            stamp: Stamp { fraction: 0.0, ..stamp },
            seconds: (at_whole_stamp * MICROSECONDS).round() / MICROSECONDS,
            rate,
            anchor,
        }
    }

    /// Stamps near `stamp` as dates in the round unit `rate`.
    pub fn of_dates(stamp: Stamp, rate: Rate) -> Self {
        let unit = rate.ticks_per_second as u64;
        let seconds = stamp.ticks / unit;
        let stamp = Stamp { ticks: seconds * unit, fraction: 0.0 };
        Self { stamp, seconds: seconds as f64, rate, anchor: Anchor::Date }
    }

    pub fn at(&self, stamp: Stamp) -> f64 {
        self.seconds + self.rate.seconds(stamp.ticks_since(self.stamp))
    }

    /// The value of the option `clock` that describes it.
    pub fn clock(&self) -> Clock {
        let describes = |clock: &Clock| {
            Rate::of_clock(*clock) == Some(self.rate)
                && clock.is_epoch() == (self.anchor == Anchor::Date)
        };
        Clock::ALL.iter().copied().find(describes).unwrap_or(Clock::Fitted)
    }
}
