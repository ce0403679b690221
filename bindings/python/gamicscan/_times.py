"""Between Python's kinds of time and the library's UTC seconds since 1970."""

from datetime import datetime, timezone

import numpy as np
from numpy.typing import NDArray

Time = float | str | datetime | np.datetime64
"""Seconds since 1970, ISO 8601, or a datetime. One without a time zone is UTC."""


def to_seconds(time: Time) -> float:
    if isinstance(time, str):
        time = datetime.fromisoformat(time.replace("Z", "+00:00"))
    if isinstance(time, datetime):
        return time.replace(tzinfo=time.tzinfo or timezone.utc).timestamp()
    if isinstance(time, np.datetime64):
        return float((time - np.datetime64(0, "s")) / np.timedelta64(1, "s"))
    return float(time)


def to_datetimes(seconds: NDArray[np.float64]) -> NDArray[np.datetime64]:
    """To the microsecond, which is all that a double holds. NaN becomes NaT."""
    if np.any(np.abs(seconds) > 9e9):
        raise OverflowError("a ray's time is no date; try the option clock")
    return np.round(seconds * 1e6).astype("datetime64[us]").astype("datetime64[ns]")
