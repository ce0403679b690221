"""Intervals of time, each standing for a ray, and their means as an xarray dataset."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from datetime import timedelta
from functools import cached_property
from itertools import groupby
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from ._description import Variable, with_role
from ._ffi import lib
from ._groups import Group, JoinedSweep
from ._memory import retry_after_freeing_caches
from ._rays import Rays
from ._reader import Reader

if TYPE_CHECKING:
    import xarray

Duration = float | timedelta | np.timedelta64


def duration_in_seconds(length: Duration) -> float:
    if isinstance(length, timedelta | np.timedelta64):
        return float(np.timedelta64(length) / np.timedelta64(1, "s"))
    return float(length)


class Intervals(Group, ABC):
    """Each counts as a ray of the segment whose settings describe it."""

    def __init__(self, reader: Reader, seconds: float, count: int) -> None:
        self.seconds = seconds
        self._count = count
        self._handle = reader._handle
        segments = self.ray_field("segment").astype(np.int64)
        super().__init__(reader, Rays(segments, np.zeros_like(segments)))

    @abstractmethod
    def _read_field(self, name: str, values: NDArray[np.float64]) -> None:
        """Fill `values` quietly: `read` warns of the same damage, and once is enough."""

    @abstractmethod
    def _read_moments(self, names: str, values: NDArray[np.float32]) -> None:
        """Fill `values`, which are [moment, interval, range]."""

    def ray_field(self, name: str, quietly: bool = True) -> NDArray[np.float64]:
        values = np.empty(self._count)
        self._read_field(name, values)
        return values

    def time_bounds(self) -> NDArray[np.float64]:
        return np.stack([self.ray_field("start_time"), self.ray_field("end_time")], axis=1)

    def per_ray(self, variable: Variable) -> NDArray[np.float64]:
        # The pulses add up over an interval's rays, while the other settings are its segment's.
        is_sum = variable.name == "n_samples"
        return self.ray_field(variable.name) if is_sum else super().per_ray(variable)

    def _sweep_in(self, segment: int) -> int:
        """The vertical one, or else the only one of a fixed antenna."""
        sweeps = range(self._handle.count(lib.gscan_sweep_count, segment))
        text_of = self._handle.text_of
        kinds = [text_of(lib.gscan_sweep_text, segment, sweep, b"scan_type") for sweep in sweeps]
        return kinds.index("vertical") if "vertical" in kinds else 0

    @cached_property
    def sweeps(self) -> list[JoinedSweep]:
        return [
            JoinedSweep((segment, self._sweep_in(segment)), np.nan, len(list(run)))
            for segment, run in groupby(self._segment_of_ray.tolist())
        ]

    def read(self, names: Sequence[str]) -> NDArray[np.float32]:
        shape = len(names), self._count, len(self.ranges)
        values = retry_after_freeing_caches(lambda: np.empty(shape, np.float32))
        self._read_moments(",".join(names), values)
        return values

    def to_dataset(self, moments: str | Sequence[str] | None) -> "xarray.Dataset":
        """By default it has every moment of its segments."""
        from ._dataset import Decoding, encode_times_in_seconds, make_dataset, variable_of

        if moments is None:
            moments = list({name: None for each in self.segments for name in each.moments})
        names = moments.split(",") if isinstance(moments, str) else moments

        means = {}
        for moment, values in zip(names, self.read(names), strict=True):
            name = _export_name(moment)
            means[name] = variable_of(self, name, ("time", "range"), values)
        dataset = make_dataset(self, means, {"antenna_transition"}, Decoding())
        encode_times_in_seconds(dataset)
        counts = self.ray_field("ray_count").astype(np.int32)
        dataset["ray_count"] = variable_of(self, "ray_count", "time", counts)
        dataset.attrs["history"] += f"\nAveraged over intervals of {self.seconds:g} s"
        return dataset


def _export_name(moment: str) -> str:
    """Of a moment that the library has accepted, under either of its names."""
    spelled = moment.strip().upper()
    return next(each.name for each in with_role("moment") if spelled in (each.moment, each.name))
