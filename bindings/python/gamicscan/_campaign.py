"""Several files as one dataset, with one increasing time axis."""

import glob
import io
import os
import uuid
from collections.abc import Hashable, Iterable
from contextlib import ExitStack
from functools import partial
from itertools import filterfalse, pairwise
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from . import _ffi
from ._choice import span_of
from ._errors import ScanError, warn
from ._source import Source, label_of

if TYPE_CHECKING:
    import xarray

# Each file's times may be 1.5 s from the truth, so two that follow each other overlap by less.
_LARGEST_OVERLAP = np.timedelta64(3, "s")
_STEP = np.timedelta64(1, "us")
_TIME_KEYWORDS = "decode_cf", "decode_times", "use_cftime"
_PACKING = "scale_factor", "add_offset", "_FillValue"
_FOLDING = "field_folds", "fold_limit_lower", "fold_limit_upper"


def _sources(paths: Source | Iterable[Source]) -> list[Source]:
    if isinstance(paths, str | os.PathLike):
        pattern = os.path.expanduser(paths)
        return [pattern] if os.path.isfile(pattern) else [*sorted(glob.glob(pattern))]

    # Bytes and files can be iterated over too, but not into files.
    is_one = isinstance(paths, bytes | bytearray | memoryview) or hasattr(paths, "read")
    sources: Iterable[Any] = paths if isinstance(paths, Iterable) and not is_one else [paths]
    return [_openable(each, number) for number, each in enumerate(sources)]


def _openable(source: Source, number: int) -> Source:
    """Asked for chunks, xarray takes bytes for a path. A file object can also bear a name."""
    if not isinstance(source, bytes | bytearray | memoryview):
        return source
    file = io.BytesIO(source)
    file.name = f"item {number} of the list"
    return file


def _name(dataset: "xarray.Dataset") -> str:
    return str(dataset.encoding["label"])


def _check_alone(dataset: "xarray.Dataset") -> None:
    if "time" not in dataset.coords:
        raise ValueError("files are joined by their times, so time cannot be dropped")
    if (np.diff(dataset["time"].values) < -_LARGEST_OVERLAP).any():
        raise ValueError(f"time goes back within {_name(dataset)}; open that file by itself")


def _gates(dataset: "xarray.Dataset") -> str:
    ranges = dataset["range"].values
    gates = f"{len(ranges)} gates at {ranges[0]:g} to {ranges[-1]:g} m"
    return f"{_name(dataset)}: {gates}, {span_of(dataset['time'].values)}"


def _check_neighbours(earlier: "xarray.Dataset", later: "xarray.Dataset") -> None:
    both = f"{_name(earlier)} and {_name(later)}"
    if not np.array_equal(earlier["range"], later["range"]):
        raise ValueError(f"{both} have different gates:\n  {_gates(earlier)}\n  {_gates(later)}")
    before, after = earlier["time"].values, later["time"].values
    overlap = before[-1] - after[0]
    if overlap > _LARGEST_OVERLAP or after[0] == before[0]:
        seconds = overlap / np.timedelta64(1, "s")
        raise ValueError(f"{both} overlap by {seconds:.1f} s, so one does not follow the other")


def _check_scales(parts: list["xarray.Dataset"]) -> None:
    """Joined counts get the first file's scale, and that of V follows the Nyquist velocity."""
    first_seen: dict[Hashable, xarray.Dataset] = {}
    for part in parts:
        for name, array in part.data_vars.items():
            first = first_seen.setdefault(name, part)
            if any(array.attrs.get(key) != first[name].attrs.get(key) for key in _PACKING):
                raise ValueError(
                    f"{_name(first)} and {_name(part)} store {name} on different scales, "
                    "so it cannot be joined with mask_and_scale=False"
                )


def _drop_false_folding(joined: "xarray.Dataset", parts: list["xarray.Dataset"]) -> None:
    """Joined V gets the first file's limits, though another's Nyquist velocity may differ."""
    for name, array in joined.data_vars.items():
        said = {tuple(map(part[name].attrs.get, _FOLDING)) for part in parts if name in part}
        if len(said) > 1:
            array.attrs = {key: value for key, value in array.attrs.items() if key not in _FOLDING}


def _attributes(parts: list["xarray.Dataset"]) -> dict[str, str]:
    """What all the files say. xarray would keep the first one's, and lose the others' damage."""

    def listed(values: Iterable[str]) -> str:
        return ",".join(dict.fromkeys(values))

    attributes = {key: listed(part.attrs[key] for part in parts) for key in parts[0].attrs}
    scan_types = {each for part in parts for each in part.attrs["scan_type"].split(",")}
    histories = (f"{os.path.basename(_name(part))}: {part.attrs['history']}" for part in parts)
    return attributes | {"scan_type": listed(sorted(scan_types)), "history": "\n".join(histories)}


def _texts_along_time(joined: "xarray.Dataset") -> dict[Hashable, "xarray.Variable"]:
    """Those that differ between the files, at a fixed width: dask cannot size chunks of objects."""
    return {
        name: each.variable.compute().astype(str)
        for name, each in joined.coords.items()
        if each.dtype == object and each.dims
    }


def _increasing(times: NDArray[np.datetime64]) -> NDArray[np.datetime64]:
    """Move each time that is no later than the one before it to just after that."""
    ramp: Any = np.arange(len(times)) * _STEP
    moved: NDArray[np.datetime64] = np.maximum.accumulate(times - ramp) + ramp
    return moved


def _close_all(closers: list[Any]) -> None:
    for close in closers:
        close()


def _open_each(
    sources: list[Source], keywords: dict[str, Any], opened: ExitStack
) -> list["xarray.Dataset"]:
    """Never none. A file that has nothing for a threshold to go by is left out, with a warning."""
    import xarray

    parts, lacks = [], []
    for source in sources:
        # xarray names dask's arrays by the path as given and its mtime, which files can share.
        token = uuid.uuid4().hex
        try:
            part = xarray.open_dataset(source, dask_token=token, **keywords)  # type: ignore[arg-type]
        except ScanError as cause:
            if cause.status != _ffi.E_NO_VALUE:
                raise
            lacks.append(cause)
            continue
        part.encoding["label"] = label_of(source)
        parts.append(opened.enter_context(part))
        _check_alone(part)

    if not parts:
        raise lacks[0]
    for lack in lacks:
        warn("", f"a file is left out: {lack}")
    return parts


def _without_angles_alone(parts: list["xarray.Dataset"]) -> list["xarray.Dataset"]:
    """Close and warn of the files that hold no moment, unless none holds any."""

    def has_moments(part: "xarray.Dataset") -> bool:
        return any("range" in array.dims for array in part.data_vars.values())

    kept = [*filter(has_moments, parts)]
    for part in filterfalse(has_moments, parts) if kept else ():
        warn(_name(part), "the file is left out, since it holds no moment")
        part.close()
    return kept or parts


def open_mfdataset(
    paths: Source | Iterable[Source], *, chunks: Any = None, **keywords: Any
) -> "xarray.Dataset":
    """Open files, or those that match a pattern, as one dataset in order of time. It needs dask.

    Each file's times are fitted by themselves, so a file can seem to begin just before the last
    one ended, which xarray.open_mfdataset refuses. Here those few rays are moved to just after it.
    `keywords` are those of xarray.open_dataset, such as `options` and `drop_variables`. `group`
    chooses the same one in every file.
    """
    import xarray

    from .xarray_backend import ScanBackend

    if refused := [name for name in _TIME_KEYWORDS if name in keywords]:
        raise TypeError(f"files are joined by their decoded times, so {refused[0]} cannot be given")
    sources = _sources(paths)
    if not sources:
        raise FileNotFoundError(f"no file matches {paths!s}")
    keywords |= {"engine": ScanBackend, "chunks": {} if chunks is None else chunks}

    with ExitStack() as opened:
        parts = _without_angles_alone(_open_each(sources, keywords, opened))
        parts.sort(key=lambda part: part["time"].values[0])
        for earlier, later in pairwise(parts):
            _check_neighbours(earlier, later)
        _check_scales(parts)

        # A scalar that differs between the files, such as latitude, gets a value for each ray.
        joined = xarray.concat(
            parts, "time", data_vars="different", coords="different", compat="equals", join="exact"
        )
        time = joined["time"].variable
        joined = joined.assign_coords(time=time.copy(data=_increasing(time.values)))
        joined = joined.assign_coords(_texts_along_time(joined))
        _drop_false_folding(joined, parts)
        joined.attrs = _attributes(parts)
        joined.encoding.pop("label", None)
        # Unlike the stack's own close, this can be pickled with the dataset.
        joined.set_close(partial(_close_all, [part._close for part in parts]))
        opened.pop_all()
    return joined
