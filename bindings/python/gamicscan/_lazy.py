"""A moment as an array that xarray reads when it is indexed."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from xarray.backends import BackendArray
from xarray.core import indexing

from ._memory import retry_after_freeing_caches
from ._rays import Indices, Rays
from ._shared import SharedFile

# One axis of what xarray asks for.
_Key = int | slice | NDArray[np.integer[Any]]

# Gates that are read only to be picked from pass through a buffer of about this many values.
_VALUES_PER_SLAB = 2 << 20


def _indices(key: _Key, length: int) -> Indices:
    if isinstance(key, slice):
        return np.arange(*key.indices(length), dtype=np.int64)
    return np.atleast_1d(key).astype(np.int64)


class MomentArray(BackendArray):
    def __init__(
        self, file: SharedFile, rays: Rays, gate_count: int, name: str, as_counts: bool
    ) -> None:
        self._file = file
        self._rays = rays
        self._name = name
        self._as_counts = as_counts
        self.shape = len(rays), gate_count
        self.dtype = np.dtype(np.int32 if as_counts else np.float32)

    def __getitem__(self, key: indexing.ExplicitIndexer) -> Any:
        support = indexing.IndexingSupport.OUTER
        adapter = indexing.explicit_indexing_adapter
        return retry_after_freeing_caches(lambda: adapter(key, self.shape, support, self._read))

    def _read(self, key: tuple[_Key, _Key]) -> NDArray[Any]:
        """An array that holds nothing but the selection."""
        (ray_key, gate_key), (ray_count, gate_count) = key, self.shape
        rows, gates = _indices(ray_key, ray_count), _indices(gate_key, gate_count)
        values = np.empty((len(rows), len(gates)), self.dtype)
        is_whole_rays = np.array_equal(gates, np.arange(gate_count))
        is_direct = is_whole_rays and (np.diff(rows) == 1).all()

        rays_per_slab = 0 if is_direct else max(1, _VALUES_PER_SLAB // gate_count)
        slab = np.empty((min(rays_per_slab, ray_count), gate_count), self.dtype)
        reader = self._file.reader()
        for window in self._rays.windows(rows, rays_per_slab):
            segment = reader.segment(window.segment)
            read: Any = segment.counts if self._as_counts else segment.read
            if is_whole_rays and window.picked is None:
                read(self._name, window.rays, out=values[window.rows])
                continue
            decoded = read(self._name, window.rays, out=slab[: len(window.rays)])
            # numpy copies a slice much faster than the same gates by their indices.
            wanted = decoded[:, gate_key if isinstance(gate_key, slice) else gates]
            values[window.rows] = wanted if window.picked is None else wanted[window.picked]

        single = (axis for axis, each in enumerate(key) if isinstance(each, int | np.integer))
        return values.squeeze(tuple(single))
