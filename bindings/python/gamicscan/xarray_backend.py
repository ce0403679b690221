"""The "gamicscan" engine of xarray."""

import os
from collections.abc import Iterable
from contextlib import ExitStack
from dataclasses import fields
from typing import Any

import xarray as xr
from xarray.backends import BackendEntrypoint

from ._choice import choose_group, group_name, name_groups
from ._dataset import Decoding, lazy_dataset
from ._errors import naming
from ._groups import Group, find_groups, warn_of_notes
from ._lacking import thresholds, without_lacking
from ._reader import Options, begins_a_scan, spell_options
from ._shared import Numbering, Origin, SharedFile
from ._source import Source, is_stream, path_or_bytes

Names = str | Iterable[str] | None

# Enough of a file for the library to recognise it.
_BYTES_TO_GUESS_FROM = 1 << 16
_DECODING = tuple(field.name for field in fields(Decoding))


def _as_set(names: Names) -> set[str]:
    if names is None:
        return set()
    return {names} if isinstance(names, str) else set(map(str, names))


def _open(
    source: Source,
    *,
    as_tree: bool,
    drop_variables: Names = None,
    group: int | str | None = None,
    options: Options = "",
    concat_characters: Any = True,
    dask_token: str = "",
    **keywords: Any,
) -> dict[str, xr.Dataset]:
    """Datasets by their path in a tree.

    No variable is an array of characters, so `concat_characters` changes nothing. `dask_token` only
    enters the names that xarray gives to dask's arrays, as every keyword does.
    """
    decoding = Decoding(**{name: keywords.pop(name) for name in _DECODING if name in keywords})
    dropped = _as_set(drop_variables)
    # Missing data is NaN throughout xarray.
    origin = Origin.of(source, spell_options(options, keywords, "fill=nan"))
    reader = origin.open()

    def dataset(chosen: Group) -> xr.Dataset:
        return lazy_dataset(SharedFile(origin, reader, numbering), chosen, dropped, decoding)

    with ExitStack() as on_failure, naming(reader.label):
        on_failure.callback(reader.close)
        numbering = Numbering.of(reader)
        groups = name_groups([each.readable() for each in find_groups(reader)])
        warn_of_notes(reader)
        if as_tree and not group_name(group):
            groups = without_lacking(groups, thresholds)
            datasets = {"/": xr.Dataset()} | {f"/{name}": dataset(groups[name]) for name in groups}
        else:
            # As in xarray's own engines, paths are relative to the group that is asked for.
            datasets = {".": dataset(choose_group(groups, group, thresholds))}
        on_failure.pop_all()
    return datasets


class ScanBackend(BackendEntrypoint):
    """Opens GAMIC Enigma III .scan files lazily, from a path, bytes or a file object.

    `options` are the library's, as text or a dict, and so are keywords that xarray does not know,
    such as unfold=1. `group` chooses among the groups of a file whose format, gates or site change,
    by number or name.
    """

    description = "Opens GAMIC Enigma III .scan radar files"
    supports_groups = True
    open_dataset_parameters = ("filename_or_obj", "drop_variables", "group", "options", *_DECODING)

    def guess_can_open(self, filename_or_obj: Any) -> bool:
        if isinstance(filename_or_obj, str | os.PathLike):
            return os.fsdecode(filename_or_obj).lower().endswith((".scan", ".scan.gz"))
        if is_stream(filename_or_obj):
            return False
        try:
            start = path_or_bytes(filename_or_obj, _BYTES_TO_GUESS_FROM)
        except TypeError:
            return False
        return isinstance(start, bytes) and begins_a_scan(start)

    def open_dataset(self, filename_or_obj: Any, **keywords: Any) -> xr.Dataset:
        return _open(filename_or_obj, as_tree=False, **keywords)["."]

    def open_groups_as_dict(self, filename_or_obj: Any, **keywords: Any) -> dict[str, xr.Dataset]:
        return _open(filename_or_obj, as_tree=True, **keywords)

    def open_datatree(self, filename_or_obj: Any, **keywords: Any) -> xr.DataTree:
        groups = self.open_groups_as_dict(filename_or_obj, **keywords)
        tree = xr.DataTree.from_dict(groups)
        for path, dataset in groups.items():
            tree[path].set_close(dataset._close)
        return tree
