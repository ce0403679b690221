"""The "gamicscan" engine of xarray."""

import os
from collections.abc import Iterable
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray
from xarray.backends import BackendArray, BackendEntrypoint
from xarray.core import indexing

from ._groups import (
    SITE_ATTRIBUTES,
    Group,
    Piece,
    choose_group,
    consecutive,
    file_attributes,
    find_groups,
)
from ._reader import Option, spell_options
from ._shared import SharedFile
from ._times import to_datetimes

_VALUES_PER_CHUNK = 8 << 20

Options = str | dict[str, Option]


class MomentArray(BackendArray):
    """One moment of a group, read when it is indexed. It pickles to a few hundred bytes."""

    def __init__(self, file: SharedFile, name: str, pieces: list[Piece], gates: int) -> None:
        self.file, self.name, self.pieces = file, name, pieces
        self.shape = (sum(len(piece.rays) for piece in pieces), gates)
        self.dtype = np.dtype(np.float32)

    def __getitem__(self, key: indexing.ExplicitIndexer) -> Any:
        support = indexing.IndexingSupport.OUTER
        return indexing.explicit_indexing_adapter(key, self.shape, support, self._read)

    def _read(self, key: tuple[Any, Any]) -> NDArray[np.float32]:
        rays, gates = key
        wanted = np.arange(*rays.indices(self.shape[0])) if isinstance(rays, slice) else rays
        values = np.empty((np.size(wanted), self.shape[1]), np.float32)
        reader, filled = self.file.reader(), 0
        for run in consecutive(np.atleast_1d(wanted)):
            start = 0
            for piece in self.pieces:
                part = piece.rays[max(run.start - start, 0) : max(run.stop - start, 0)]
                if part:
                    segment = reader.segment(piece.segment)
                    segment.read(self.name, part, out=values[filled : filled + len(part)])
                start, filled = start + len(piece.rays), filled + len(part)
        return values[:, gates] if np.ndim(wanted) else values[0, gates]


def _dataset(file: SharedFile, group: Group, dropped: str | Iterable[str] | None) -> xr.Dataset:
    first = group.segments[0]
    chunks = {"time": _VALUES_PER_CHUNK // max(first.gate_count, 1), "range": first.gate_count}
    variables: dict[str, Any] = {}
    for moment in first.moments:
        name, attributes = group.moment_attributes(moment)
        lazy = indexing.LazilyIndexedArray(
            MomentArray(file, moment, group.pieces, first.gate_count)
        )
        encoding = {"preferred_chunks": chunks}
        variables[name] = xr.Variable(("time", "range"), lazy, attributes, encoding)
    for name, (values, attributes) in group.instrument_parameters().items():
        variables[name] = ("time", values, attributes)

    range_attributes = {"units": "m", "long_name": "Range to the centre of each gate"}
    coordinates: dict[str, Any] = {
        "time": ("time", to_datetimes(group.ray_field("time")), {"standard_name": "time"}),
        "range": ("range", first.ranges, range_attributes),
    }
    for name in "azimuth", "elevation":
        attributes = {"units": "degrees", "standard_name": f"ray_{name}_angle"}
        coordinates[name] = ("time", group.ray_field(name), attributes)
    for name, attributes in SITE_ATTRIBUTES.items():
        coordinates[name] = ((), np.float64(first.params[name]), attributes)

    scan_types = ",".join(sorted({segment.scan_type for segment in group.segments}))
    about = {"Conventions": "CF-1.8", "scan_type": scan_types}
    dataset = xr.Dataset(variables, coordinates, about | file_attributes(file.reader(), group))
    dataset = dataset.drop_vars(dropped or [], errors="ignore")
    dataset.set_close(file.close)
    return dataset


def _open(path: Any, options: Options) -> tuple[SharedFile, dict[str, Group]]:
    if not isinstance(path, str | os.PathLike):
        raise TypeError("the gamicscan engine needs a path; gamicscan.open also takes bytes")
    text = options if isinstance(options, str) else spell_options("", options)
    # Missing data is NaN throughout xarray.
    file = SharedFile.open(path, f"{text},fill=nan")
    return file, find_groups(file.reader())


class ScanBackend(BackendEntrypoint):
    """Opens GAMIC Enigma III .scan files lazily.

    `options` are the library's, as text or a dict. `group` chooses among the groups of a file
    whose format or gates change, by number or name.
    """

    description = "Opens GAMIC Enigma III .scan radar files"
    supports_groups = True

    def guess_can_open(self, filename_or_obj: Any) -> bool:
        is_path = isinstance(filename_or_obj, str | os.PathLike)
        return is_path and str(filename_or_obj).lower().endswith((".scan", ".scan.gz"))

    def open_dataset(
        self,
        filename_or_obj: Any,
        *,
        drop_variables: str | Iterable[str] | None = None,
        group: int | str | None = None,
        options: Options = "",
    ) -> xr.Dataset:
        file, groups = _open(filename_or_obj, options)
        return _dataset(file, choose_group(groups, group), drop_variables)

    def open_groups_as_dict(
        self,
        filename_or_obj: Any,
        *,
        drop_variables: str | Iterable[str] | None = None,
        options: Options = "",
    ) -> dict[str, xr.Dataset]:
        file, groups = _open(filename_or_obj, options)
        datasets = {f"/{name}": _dataset(file, groups[name], drop_variables) for name in groups}
        root = xr.Dataset()
        root.set_close(file.close)
        return {"/": root} | datasets

    def open_datatree(
        self,
        filename_or_obj: Any,
        *,
        drop_variables: str | Iterable[str] | None = None,
        options: Options = "",
    ) -> xr.DataTree:
        groups = self.open_groups_as_dict(
            filename_or_obj, drop_variables=drop_variables, options=options
        )
        tree = xr.DataTree.from_dict(groups)
        tree.set_close(groups["/"].close)
        return tree
