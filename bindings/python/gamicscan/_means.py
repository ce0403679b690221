"""The library's means over time as an xarray dataset."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from . import _ffi
from ._choice import Bounds, choose_group, groups_within, name_groups
from ._errors import check, each_warning_once, naming, warn
from ._ffi import lib
from ._groups import Group, find_groups, warn_of_notes
from ._handle import c_text
from ._intervals import Duration, Intervals, duration_in_seconds
from ._lacking import values_of, without_angles_alone, without_lacking
from ._reader import Option, Options, Reader, spell_options
from ._source import Source
from ._times import Time, to_bounds

if TYPE_CHECKING:
    import xarray

_STILL_SCAN_TYPES = "vertical", "fixed"


class _Means(Intervals):
    """Those of one volume."""

    contents = _ffi.CONTENTS_MEANS

    def __init__(self, volume: Group, seconds: float, bounds: Bounds) -> None:
        self._segment = volume.segments[0].index
        self._window = seconds, *bounds
        count = volume._handle.count(lib.gscan_interval_count, self._segment, *self._window)
        super().__init__(volume.reader, seconds, count)

    def _read_field(self, name: str, values: NDArray[np.float64]) -> None:
        where = self._segment, c_text(name), *self._window
        self._handle.count(lib.gscan_read_interval_field, *where, values.ctypes.data, values.size)

    def _read_moments(self, names: str, values: NDArray[np.float32]) -> None:
        where = self._segment, c_text(names), *self._window
        status = self._handle.count(lib.gscan_read_means, *where, values.ctypes.data, values.size)
        # The segments that it leaves out were warned of when the volume was chosen.
        if status != _ffi.LEFT_OUT:
            check(status, self._handle.label)

    def to_dataset(self, moments: str | Sequence[str] | None) -> "xarray.Dataset":
        if not len(self.rays):
            raise ValueError("there is no ray to average between start and end")
        return super().to_dataset(moments)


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
    `read_all_means` gives every group, and `read_grid` all vertical rays in one array.
    """
    spelled = spell_options(options, more_options, "fill=nan")
    with Reader(source, spelled) as reader, naming(reader.label):
        bounds = to_bounds(start, end)
        volumes = name_groups(find_groups(reader, _ffi.GROUP_VOLUME))
        volume = choose_group(volumes, group, values_of(moments), bounds)
        dataset = _Means(volume, duration_in_seconds(seconds), bounds).to_dataset(moments)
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
            name: _Means(volume, duration_in_seconds(seconds), bounds)
            for name, volume in (still or volumes).items()
        }
        # A group may have only rays that are lost or in transition. If all do, that is refused.
        filled = {name: each for name, each in every.items() if len(each.rays)} or every
        datasets = {name: each.to_dataset(moments) for name, each in filled.items()}

        for name, volume in volumes.items():
            if name not in datasets:
                why = "none of its rays counts" if name in still else "a scanning antenna has none"
                warn(reader.label, f"{name} is left out of the means, since {why}: {volume}")
        warn_of_notes(reader)
    return datasets
