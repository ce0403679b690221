"""The "gamicscan" engine of xarray."""

import os
from collections.abc import Iterable
from typing import Any

import xarray as xr
from xarray.backends import BackendEntrypoint

from ._dataset import Decoding, make_dataset
from ._groups import Group, choose_group, find_groups, group_name, name_groups, warn_of_notes
from ._reader import Option, begins_a_scan, spell_options
from ._shared import Shared, share
from ._source import Source, is_stream, path_or_bytes

Options = str | dict[str, Option]
Names = str | Iterable[str] | None

# Enough of a file for the library to recognise it.
_BYTES_TO_GUESS_FROM = 1 << 16


def _open(source: Source, options: Options) -> tuple[Shared, dict[str, Group]]:
    text = options if isinstance(options, str) else spell_options("", options)
    # Missing data is NaN throughout xarray.
    file = share(source, f"{text},fill=nan")
    reader = file.reader()
    groups = name_groups([group.readable() for group in find_groups(reader)])
    warn_of_notes(reader)
    return file, groups


def _as_set(names: Names) -> set[str]:
    if names is None:
        return set()
    return {names} if isinstance(names, str) else set(map(str, names))


class ScanBackend(BackendEntrypoint):
    """Opens GAMIC Enigma III .scan files lazily, from a path, bytes or a file object.

    `options` are the library's, as text or a dict. `group` chooses among the groups of a file
    whose format, gates or site change, by number or name.
    """

    description = "Opens GAMIC Enigma III .scan radar files"
    supports_groups = True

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

    def open_dataset(
        self,
        filename_or_obj: Any,
        *,
        drop_variables: Names = None,
        mask_and_scale: Any = True,
        decode_times: Any = True,
        decode_timedelta: Any = None,
        use_cftime: Any = None,
        decode_coords: Any = True,
        concat_characters: Any = True,
        group: int | str | None = None,
        options: Options = "",
    ) -> xr.Dataset:
        """No variable is an array of characters, so `concat_characters` changes nothing."""
        decoding = Decoding(
            mask_and_scale, decode_times, decode_timedelta, use_cftime, decode_coords
        )
        file, groups = _open(filename_or_obj, options)
        return make_dataset(file, choose_group(groups, group), _as_set(drop_variables), decoding)

    def open_groups_as_dict(
        self,
        filename_or_obj: Any,
        *,
        drop_variables: Names = None,
        mask_and_scale: Any = True,
        decode_times: Any = True,
        decode_timedelta: Any = None,
        use_cftime: Any = None,
        decode_coords: Any = True,
        concat_characters: Any = True,
        group: int | str | None = None,
        options: Options = "",
    ) -> dict[str, xr.Dataset]:
        decoding = Decoding(
            mask_and_scale, decode_times, decode_timedelta, use_cftime, decode_coords
        )
        dropped = _as_set(drop_variables)
        file, groups = _open(filename_or_obj, options)
        if group_name(group):
            # As in xarray's own engines, paths are then relative to that group.
            return {".": make_dataset(file, choose_group(groups, group), dropped, decoding)}

        root = xr.Dataset()
        root.set_close(file.close)
        return {"/": root} | {
            f"/{name}": make_dataset(file, each, dropped, decoding) for name, each in groups.items()
        }

    def open_datatree(self, filename_or_obj: Any, **keywords: Any) -> xr.DataTree:
        groups = self.open_groups_as_dict(filename_or_obj, **keywords)
        tree = xr.DataTree.from_dict(groups)
        for path, dataset in groups.items():
            tree[path].set_close(dataset.close)
        return tree
