"""The library's means over time as an xarray dataset."""

from collections.abc import Sequence
from datetime import timedelta
from functools import cached_property
from itertools import groupby
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from . import _ffi
from ._choice import Bounds, choose_group, groups_within, name_groups
from ._description import Variable
from ._errors import each_warning_once, naming, warn
from ._ffi import lib
from ._groups import Group, JoinedSweep, find_groups, warn_of_notes
from ._handle import c_text
from ._lacking import values_of, without_angles_alone, without_lacking
from ._memory import retry_after_freeing_caches
from ._rays import Rays
from ._reader import Option, Options, Reader, spell_options
from ._source import Source
from ._times import Time, to_bounds

if TYPE_CHECKING:
    import xarray

Duration = float | timedelta | np.timedelta64

_STILL_SCAN_TYPES = "vertical", "fixed"


class _Intervals(Group):
    """A volume's intervals, each standing for a ray of the segment whose settings describe it."""

    contents = _ffi.CONTENTS_MEANS

    def __init__(self, volume: Group, seconds: float, bounds: Bounds) -> None:
        self._handle = volume.reader._handle
        self._first = volume.segments[0]
        self.seconds = seconds
        self._window = seconds, *bounds
        self._count = self._handle.count(lib.gscan_interval_count, self._first.index, *self._window)
        segments = self.ray_field("segment").astype(np.int64)
        super().__init__(volume.reader, Rays(segments, np.zeros_like(segments)))

    def ray_field(self, name: str, quietly: bool = True) -> NDArray[np.float64]:
        values = np.empty(self._count)
        where = self._first.index, c_text(name), *self._window
        # Always quietly: `read` warns of the same damage, and once is enough.
        self._handle.count(lib.gscan_read_interval_field, *where, values.ctypes.data, values.size)
        return values

    def time_bounds(self) -> NDArray[np.float64]:
        return np.stack([self.ray_field("start_time"), self.ray_field("end_time")], axis=1)

    def per_ray(self, variable: Variable) -> NDArray[np.float64]:
        # The pulses add up over an interval's rays, while the other settings are its segment's.
        is_sum = variable.name == "n_samples"
        return self.ray_field(variable.name) if is_sum else super().per_ray(variable)

    @cached_property
    def sweeps(self) -> list[JoinedSweep]:
        runs = groupby(self._segment_of_ray.tolist())
        return [JoinedSweep((segment, 0), np.nan, len(list(run))) for segment, run in runs]

    def read(self, names: Sequence[str]) -> NDArray[np.float32]:
        shape = len(names), self._count, self._first.gate_count
        values = retry_after_freeing_caches(lambda: np.empty(shape, np.float32))
        where = self._first.index, c_text(",".join(names)), *self._window
        self._handle.call(lib.gscan_read_means, *where, values.ctypes.data, values.size)
        return values


def _to_seconds(length: Duration) -> float:
    if isinstance(length, timedelta | np.timedelta64):
        return float(np.timedelta64(length) / np.timedelta64(1, "s"))
    return float(length)


def _dataset(intervals: _Intervals, moments: str | Sequence[str] | None) -> "xarray.Dataset":
    from ._dataset import Decoding, encode_times_in_seconds, make_dataset, variable_of

    if not len(intervals.rays):
        raise ValueError("there is no ray to average between start and end")
    first = intervals.segments[0]
    names = first.moments if moments is None else moments
    names = names.split(",") if isinstance(names, str) else names

    means = {}
    for moment, values in zip(names, intervals.read(names), strict=True):
        name = first.describe(moment)["export_name"]
        means[name] = variable_of(intervals, name, ("time", "range"), values)
    dataset = make_dataset(intervals, means, {"antenna_transition"}, Decoding())
    encode_times_in_seconds(dataset)
    counts = intervals.ray_field("ray_count").astype(np.int32)
    dataset["ray_count"] = variable_of(intervals, "ray_count", "time", counts)
    dataset.attrs["history"] += f"\nAveraged over intervals of {intervals.seconds:g} s"
    return dataset


@each_warning_once()
def read_means(
    source: Source,
    seconds: Duration,
    options: Options = "",
    *,
    moments: str | Sequence[str] | None = None,
    start: Time | None = None,
    end: Time | None = None,
    group: int | str | None = None,
    **more_options: Option,
) -> "xarray.Dataset":
    """Average a vertical or fixed antenna's rays from `start` up to `end` over intervals.

    Intervals begin at UTC multiples of `seconds`. `time` is the middle of each, `time_bounds` its
    ends, and `ray_count` the number of its rays. Where the format, gates, site or scan type change,
    `group` chooses, or else `start` and `end` if only one group has rays between them.
    `read_all_means` gives every group.
    """
    spelled = spell_options(options, more_options, "fill=nan")
    with Reader(source, spelled) as reader, naming(reader.label):
        bounds = to_bounds(start, end)
        volumes = name_groups(find_groups(reader, _ffi.GROUP_VOLUME))
        volume = choose_group(volumes, group, values_of(moments), bounds)
        dataset = _dataset(_Intervals(volume, _to_seconds(seconds), bounds), moments)
        warn_of_notes(reader)
    return dataset


@each_warning_once()
def read_all_means(
    source: Source,
    seconds: Duration,
    options: Options = "",
    *,
    moments: str | Sequence[str] | None = None,
    start: Time | None = None,
    end: Time | None = None,
    **more_options: Option,
) -> dict[str, "xarray.Dataset"]:
    """What `read_means` gives for each group that has rays from `start` up to `end`, by its name.

    The file is opened once. Groups in which the antenna scans are left out, with a warning, and so
    are those that lack `moments` or what a threshold goes by.
    """
    spelled = spell_options(options, more_options, "fill=nan")
    with Reader(source, spelled) as reader, naming(reader.label):
        bounds = to_bounds(start, end)
        volumes = groups_within(name_groups(find_groups(reader, _ffi.GROUP_VOLUME)), bounds)
        volumes = without_lacking(without_angles_alone(volumes), values_of(moments))
        still = {name: it for name, it in volumes.items() if it.scan_types in _STILL_SCAN_TYPES}
        # If all of them scan, the library words the refusal.
        every = {
            name: _Intervals(volume, _to_seconds(seconds), bounds)
            for name, volume in (still or volumes).items()
        }
        # A group may have only rays that are lost or in transition. If all do, that is refused.
        filled = {name: each for name, each in every.items() if len(each.rays)} or every
        datasets = {name: _dataset(each, moments) for name, each in filled.items()}

        for name, volume in volumes.items():
            if name not in datasets:
                why = "none of its rays counts" if name in still else "a scanning antenna has none"
                warn(reader.label, f"{name} is left out of the means, since {why}: {volume}")
        warn_of_notes(reader)
    return datasets
