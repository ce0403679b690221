"""Rays of several segments laid end to end."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Indices = NDArray[np.int64]

# Decoding this many rays in vain costs less than another call.
_LARGEST_BRIDGED_GAP = 16


class Window(NamedTuple):
    """Consecutive rays of a segment, and the rows of the result that they give."""

    segment: int
    rays: range
    rows: slice
    picked: Indices | None
    """The place in `rays` of each row, unless the rows are exactly those rays."""


class Rays:
    """Some rays of a file in order, held as runs so that a pickle is small."""

    def __init__(self, segments: Indices, numbers: Indices) -> None:
        """Row i is ray `numbers[i]` of segment `segments[i]`."""
        starts_run = np.ones(len(numbers), bool)
        starts_run[1:] = (np.diff(segments) != 0) | (np.diff(numbers) != 1)
        self._count = len(numbers)
        self._first_rows = np.flatnonzero(starts_run)
        self._segments = segments[starts_run]
        self._first_numbers = numbers[starts_run]

    def __len__(self) -> int:
        return self._count

    def locate(self, rows: Indices | None = None) -> tuple[Indices, Indices]:
        """The segment of each row, and its ray's number there."""
        rows = np.arange(self._count) if rows is None else rows
        runs = np.searchsorted(self._first_rows, rows, side="right") - 1
        return self._segments[runs], self._first_numbers[runs] + rows - self._first_rows[runs]

    def windows(self, rows: Indices | None = None, longest: int = 0) -> Iterator[Window]:
        """Windows that give `rows`, by default all. None has more rays than `longest`, if set."""
        rows = np.arange(self._count) if rows is None else rows
        if not len(rows):
            return
        segments, numbers = self.locate(rows)
        steps = np.diff(numbers)
        # Bridging the gap between two runs would read the damage that lies in it.
        ends = (np.diff(segments) != 0) | (steps != np.diff(rows))
        ends |= (steps < 0) | (steps > _LARGEST_BRIDGED_GAP)
        if longest:
            ends |= np.diff(rows // longest) != 0

        for start, stop in pairwise([0, *(np.flatnonzero(ends) + 1).tolist(), len(rows)]):
            rays = range(int(numbers[start]), int(numbers[stop - 1]) + 1)
            is_exact = (steps[start : stop - 1] == 1).all()
            picked = None if is_exact else numbers[start:stop] - rays.start
            yield Window(int(segments[start]), rays, slice(start, stop), picked)
