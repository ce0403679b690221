"""The rays recorded under one parameter set."""

import operator
from collections.abc import Sequence
from ctypes import byref, c_double, c_int32, c_int64
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray

from . import _ffi
from ._errors import each_warning_once, naming
from ._ffi import lib
from ._handle import Handle, c_text
from ._memory import retry_after_freeing_caches
from ._params import Params
from ._times import Time, to_bounds, to_datetimes

NO_COUNT = -(1 << 31)
"""The count of every gate of a ray lost to damage."""

RAY_FIELDS = dict(
    zip(_ffi.listed(lib.gscan_ray_field_name), _ffi.listed(lib.gscan_ray_field_unit), strict=True)
)
"""The name and unit of every per-ray value."""

Rays = slice | range | None


class Scale(NamedTuple):
    """A value is count * gain + offset."""

    gain: float
    offset: float
    zero_is_missing: bool


class Sweep(NamedTuple):
    rays: range
    fixed_angle: float


class Segment:
    """The rays recorded under one parameter set.

    The reading methods take all rays, or a window: `rays`, as a slice or a range, or the times
    from `start` up to but not including `end`.
    """

    def __init__(self, handle: Handle, index: int) -> None:
        self._handle = handle
        self.index = index
        self.params = Params(handle, index)

    def __repr__(self) -> str:
        shape = f"{self.ray_count} rays of {self.gate_count} gates"
        return f"<gamicscan.Segment {self.index}: {shape}, {self.params['moments']}>"

    @property
    def ray_count(self) -> int:
        return int(self.params["ray_count"])

    @property
    def gate_count(self) -> int:
        return int(self.params["gate_count"])

    @property
    def moments(self) -> tuple[str, ...]:
        """The moments' names. Raises with the cause if the rays cannot be decoded."""
        return tuple(filter(None, self.params.require("moments").split(",")))

    @property
    def scan_type(self) -> str:
        """vertical, fixed, ppi or rhi."""
        return str(self.params["scan_type"])

    @property
    def ranges(self) -> NDArray[np.float64]:
        """The range of each gate's centre, in metres."""
        ranges = np.empty(self._decodable_gates())
        self._handle.call(lib.gscan_read_ranges, self.index, ranges.ctypes.data, ranges.size)
        return ranges

    @property
    def sweeps(self) -> list[Sweep]:
        sweeps, first, count, angle = [], c_int64(), c_int64(), c_double()
        for at in range(self._handle.count(lib.gscan_sweep_count, self.index)):
            outputs = byref(first), byref(count), byref(angle)
            self._handle.call(lib.gscan_sweep_at, self.index, at, *outputs)
            sweeps.append(Sweep(range(first.value, first.value + count.value), angle.value))
        return sweeps

    def _decodable_gates(self) -> int:
        self.params.require("moments")
        return self.gate_count

    def rays_between(self, start: Time | None = None, end: Time | None = None) -> range:
        """The rays from `start` up to but not including `end`. It warns if some may be lost."""
        first, count = c_int64(), c_int64()
        since, until = to_bounds(start, end)
        self._handle.call(lib.gscan_find_rays, self.index, since, until, byref(first), byref(count))
        return range(first.value, first.value + count.value)

    def _window(self, rays: Rays, start: Time | None, end: Time | None) -> range:
        if start is not None or end is not None:
            if rays is not None:
                raise TypeError("give either rays, or start and end")
            return self.rays_between(start, end)
        if not isinstance(rays, Rays):
            raise TypeError(f"rays must be a slice or a range, not {type(rays).__name__}")
        window = rays if isinstance(rays, range) else range(self.ray_count)[rays or slice(None)]
        if window.step != 1:
            raise ValueError("a window of rays has no step; slice the result instead")
        return window

    def _fill(self, function: Any, names: str, window: range, out: NDArray[Any]) -> NDArray[Any]:
        where = self.index, c_text(names), operator.index(window.start), len(window)
        self._handle.call(function, *where, out.ctypes.data, out.size)
        return out

    def _read_gates(
        self,
        function: Any,
        dtype: DTypeLike,
        names: str | Sequence[str],
        window: range,
        out: NDArray[Any] | None = None,
    ) -> NDArray[Any]:
        joined = names if isinstance(names, str) else ",".join(names)
        stacked = (joined.count(",") + 1,) if "," in joined or not isinstance(names, str) else ()
        shape = (*stacked, len(window), self._decodable_gates())
        if out is None:
            out = retry_after_freeing_caches(lambda: np.empty(shape, dtype))
        elif (out.shape, out.dtype) != (shape, dtype) or not out.flags.carray:
            raise ValueError(f"out must be a writable C-ordered {np.dtype(dtype)} array of {shape}")
        return self._fill(function, joined, window, out)

    @each_warning_once()
    def read(
        self,
        names: str | Sequence[str],
        rays: Rays = None,
        *,
        start: Time | None = None,
        end: Time | None = None,
        out: NDArray[np.float32] | None = None,
    ) -> NDArray[np.float32]:
        """One moment as [ray, gate], or several as [moment, ray, gate]. No data is NaN."""
        window = self._window(rays, start, end)
        return self._read_gates(lib.gscan_read_moments, np.float32, names, window, out)

    @each_warning_once()
    def counts(
        self,
        names: str | Sequence[str],
        rays: Rays = None,
        *,
        start: Time | None = None,
        end: Time | None = None,
        out: NDArray[np.int32] | None = None,
    ) -> NDArray[np.int32]:
        """Like `read`, for the stored counts. A ray lost to damage has NO_COUNT."""
        window = self._window(rays, start, end)
        return self._read_gates(lib.gscan_read_counts, np.int32, names, window, out)

    @each_warning_once()
    def ray_field(
        self, name: str, rays: Rays = None, *, start: Time | None = None, end: Time | None = None
    ) -> NDArray[np.float64]:
        """One of RAY_FIELDS for each ray. A ray lost to damage has NaN."""
        window = self._window(rays, start, end)
        return self._fill(lib.gscan_read_ray_field, name, window, np.empty(len(window)))

    def times(
        self, rays: Rays = None, *, start: Time | None = None, end: Time | None = None
    ) -> NDArray[np.datetime64]:
        """The UTC time of each ray. A ray lost to damage has NaT."""
        with naming(self._handle.label):
            return to_datetimes(self.ray_field("time", rays, start=start, end=end))

    def scale(self, name: str) -> Scale:
        gain, offset, masked = c_double(), c_double(), c_int32()
        outputs = byref(gain), byref(offset), byref(masked)
        self._handle.call(lib.gscan_moment_scale, self.index, c_text(name), *outputs)
        return Scale(gain.value, offset.value, bool(masked.value))

    def describe(self, name: str) -> dict[str, str]:
        """A moment's name, export_name, unit, long_name and standard_name."""
        attributes = "name", "export_name", "unit", "long_name", "standard_name"
        where = self.index, c_text(name)
        return {
            each: self._handle.text_of(lib.gscan_moment_text, *where, c_text(each))
            for each in attributes
        }
