"""Rays of several segments laid end to end, and the reading of their gates."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._reader import Reader
from ._threads import map_on_threads, thread_count

Indices = NDArray[np.int64]

# Gates that are read only to be picked from pass through a buffer of about this many values.
_VALUES_PER_SLAB = 4 << 20
_FEWEST_VALUES_IN_A_SHARED_WINDOW = 1 << 18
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


class Selection(NamedTuple):
    """Rows of some `Rays`, and gates among their `gate_count`."""

    rows: Indices
    gates: slice | Indices
    gate_count: int

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.rows), len(np.arange(self.gate_count)[self.gates])


def gate_type(as_counts: bool) -> np.dtype[Any]:
    return np.dtype(np.int32 if as_counts else np.float32)


def read_gates(
    reader: Reader, rays: Rays, names: Sequence[str], selection: Selection, as_counts: bool
) -> list[NDArray[Any]]:
    """Read moments in one pass, each into an array that holds nothing but its selection."""
    dtype = gate_type(as_counts)
    results = [np.empty(selection.shape, dtype) for _ in names]
    gate_count = selection.gate_count
    is_whole_rays = np.array_equal(np.arange(gate_count)[selection.gates], np.arange(gate_count))
    is_direct = is_whole_rays and len(names) == 1
    rays_per_slab = max(1, _VALUES_PER_SLAB // max(1, len(names) * gate_count))

    def fill(windows: list[Window]) -> None:
        buffer = np.empty(len(names) * min(rays_per_slab, len(rays)) * gate_count, dtype)
        for window in windows:
            segment = reader.segment(window.segment)
            read: Any = segment.counts if as_counts else segment.read
            if is_direct and window.picked is None:
                read(names[0], window.rays, out=results[0][window.rows])
                continue

            shape = len(names), len(window.rays), gate_count
            slab = read(names, window.rays, out=buffer[: math.prod(shape)].reshape(shape))
            for result, plane in zip(results, slab, strict=True):
                wanted = plane[:, selection.gates]
                result[window.rows] = wanted if window.picked is None else wanted[window.picked]

    windows = list(rays.windows(selection.rows, rays_per_slab))
    values = len(names) * math.prod(selection.shape)
    # Many small windows are mostly Python's work, over which threads would only quarrel.
    is_coarse = values >= len(windows) * _FEWEST_VALUES_IN_A_SHARED_WINDOW
    threads = thread_count(reader.options, values) if is_coarse else 1
    map_on_threads(fill, [windows[start::threads] for start in range(threads)], threads)
    return results
