"""The library's means on one grid of time and range, as an xarray dataset."""

from collections.abc import Sequence
from ctypes import byref, c_int64
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from . import _ffi
from ._choice import Bounds
from ._description import Variable
from ._errors import each_warning_once, naming
from ._ffi import lib
from ._groups import warn_of_notes
from ._handle import c_text
from ._intervals import Duration, Intervals, duration_in_seconds
from ._reader import Option, Options, Reader, spell_options
from ._source import Source
from ._times import Time, to_bounds

if TYPE_CHECKING:
    import xarray

_WIDEST_GATES = 0.0


class _Grid(Intervals):
    contents = _ffi.CONTENTS_GRID

    def __init__(self, reader: Reader, seconds: float, metres: float, bounds: Bounds) -> None:
        self._grid = seconds, metres, *bounds
        intervals, cells = c_int64(), c_int64()
        reader._handle.call(lib.gscan_grid_size, *self._grid, byref(intervals), byref(cells))
        self._cell_count = cells.value
        super().__init__(reader, seconds, intervals.value)

    def _read_field(self, name: str, values: NDArray[np.float64]) -> None:
        room = values.ctypes.data, values.size
        self._handle.count(lib.gscan_read_grid_field, c_text(name), *self._grid, *room)

    def _read_moments(self, names: str, values: NDArray[np.float32]) -> None:
        room = values.ctypes.data, values.size
        self._handle.call(lib.gscan_read_grid, c_text(names), *self._grid, *room)

    def _cell_field(self, name: str) -> NDArray[np.float64]:
        values = np.empty(self._cell_count)
        self._read_field(name, values)
        return values

    @property
    def ranges(self) -> NDArray[np.float64]:
        return self._cell_field("range")

    @property
    def scan_types(self) -> str:
        return "vertical"

    def per_ray(self, variable: Variable) -> NDArray[np.float64]:
        values = super().per_ray(variable)
        # Positions that wander a little are one site.
        return np.full_like(values, values[0]) if variable.role == "site" else values

    def attributes(self, convention: int, variable: str = "") -> dict[str, str | float]:
        attributes = super().attributes(convention, variable)
        if variable == "range":
            attributes["meters_to_center_of_first_gate"] = float(self.ranges[0])
            attributes["meters_between_gates"] = float(self._cell_field("cell_width")[0])
        return attributes


@each_warning_once()
def read_grid(
    source: Source,
    seconds: Duration,
    options: Options = "",
    *,
    metres: float | None = None,
    moments: str | Sequence[str] | None = None,
    start: Time | None = None,
    end: Time | None = None,
    **more_options: Option,
) -> "xarray.Dataset":
    """Average all vertical rays from `start` up to `end` on one regular grid of time and range.

    Intervals begin at UTC multiples of `seconds`, and every one from the first with rays to the
    last is there. `time` is the middle of each, and one without rays has NaN and a `ray_count` of
    0. The cells are the widest gates, continued to the furthest gate; `metres` makes them wider.
    Segments that scan, have no Z, or lack what a threshold goes by are left out, with a warning.
    """
    if "meters" in more_options:
        raise TypeError("the width of the cells is spelled metres=")
    if metres is not None and not metres > 0:
        raise ValueError(f"metres is {metres}, and must be above 0")
    spelled = spell_options(options, more_options, "fill=nan")
    with Reader(source, spelled) as reader, naming(reader.label):
        grid = _Grid(
            reader, duration_in_seconds(seconds), metres or _WIDEST_GATES, to_bounds(start, end)
        )
        dataset = grid.to_dataset(moments)
        warn_of_notes(reader)
    return dataset
