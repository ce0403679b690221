//! Times as people write and read them. Everywhere else they are UTC seconds since 1970.

use std::ops::{Range, RangeInclusive};
use std::str::FromStr;

use anyhow::{Context, Result};
use jiff::civil::{DateTime, Time};
use jiff::tz::Offset;
use jiff::{SignedDuration, Timestamp};

use crate::dates;

pub const DAY: f64 = 86_400.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum When {
    Instant(f64),
    /// Seconds after midnight, on a day that the file decides.
    TimeOfDay(f64),
}

/// Such as `23:30`, `9:05:30.5` or `2330Z`.
fn time_of_day(text: &str) -> Option<Time> {
    let capitals = text.trim().to_ascii_uppercase();
    let clock = capitals.strip_suffix("UTC").unwrap_or(&capitals).trim_end();
    let clock = clock.strip_suffix('Z').unwrap_or(clock).trim_end();
    let clock = clock.strip_prefix('T').unwrap_or(clock);
    // The parser would drop a date or an offset, and so give the wrong day or hour.
    if !clock.chars().all(|each| each.is_ascii_digit() || ":.,".contains(each)) {
        return None;
    }
    let padding = if clock.find(':') == Some(1) { "0" } else { "" };
    format!("{padding}{clock}").parse().ok()
}

impl FromStr for When {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        if let Some(instant) = dates::parse(text) {
            return Ok(Self::Instant(instant));
        }
        let time = time_of_day(text).ok_or(
            "write ISO 8601, such as 2018-04-03T23:30:00Z, or a UTC time of day, such as 23:30",
        )?;
        Ok(Self::TimeOfDay(time.duration_since(Time::midnight()).as_secs_f64()))
    }
}

impl When {
    /// A time of day is its first occurrence within `span`, or else the one nearest to it.
    fn near(self, span: &RangeInclusive<f64>) -> f64 {
        let next = self.at_or_after(*span.start());
        let yesterday_is_nearer =
            matches!(self, Self::TimeOfDay(_)) && span.start() - (next - DAY) < next - span.end();
        if yesterday_is_nearer { next - DAY } else { next }
    }

    /// A time of day is its first occurrence from `start` on.
    fn at_or_after(self, start: f64) -> f64 {
        match self {
            Self::Instant(instant) => instant,
            Self::TimeOfDay(seconds) => ((start - seconds) / DAY).ceil() * DAY + seconds,
        }
    }
}

/// The times from `start` up to `end`. Times of day fall on a day that makes this overlap `file`.
pub fn window(start: Option<When>, end: Option<When>, file: &RangeInclusive<f64>) -> Range<f64> {
    let on_the_day_of = |when: When, time: f64| when.at_or_after((time / DAY).floor() * DAY);
    let first = match (start, end) {
        (None, _) => f64::NEG_INFINITY,
        (Some(start @ When::TimeOfDay(_)), Some(When::TimeOfDay(_))) => {
            let next = start.at_or_after(*file.start());
            if file.contains(&next) { next } else { next - DAY }
        }
        // An open window overlaps the file on some day or other, so only two days are plausible.
        (Some(start), _) => start.near(file).min(on_the_day_of(start, *file.end())),
    };
    let last = match (start, end) {
        (_, None) => f64::INFINITY,
        (Some(_), Some(end)) => end.at_or_after(first),
        (None, Some(end)) => end.near(file).max(on_the_day_of(end, *file.start())),
    };
    first..last
}

/// The calendar date and time, to the microsecond.
pub fn utc(seconds: f64) -> Result<DateTime> {
    let since_1970 = SignedDuration::from_micros((seconds * 1e6).round() as i64);
    let instant = Timestamp::from_duration(since_1970).ok().filter(|_| seconds.is_finite());
    instant
        .map(|instant| Offset::UTC.to_datetime(instant))
        .with_context(|| format!("{seconds} s is no date; try the option clock"))
}

/// ISO 8601, with milliseconds if there are any. A time beyond the calendar is left a number.
pub fn iso(seconds: f64) -> String {
    let whole = seconds.fract() == 0.0;
    utc(seconds).map_or_else(
        |_| format!("{seconds}"),
        |time| if whole { format!("{time}Z") } else { format!("{time:.3}Z") },
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    const MIDNIGHT: f64 = 1_522_800_000.0;

    #[test]
    fn times_of_day_fall_on_the_right_side_of_midnight() {
        let span = MIDNIGHT - 9300.0..=MIDNIGHT + 9300.0;
        let cases = [
            ("23:30", -1800.0),
            ("0:15:30.5Z", 930.5),
            ("21:00", -10_800.0),
            ("03:00", 10_800.0),
            ("2018-04-04", 0.0),
            ("2018-04-03 23:00", -3600.0),
            ("2018-04-03T19:00:00-05:00", 0.0),
            ("20180404T000010Z", 10.0),
            ("2018/04/03 2125Z", -9300.0),
            ("2018/04/03 2125", -9300.0),
            ("2018/04/03 21:25:30 UTC", -9270.0),
            ("2018/04/04 utc", 0.0),
            ("20180403x212500", -9300.0),
            ("20180403x212500 UTC", -9300.0),
            ("2018-04-03T23:00:00Z UTC", -3600.0),
            ("2330Z", -1800.0),
            ("23:30UTC", -1800.0),
        ];
        for (text, after_midnight) in cases {
            assert_eq!(
                text.parse::<When>().unwrap().near(&span),
                MIDNIGHT + after_midnight,
                "{text}"
            );
        }
    }

    #[test]
    fn times_of_day_fall_on_the_day_that_overlaps_the_file() {
        const OPEN: f64 = f64::INFINITY;
        let (late, early, overnight) = ([-2.6, -2.5], [1.0, 1.1], [-2.5, 2.5]);
        // The file, the window as written, and what that means, in hours after midnight.
        let cases = [
            (late, "00:00", "23:30", [-24.0, -0.5]),
            (late, "09:00", "22:00", [-15.0, -2.0]),
            (late, "22:00", "21:30", [-26.0, -2.5]),
            (late, "00:00", "", [-24.0, OPEN]),
            (late, "22:00", "", [-2.0, OPEN]),
            (late, "", "00:30", [-OPEN, 0.5]),
            (late, "", "21:00", [-OPEN, -3.0]),
            (late, "06:00", "2018-04-04", [-18.0, 0.0]),
            (early, "12:00", "02:00", [-12.0, 2.0]),
            (early, "23:00", "", [-1.0, OPEN]),
            (early, "", "23:30", [-OPEN, 23.5]),
            (overnight, "23:30", "00:45", [-0.5, 0.75]),
            (overnight, "06:00", "22:00", [-18.0, -2.0]),
            (overnight, "01:00", "12:00", [1.0, 12.0]),
            (overnight, "03:00", "", [3.0, OPEN]),
            (overnight, "2018-04-03T23:00", "01:00", [-1.0, 1.0]),
        ];
        let at = |hours: f64| MIDNIGHT + hours * 3600.0;
        for (file, start, end, expected) in cases {
            let found = window(start.parse().ok(), end.parse().ok(), &(at(file[0])..=at(file[1])));
            assert_eq!([found.start, found.end], expected.map(at), "{start} to {end}");
        }
    }

    #[test]
    fn what_is_no_time_or_contradicts_itself_is_refused() {
        let cases = [
            "noon",
            "25:00",
            "18:00-05:00",
            "",
            "UTC",
            "2018-04-03T19:00:00-05:00 UTC",
            "04/03/2018 2125Z",
            "20180403x",
            "2018/04/03 2125 CDT",
        ];
        for text in cases {
            assert!(text.parse::<When>().is_err(), "{text}");
        }
    }
}
