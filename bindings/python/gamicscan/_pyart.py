"""A Py-ART Radar from a .scan file."""

import warnings
from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from . import _ffi
from ._choice import ALWAYS, Bounds, choose_group, name_groups
from ._description import Variable, variables, with_role
from ._errors import each_warning_once, naming
from ._groups import Group, find_groups, warn_of_notes
from ._lacking import Need, values_of
from ._memory import retry_after_freeing_caches
from ._reader import Option, Options, Reader, spell_options
from ._source import Source
from ._times import Time, to_bounds, to_datetimes

# Py-ART's scan type for each of ours.
_SCAN_TYPES = {"vertical": "vpt", "fixed": "other", "ppi": "ppi", "rhi": "rhi"}
# The member of a Variable that names a field, for each value of `field_names`.
_FIELD_NAMES = {"cfradial": "name", "pyart": "pyart_name"}
_FILL_VALUE = -9999


def _moment_names(moments: str | Sequence[str]) -> list[str]:
    """The library knows its own names and CfRadial's, but not Py-ART's."""
    ours = {each.pyart_name: each.moment for each in with_role("moment")}
    names = moments.split(",") if isinstance(moments, str) else moments
    return [ours.get(name.strip(), name) for name in names]


def _read_moments(group: Group, moments: Sequence[str]) -> NDArray[np.float32]:
    shape = len(moments), len(group.rays), group.segments[0].gate_count
    values = retry_after_freeing_caches(lambda: np.empty(shape, np.float32))
    for window in group.rays.windows() if moments else ():
        segment = group.reader.segment(window.segment)
        if len(window.rays) == len(group.rays):
            segment.read(moments, window.rays, out=values)
        else:
            values[:, window.rows] = segment.read(moments, window.rays)
    return values


def _fields(
    group: Group, moments: Sequence[str], values: NDArray[np.float32], member: str
) -> dict[str, dict[str, Any]]:
    fields = {}
    for moment, plane in zip(moments, values, strict=True):
        variable = variables()[group.segments[0].describe(moment)["export_name"]]
        # masked_invalid takes several passes to find the same gates.
        data: Any = np.ma.MaskedArray(plane, np.isnan(plane))
        fields[getattr(variable, member)] = _entry(
            group, variable.name, data, _FillValue=np.float32(_FILL_VALUE)
        )
    return fields


def _entry(group: Group, name: str, data: Any, **more: Any) -> dict[str, Any]:
    return {**group.attributes(_ffi.CONVENTION_CFRADIAL, name), **more, "data": data}


def _described(group: Group, variable: Variable) -> dict[str, Any]:
    """A variable whose values the library gives by its name."""
    if variable.type == "text":
        return _entry(group, variable.name, np.array(group.per_sweep(variable.name), "S"))

    values = group.per_ray(variable)
    if variable.dimensions != "time":
        values = values[:1].copy()
    if not variable.type.startswith("int"):
        return _entry(group, variable.name, values)

    is_unknown = np.isnan(values)
    integers = np.where(is_unknown, _FILL_VALUE, values).astype(variable.type)
    if not is_unknown.any():
        return _entry(group, variable.name, integers)
    masked: Any = np.ma.MaskedArray(integers, is_unknown)
    return _entry(group, variable.name, masked, _FillValue=integers.dtype.type(_FILL_VALUE))


def _time(group: Group) -> dict[str, Any]:
    times = to_datetimes(group.times)
    origin = times[0].astype("datetime64[s]")
    seconds = (times - origin) / np.timedelta64(1, "s")
    return _entry(group, "time", seconds, units=f"seconds since {origin}Z")


def _sweeps(group: Group) -> dict[str, dict[str, Any]]:
    counts = np.array([sweep.ray_count for sweep in group.sweeps], np.int32)
    ends = np.cumsum(counts, dtype=np.int32)
    values = {
        "sweep_number": np.arange(len(counts), dtype=np.int32),
        "sweep_mode": np.array(group.per_sweep("sweep_mode"), "S"),
        "fixed_angle": np.array([sweep.fixed_angle for sweep in group.sweeps]),
        "sweep_start_ray_index": ends - counts,
        "sweep_end_ray_index": ends - 1,
    }
    return {name: _entry(group, name, data) for name, data in values.items()}


def _scan_type(group: Group) -> str:
    kinds = set(group.per_sweep("scan_type"))
    if len(kinds) > 1:
        # A volume keeps its type though one sweep of it looks at the zenith.
        kinds = {segment.scan_type for segment in group.segments}
    return _SCAN_TYPES[kinds.pop()] if len(kinds) == 1 else "other"


def _radar(group: Group, fields: dict[str, dict[str, Any]]) -> Any:
    # Importing Py-ART switches all warnings off, those about the file included.
    with warnings.catch_warnings():
        from pyart.core import Radar

    place_and_aim = [each for each in with_role("site", "ray") if each.name != "time"]
    return Radar(
        time=_time(group),
        _range=_entry(group, "range", group.segments[0].ranges),
        fields=fields,
        metadata=group.attributes(_ffi.CONVENTION_CFRADIAL),
        scan_type=_scan_type(group),
        instrument_parameters={
            each.name: _described(group, each) for each in with_role("instrument")
        },
        **{each.name: _described(group, each) for each in place_and_aim},
        **_sweeps(group),
    )


def _choose(reader: Reader, group: int | str | None, need: Need, bounds: Bounds) -> Group:
    """The rays asked for. Where no choice depends on their times, lost rays are still in."""
    groups = find_groups(reader)
    # Reading the moments first spares the pass over the file that the times would take.
    if len(groups) == 1 and bounds == ALWAYS:
        return choose_group(name_groups(groups), group, need, bounds)

    chosen = choose_group(name_groups([each.readable() for each in groups]), group, need, bounds)
    since, until = bounds
    return chosen.where((since <= chosen.times) & (chosen.times < until))


@each_warning_once()
def read_pyart(
    source: Source,
    options: Options = "",
    *,
    moments: str | Sequence[str] | None = None,
    start: Time | None = None,
    end: Time | None = None,
    group: int | str | None = None,
    field_names: Literal["cfradial", "pyart"] = "cfradial",
    **more_options: Option,
) -> Any:
    """Read a file, or its rays from `start` up to `end`, into a pyart.core.Radar.

    Segments with the same format, gates and site are joined. Where they differ, `group` chooses,
    or else `start` and `end` if only one group has rays between them.
    Fields have names such as DBZH, or with field_names="pyart" those that Py-ART's functions look
    for, such as reflectivity.
    """
    if field_names not in _FIELD_NAMES:
        raise ValueError(f'field_names is "cfradial" or "pyart", not {field_names!r}')
    bounds = to_bounds(start, end)

    spelled = spell_options(options, more_options, "fill=nan")
    with Reader(source, spelled) as reader, naming(reader.label):
        wanted = None if moments is None else _moment_names(moments)
        chosen = _choose(reader, group, values_of(wanted), bounds)
        names = chosen.segments[0].moments if wanted is None else wanted
        values = _read_moments(chosen, names)

        (readable,) = name_groups([chosen.readable()]).values()
        if readable is not chosen:
            values = values[:, ~np.isnan(chosen.times)]
        radar = _radar(readable, _fields(readable, names, values, _FIELD_NAMES[field_names]))
        warn_of_notes(reader)
        return radar
