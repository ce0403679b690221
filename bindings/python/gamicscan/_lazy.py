"""A moment as an array that xarray reads when it is indexed."""

import hashlib
import inspect
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray
from xarray.backends import BackendArray
from xarray.core import indexing

from ._description import variables
from ._rays import Indices, Rays, Selection, gate_type, read_gates
from ._read_ahead import ReadAhead
from ._shared import Shared

# One axis of what xarray asks for.
_Key = int | slice | NDArray[np.integer[Any]]

# A smaller read is over before reading ahead would pay, and the library keeps its blocks anyway.
_FEWEST_VALUES_READ_AHEAD = 50_000


def _indices(key: _Key, length: int) -> Indices:
    if isinstance(key, slice):
        return np.arange(*key.indices(length), dtype=np.int64)
    return np.atleast_1d(key).astype(np.int64)


def _fingerprint(indices: Indices) -> bytes:
    return hashlib.blake2b(indices.tobytes()).digest()


def _moments_being_loaded() -> set[str]:
    """The moments of the Dataset whose `load` has called us, if one has.

    xarray does not tell an engine, so this looks at the stack. A wrong answer costs time, never a
    value. dask's threads have stacks of their own, and looking at another thread's can hang.
    """
    load = getattr(xr.Dataset.load, "__code__", None)
    frame = inspect.currentframe()
    while frame and frame.f_code is not load:
        frame = frame.f_back
    names = getattr(frame.f_locals.get("self"), "variables", ()) if frame else ()
    return {variables()[name].moment for name in names if name in variables()}


class Moments:
    """What the moments of one dataset share. It pickles small, unless the file is in memory."""

    def __init__(self, file: Shared, rays: Rays, gate_count: int) -> None:
        self._file = file
        self._rays = rays
        self.shape = len(rays), gate_count
        # One call gives either values or counts.
        self.read_aheads = {as_counts: ReadAhead() for as_counts in (False, True)}

    def close(self) -> None:
        self._file.close()
        for each in self.read_aheads.values():
            each.clear()

    def read(self, name: str, as_counts: bool, ray_key: _Key, gate_key: _Key) -> NDArray[Any]:
        ray_count, gate_count = self.shape
        rows = _indices(ray_key, ray_count)
        gates = _indices(gate_key, gate_count)
        # numpy copies a slice much faster than the same gates by their indices.
        selection = Selection(rows, gate_key if isinstance(gate_key, slice) else gates, gate_count)

        def together(names: list[str]) -> list[NDArray[Any]]:
            return read_gates(self._file.reader(), self._rays, names, selection, as_counts)

        if len(rows) * gate_count < _FEWEST_VALUES_READ_AHEAD:
            return together([name])[0]
        key = _fingerprint(rows), _fingerprint(gates)
        size = len(rows) * len(gates) * gate_type(as_counts).itemsize
        return self.read_aheads[as_counts].read(name, key, size, _moments_being_loaded(), together)


class MomentArray(BackendArray):
    def __init__(self, moments: Moments, name: str, as_counts: bool) -> None:
        self._moments = moments
        self._name = name
        self._as_counts = as_counts
        self.shape = moments.shape
        self.dtype = gate_type(as_counts)
        moments.read_aheads[as_counts].offer(name, self)

    def __getitem__(self, key: indexing.ExplicitIndexer) -> Any:
        support = indexing.IndexingSupport.OUTER
        return indexing.explicit_indexing_adapter(key, self.shape, support, self._read)

    def _read(self, key: tuple[_Key, _Key]) -> NDArray[Any]:
        values = self._moments.read(self._name, self._as_counts, *key)
        single = (axis for axis, each in enumerate(key) if isinstance(each, int | np.integer))
        return values.squeeze(tuple(single))
