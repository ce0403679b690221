"""Between Python's kinds of time and the library's UTC seconds since 1970."""

import math
import re
from datetime import date, datetime, timedelta, timezone
from decimal import Decimal
from numbers import Real
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray


class _CalendarTime(Protocol):
    """A datetime of the cftime package."""

    calendar: str

    def isoformat(self) -> str: ...


class _Element(Protocol):
    """An array that holds one time, such as `dataset.time[100]`."""

    def __array__(self) -> NDArray[Any]: ...


Time = float | str | date | np.datetime64 | _CalendarTime | _Element
"""Seconds since 1970, text, or any kind of date and time. One without a time zone is UTC."""

MICROSECONDS_PER_SECOND = 1_000_000

_EPOCH = datetime(1970, 1, 1, tzinfo=timezone.utc)
_REAL_CALENDARS = "standard", "gregorian", "proleptic_gregorian"
# Past the year 9999 and within 64 bits, a number counts some fraction of a second.
_LARGEST_SECONDS = 253_402_300_800
_LARGEST_TICKS = 2**63
# datetime64[ns] ends in the year 2262.
_LARGEST_NUMPY_SECONDS = 9e9

# Python 3.10 reads little of ISO 8601, and later versions take a digit for a separator.
# The command reads the same spellings in cli/src/dates.rs, and one table tests both.
_SPELLING = re.compile(
    r"""
    (?P<year>\d{4}) (?P<separator>[-/])?
    (?:
        (?P<month>\d\d) (?(separator)[-/]) (?P<day>\d\d)
        | W (?P<week>\d\d) (?: (?(separator)[-/]) (?P<weekday>\d) | $ )
    )
    (?:
        (?: [Tx_-] | \s+ | (?=\d{4}) )
        (?P<hour>\d\d)
        (?: :? (?P<minute>\d\d) (?: :? (?P<second>\d\d) (?: [.,] (?P<fraction>\d+) )? )? )?
        (?:
            \s* (?P<sign>[+-]) (?P<zone_hours>[01]\d|2[0-3])
            (?: :? (?P<zone_minutes>[0-5]\d) (?: :? (?P<zone_seconds>[0-5]\d) )? )?
        )?
    )?
    # A zone's name, such as [America/Chicago], adds nothing to the offset before it.
    (?(sign) (?: \[.*\] )? | \s* (?: Z (?: \[.*\] )? )? \s* (?:UTC)? )
    """,
    re.VERBOSE | re.IGNORECASE | re.ASCII,
)
_LEAP_SECOND = 60


def _parse(text: str) -> datetime:
    found = _SPELLING.fullmatch(text.strip())
    if not found:
        raise ValueError(
            f"{text!r} is no date and time; write 2018-04-03T21:25:00Z, 2018/04/03 2125Z "
            "or 20180403x212500"
        )

    def number(name: str) -> int:
        return int(found[name] or 0)

    offset = timedelta(**{unit: number(f"zone_{unit}") for unit in ("hours", "minutes", "seconds")})
    zone = timezone(-offset if found["sign"] == "-" else offset)
    hour, minute, second = number("hour"), number("minute"), number("second")
    if second == _LEAP_SECOND:
        # Seconds since 1970 have no place for it.
        second -= 1
    try:
        if found["week"]:
            day = date.fromisocalendar(number("year"), number("week"), int(found["weekday"] or 1))
        else:
            day = date(number("year"), number("month"), number("day"))
        whole = datetime(day.year, day.month, day.day, hour, minute, second, tzinfo=zone)
    except ValueError as cause:
        raise ValueError(f"{text!r} is no date and time: {cause}") from None
    return whole + timedelta(seconds=float(f"0.{found['fraction'] or 0}"))


def _only_element(array: Any) -> Any:
    units = getattr(array, "attrs", {}).get("units") or getattr(array, "units", None)
    values = np.asarray(array)
    if values.size != 1:
        raise TypeError(f"one time is needed, not an array of {values.size}")
    if np.ma.is_masked(array):
        raise ValueError("a masked value is no time")
    if units and values.dtype.kind in "iuf":
        raise TypeError(f"a number of {units} is no time; decode it first")
    return values.flat[0]


def _number_to_seconds(number: float) -> float:
    if math.isnan(number):
        raise ValueError("NaN is no time")
    if _LARGEST_SECONDS < abs(number) < _LARGEST_TICKS:
        raise ValueError(f"{number:.0f} is too large for seconds since 1970; pass a datetime64")
    return number


def to_seconds(time: Time) -> float:
    """The double nearest to `time`, so that a ray's own time equals the library's."""
    if isinstance(time, str):
        time = _parse(time)
    if isinstance(time, date | np.datetime64) and time != time:
        raise ValueError("NaT is no time")

    if isinstance(time, datetime):
        zoned = time if time.utcoffset() is not None else time.replace(tzinfo=timezone.utc)
        return (zoned - _EPOCH) // timedelta(microseconds=1) / MICROSECONDS_PER_SECOND
    if isinstance(time, date):
        return to_seconds(datetime(time.year, time.month, time.day))
    if isinstance(time, np.datetime64):
        return int(time.astype("datetime64[us]").astype(np.int64)) / MICROSECONDS_PER_SECOND
    if hasattr(time, "calendar") and hasattr(time, "isoformat"):
        if time.calendar not in _REAL_CALENDARS:
            raise ValueError(f"{time} is of the calendar {time.calendar!r}, not the real one")
        return to_seconds(time.isoformat())

    # A timedelta64 counts as a number, and so does True.
    if isinstance(time, Real | Decimal) and not isinstance(time, bool | np.timedelta64):
        return _number_to_seconds(float(time))
    if hasattr(time, "__array__") and not isinstance(time, np.generic):
        return to_seconds(_only_element(time))
    raise TypeError(f"a {type(time).__name__} is no time; give a datetime, text or seconds")


def to_bounds(start: Time | None, end: Time | None) -> tuple[float, float]:
    """A window in seconds. An end that is not given is infinite."""
    since = -math.inf if start is None else to_seconds(start)
    return since, math.inf if end is None else to_seconds(end)


def to_datetimes(seconds: NDArray[np.float64]) -> NDArray[np.datetime64]:
    """To the microsecond, which is all that a double holds. NaN becomes NaT."""
    if np.any(np.abs(seconds) > _LARGEST_NUMPY_SECONDS):
        raise OverflowError("a ray's time is no date; try the option clock")
    microseconds = np.round(seconds * MICROSECONDS_PER_SECOND)
    return microseconds.astype("datetime64[us]").astype("datetime64[ns]")
