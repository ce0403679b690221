"""The library's means over time as an xarray dataset."""

from collections.abc import Sequence
from datetime import timedelta
from functools import cached_property
from itertools import groupby
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from . import _ffi
from ._description import Variable
from ._errors import naming
from ._ffi import lib
from ._groups import Group, JoinedSweep, choose_group, find_groups, name_groups, warn_of_notes
from ._handle import c_text
from ._memory import insisting
from ._rays import Rays
from ._reader import Option, Options, Reader, spell_options
from ._source import Source
from ._times import Time, to_bounds

if TYPE_CHECKING:
    import xarray


class _Intervals(Group):
    """A volume's intervals, each standing for a ray of the segment whose settings describe it."""

    contents = _ffi.CONTENTS_MEANS

    def __init__(self, volume: Group, seconds: float, bounds: tuple[float, float]) -> None:
        self._handle = volume.reader._handle
        self._first = volume.segments[0]
        self._window = seconds, *bounds
        self._count = self._handle.count(lib.gscan_interval_count, self._first.index, *self._window)
        if not self._count:
            raise ValueError("there is no ray to average between start and end")
        segments = self.ray_field("segment").astype(np.int64)
        super().__init__(volume.reader, Rays(segments, np.zeros_like(segments)))

    def ray_field(self, name: str) -> NDArray[np.float64]:
        values = np.empty(self._count)
        where = self._first.index, c_text(name), *self._window
        # `read` warns of the same damage, and once is enough.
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
        values = insisting(lambda: np.empty(shape, np.float32))
        where = self._first.index, c_text(",".join(names)), *self._window
        self._handle.call(lib.gscan_read_means, *where, values.ctypes.data, values.size)
        return values


def read_means(
    source: Source,
    seconds: float | timedelta | np.timedelta64,
    options: Options = "",
    *,
    moments: str | Sequence[str] | None = None,
    start: Time | None = None,
    end: Time | None = None,
    group: int | str | None = None,
    **more_options: Option,
) -> "xarray.Dataset":
    """Average a vertical or fixed antenna's rays from `start` up to `end` over intervals.

    Intervals begin at UTC multiples of `seconds`. `time` is the middle of each, and `ray_count`
    the number of its rays. Where the format, gates, site or scan type change, `group` chooses.
    """
    from ._dataset import Decoding, make_dataset, variable_of

    if isinstance(seconds, timedelta | np.timedelta64):
        seconds = float(np.timedelta64(seconds) / np.timedelta64(1, "s"))
    spelled = spell_options(options, more_options, "fill=nan")
    with Reader(source, spelled) as reader, naming(reader.label):
        volume = choose_group(name_groups(find_groups(reader, _ffi.GROUP_VOLUME)), group)
        intervals = _Intervals(volume, float(seconds), to_bounds(start, end))
        names = volume.segments[0].moments if moments is None else moments
        names = names.split(",") if isinstance(names, str) else names

        means = {}
        for moment, values in zip(names, intervals.read(names), strict=True):
            name = volume.segments[0].describe(moment)["export_name"]
            means[name] = variable_of(intervals, name, ("time", "range"), values)
        dataset = make_dataset(intervals, means, {"antenna_transition"}, Decoding())
        counts = intervals.ray_field("ray_count").astype(np.int32)
        dataset["ray_count"] = variable_of(intervals, "ray_count", "time", counts)
        dataset.attrs["history"] += f"\nAveraged over intervals of {seconds:g} s"
        warn_of_notes(reader)
    return dataset
