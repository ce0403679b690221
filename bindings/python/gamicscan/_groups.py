"""Segments joined into one array of rays, for xarray and Py-ART."""

from collections.abc import Callable, Iterable
from ctypes import byref, c_int32
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from . import _ffi
from ._description import Variable
from ._errors import NoteWarning, ScanError, warn
from ._ffi import lib
from ._handle import c_text
from ._rays import Rays
from ._reader import Reader
from ._segment import Segment

# Of segments or groups, in a message.
MOST_LISTED = 12

_Item = TypeVar("_Item")


def shortened(items: list[_Item], text_of: Callable[[_Item], str]) -> list[str]:
    if len(items) <= MOST_LISTED:
        return [*map(text_of, items)]
    return [*map(text_of, items[: MOST_LISTED - 2]), "...", text_of(items[-1])]


@dataclass
class JoinedSweep:
    """A sweep as it is exported. A still antenna's runs on through several segments."""

    origin: tuple[int, int]
    """The segment and index of the sweep that it begins with."""
    fixed_angle: float
    ray_count: int


class Group:
    """Rays of one format, gates and site."""

    contents = _ffi.CONTENTS_RAYS

    def __init__(self, reader: Reader, rays: Rays) -> None:
        self.reader = reader
        self.rays = rays
        self._handle = reader._handle
        self._segment_of_ray, self._number_of_ray = rays.locate()

    @cached_property
    def _segment_indices(self) -> NDArray[np.int64]:
        return np.unique(self._segment_of_ray)

    @cached_property
    def segments(self) -> list[Segment]:
        return [self.reader.segment(index) for index in self._segment_indices.tolist()]

    @property
    def ranges(self) -> NDArray[np.float64]:
        return self.segments[0].ranges

    def where(self, keep: NDArray[np.bool_]) -> "Group":
        if keep.all():
            return self
        return Group(self.reader, Rays(self._segment_of_ray[keep], self._number_of_ray[keep]))

    def without(self, segments: Iterable[Segment]) -> "Group":
        return self.where(~np.isin(self._segment_of_ray, [each.index for each in segments]))

    def ray_field(self, name: str, quietly: bool = False) -> NDArray[np.float64]:
        """One value for each ray. Damage among them is warned of, unless `quietly`."""
        call = self._handle.count if quietly else self._handle.call
        values = np.empty(len(self.rays))
        for window in self.rays.windows():
            where = window.segment, c_text(name), window.rays.start, len(window.rays)
            rows = values[window.rows]
            call(lib.gscan_read_ray_field, *where, rows.ctypes.data, rows.size)
        return values

    def has_rays_between(self, since: float, until: float) -> bool:
        """Whether any of its segments has. It warns of lost rays that it passes over."""
        return any(segment.rays_between(since, until) for segment in self.segments)

    @cached_property
    def times(self) -> NDArray[np.float64]:
        """UTC seconds since 1970. A ray lost to damage has none, and so no place in an export."""
        return self.ray_field("time")

    def time_bounds(self) -> NDArray[np.float64] | None:
        """The start and end of each time, if it stands for an interval."""
        return None

    def readable(self) -> "Group":
        """The rays that have a time. The others are warned of."""
        is_lost = np.isnan(self.times)
        segments, counts = np.unique(self._segment_of_ray[is_lost], return_counts=True)
        for segment, lost in zip(segments, counts, strict=True):
            message = f"{lost} rays of segment {segment} are lost to damage, and are left out"
            warn(self.reader.label, message)
        return self.where(~is_lost)

    def per_ray(self, variable: Variable) -> NDArray[np.float64]:
        """A number that describes each ray, its site or its instrument; NaN where it is unknown."""
        if variable.role == "ray":
            return self.ray_field(variable.name)
        first = self.segments[0].index
        values = np.empty(self.segments[-1].index + 1 - first)
        where = c_text(variable.name), first, len(values)
        self._handle.call(lib.gscan_read_variable, *where, values.ctypes.data, values.size)
        return values[self._segment_of_ray - first]

    def attributes(self, convention: int, variable: str = "") -> dict[str, str | float]:
        """Those of a variable, or of the whole."""
        attributes: dict[str, str | float] = {}
        kind, indices = c_int32(), self._segment_indices
        export = indices.ctypes.data, indices.size, self.contents, convention
        for index in count():
            where = *export, c_text(variable), index
            pair = self._handle.text_of(lib.gscan_export_attribute_at, *where, after=(byref(kind),))
            if not pair:
                break
            name, value = pair.split("=", 1)
            attributes[name] = value if kind.value == _ffi.TYPE_TEXT else float(value)
        return attributes

    def _sweeps_join(self, first: tuple[int, int], later: tuple[int, int]) -> bool:
        joined = c_int32()
        self._handle.call(lib.gscan_sweeps_join, *first, *later, byref(joined))
        return bool(joined.value)

    @cached_property
    def sweeps(self) -> list[JoinedSweep]:
        """Together they hold each ray once, in order."""
        joined: list[JoinedSweep] = []
        bounds = np.searchsorted(self._segment_of_ray, [each.index for each in self.segments])
        for segment, numbers in zip(
            self.segments, np.split(self._number_of_ray, bounds[1:]), strict=True
        ):
            for index, sweep in enumerate(segment.sweeps):
                start, stop = numbers.searchsorted((sweep.rays.start, sweep.rays.stop)).tolist()
                if start == stop:
                    continue
                origin = segment.index, index
                if joined and self._sweeps_join(joined[-1].origin, origin):
                    joined[-1].ray_count += stop - start
                else:
                    joined.append(JoinedSweep(origin, sweep.fixed_angle, stop - start))
        return joined

    def per_sweep(self, name: str) -> list[str]:
        """The scan_type, sweep_mode or prt_mode of each sweep."""
        text_of = self._handle.text_of
        return [text_of(lib.gscan_sweep_text, *sweep.origin, c_text(name)) for sweep in self.sweeps]

    @property
    def scan_types(self) -> str:
        return ",".join(sorted({segment.scan_type for segment in self.segments}))

    def __str__(self) -> str:
        first = self.segments[0]
        indices = shortened(self._segment_indices.tolist(), str)
        gates = f"{first.gate_count} gates of {first.params['gate_spacing']} m"
        kinds = f"{','.join(first.moments)}, {self.scan_types}"
        return f"segments [{', '.join(indices)}], {len(self.rays)} rays of {gates}, {kinds}"


def _whole_segments(segments: list[Segment]) -> Rays:
    counts = [segment.ray_count for segment in segments]
    indices = np.repeat(np.array([segment.index for segment in segments], np.int64), counts)
    return Rays(indices, np.concatenate([np.arange(each, dtype=np.int64) for each in counts]))


def find_groups(reader: Reader, grouping: int = _ffi.GROUP_ARRAY) -> list[Group]:
    """Every group, with its lost rays. It reads no rays, and warns of what cannot be decoded."""
    members: dict[int, list[Segment]] = {}
    causes = []
    segments = reader.segments
    # A segment without rays gets -1.
    numbers = np.empty(len(segments), np.int64)
    reader._handle.call(lib.gscan_segment_groups, grouping, None, numbers.ctypes.data, numbers.size)
    for segment, number in zip(segments, numbers.tolist(), strict=True):
        if number >= 0:
            members.setdefault(number, []).append(segment)
            continue
        try:
            segment.params.require("moments")
        except ScanError as cause:
            causes.append(cause)

    if causes and not members:
        raise causes[0]
    for left_out in causes:
        why = str(left_out).removeprefix(f"{reader.label}: ")
        warn(reader.label, f"a segment is left out: {why}")
    return [Group(reader, _whole_segments(each)) for each in members.values()]


def warn_of_notes(reader: Reader) -> None:
    """Give the notes that bear on values as one warning."""
    if notes := reader.value_notes:
        warn(reader.label, "\n".join(notes), NoteWarning)
