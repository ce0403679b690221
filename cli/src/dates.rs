//! Reads a time that has a date.
//!
//! Python's `_times.py` reads the same spellings, and `tests/python/test_times.py` holds both to one
//! table. They are those of ISO 8601, and those in the XPR dataset's names and notes:
//! `2018/04/03 2125Z`, `20180403x212500`, and a trailing `UTC`.

use jiff::SignedDuration;
use jiff::civil::{Date, DateTime, ISOWeekDate, Time, Weekday};

const EPOCH: DateTime = DateTime::constant(1970, 1, 1, 0, 0, 0, 0);
const MICROSECONDS_PER_SECOND: f64 = 1e6;
const DATE_SEPARATORS: &[&str] = &["-", "/"];

/// What is still to be read, in capitals.
struct Rest<'a>(&'a str);

impl<'a> Rest<'a> {
    /// Moves past `word` if it comes next.
    fn skip(&mut self, word: &str) -> bool {
        self.0.strip_prefix(word).map(|after| self.0 = after).is_some()
    }

    fn skip_one_of(&mut self, words: &[&'static str]) -> Option<&'static str> {
        words.iter().copied().find(|word| self.skip(word))
    }

    fn skip_spaces(&mut self) {
        self.0 = self.0.trim_ascii_start();
    }

    /// The digits that come next, without moving past them.
    fn digits(&self) -> &'a str {
        &self.0[..self.0.bytes().take_while(u8::is_ascii_digit).count()]
    }

    fn number<T: std::str::FromStr>(&mut self, digits: usize) -> Option<T> {
        let number = self.digits().get(..digits)?.parse().ok()?;
        self.0 = &self.0[digits..];
        Some(number)
    }

    /// `2018-04-03`, `2018/04/03`, `2018/04-03`, `20180403`, or the week date `2018-W14-2`.
    fn date(&mut self) -> Option<Date> {
        let year = self.number(4).filter(|&year| year > 0)?;
        let is_separated = self.skip_one_of(DATE_SEPARATORS).is_some();
        if self.skip("W") {
            let week = self.number(2)?;
            let day = if self.0.is_empty() { 1 } else { self.day(is_separated, 1)? };
            let weekday = Weekday::from_monday_one_offset(day).ok()?;
            return Some(ISOWeekDate::new(year, week, weekday).ok()?.date());
        }
        Date::new(year, self.number(2)?, self.day(is_separated, 2)?).ok()
    }

    /// The day has a separator before it if, and only if, the year had one after it.
    fn day(&mut self, is_separated: bool, digits: usize) -> Option<i8> {
        let has_separator = self.skip_one_of(DATE_SEPARATORS).is_some();
        (has_separator == is_separated).then(|| self.number(digits))?
    }

    /// Hours, then perhaps minutes, then perhaps seconds, with or without colons.
    fn clock(&mut self) -> Option<[Option<i8>; 3]> {
        let mut fields = [Some(self.number(2)?), None, None];
        for field in &mut fields[1..] {
            if self.skip(":") || !self.digits().is_empty() {
                *field = Some(self.number(2)?);
            }
        }
        Some(fields)
    }

    /// The time of day that follows a date.
    fn since_midnight(&mut self) -> Option<SignedDuration> {
        // An hour alone needs a separator, or seconds since 1970 could pass for a date.
        if self.digits().len() < "2125".len() && !self.skip_separator() {
            return None;
        }
        let [hour, minute, second] = self.clock()?;
        // Seconds since 1970 have no place for a leap second.
        let whole = [hour, minute, second.map(|second| if second == 60 { 59 } else { second })];
        let mut fraction = 0.0;
        if second.is_some() && self.skip_one_of(&[".", ","]).is_some() {
            let digits = Some(self.digits()).filter(|digits| !digits.is_empty())?;
            fraction = format!("0.{digits}").parse().ok()?;
            self.skip(digits);
        }
        let microseconds = (fraction * MICROSECONDS_PER_SECOND).round_ties_even();
        Some(duration_of(whole)? + SignedDuration::from_micros(microseconds as i64))
    }

    fn skip_separator(&mut self) -> bool {
        let has_spaces = self.0.starts_with(|next: char| next.is_ascii_whitespace());
        self.skip_spaces();
        has_spaces || self.skip_one_of(&["T", "X", "_", "-"]).is_some()
    }

    /// Whether all that is left is nothing, `Z`, `UTC` or both.
    fn is_utc(&self) -> bool {
        let zone = self.0.strip_suffix("UTC").unwrap_or(self.0).trim_ascii();
        zone.is_empty() || zone.strip_prefix('Z').is_some_and(is_nothing_or_a_zones_name)
    }

    /// How far the zone that ends the text is ahead of UTC.
    fn zone(mut self) -> Option<SignedDuration> {
        if self.is_utc() {
            return Some(SignedDuration::ZERO);
        }
        self.skip_spaces();
        let sign = self.skip_one_of(&["+", "-"])?;
        let offset = duration_of(self.clock()?)?;
        is_nothing_or_a_zones_name(self.0).then_some(if sign == "-" { -offset } else { offset })
    }
}

/// A name such as `[America/Chicago]` adds nothing to the offset before it.
fn is_nothing_or_a_zones_name(text: &str) -> bool {
    text.is_empty() || (text.starts_with('[') && text.ends_with(']'))
}

fn duration_of(clock: [Option<i8>; 3]) -> Option<SignedDuration> {
    let [hour, minute, second] = clock.map(|field| field.unwrap_or(0));
    Some(Time::new(hour, minute, second, 0).ok()?.duration_since(Time::midnight()))
}

/// UTC seconds since 1970, to the microsecond as a ray's time is. Text without a zone is UTC.
pub fn parse(text: &str) -> Option<f64> {
    let capitals = text.trim().to_ascii_uppercase();
    let mut rest = Rest(&capitals);
    let mut since_1970 = DateTime::from(rest.date()?).duration_since(EPOCH);
    if !rest.is_utc() {
        since_1970 += rest.since_midnight()?;
        since_1970 -= rest.zone()?;
    }
    Some(since_1970.as_micros() as f64 / MICROSECONDS_PER_SECOND)
}
