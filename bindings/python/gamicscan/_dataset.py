"""A group of segments as an xarray.Dataset."""

from collections.abc import Collection, Hashable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray
from xarray.core import indexing

from . import _ffi
from ._description import Variable, variables, with_role
from ._groups import Group
from ._lazy import MomentArray
from ._segment import NO_COUNT
from ._shared import SharedFile
from ._times import to_datetimes

# Smaller chunks cost more in calls and in blocks cut by their edges. For much larger ones, numpy's
# temporaries are asked of the system each time instead of being reused.
_MOST_VALUES_PER_CHUNK = 2 << 20
# xarray warns of chunks that are no multiple of the preferred one, so that is a round number.
_RAYS_PER_CHUNK = 10_000, 5_000, 2_500, 1_000, 500, 100, 10
# CF allows no _FillValue on a coordinate that CfRadial makes a dimension, or on its bounds.
_NEVER_MISSING = {"time", "time_bounds", "range", "frequency"}


@dataclass(frozen=True)
class Decoding:
    """xarray's keywords on how to present what is stored. Most may be mappings by variable."""

    mask_and_scale: Any = True
    decode_times: Any = True
    decode_timedelta: Any = None
    use_cftime: Any = None
    decode_coords: Any = True

    def scales(self, name: str) -> bool:
        choice = self.mask_and_scale
        return bool(choice.get(name, True) if isinstance(choice, Mapping) else choice)


def variable_of(group: Group, name: str, dimensions: Any, data: Any, **more: Any) -> xr.Variable:
    return xr.Variable(dimensions, data, group.attributes(_ffi.CONVENTION_CF, name) | more)


def _packing(group: Group, moment: str) -> dict[str, Any] | None:
    """CF's attributes for a moment's stored counts, unless they would not give its values."""
    if moment == "V" and group.segments[0].params["unfolded"]:
        return None
    scales = {segment.scale(moment) for segment in group.segments}
    if len(scales) > 1:
        return None
    gain, offset, zero_is_missing = scales.pop()
    missing = np.int32(0 if zero_is_missing else NO_COUNT)
    return {"scale_factor": gain, "add_offset": offset, "_FillValue": missing}


def _prefer_chunks(dataset: xr.Dataset, gate_count: int) -> None:
    """The same for every variable: `chunks` and `map_blocks` refuse a dataset where they differ."""
    fitting = (rays for rays in _RAYS_PER_CHUNK if rays * gate_count <= _MOST_VALUES_PER_CHUNK)
    sizes: dict[Hashable, int] = {"time": next(fitting, 1), "range": gate_count}
    for variable in dataset.variables.values():
        variable.encoding["preferred_chunks"] = {each: sizes[each] for each in variable.dims}


def _moments(
    file: SharedFile, group: Group, dropped: Collection[str], decoding: Decoding
) -> dict[str, xr.Variable]:
    first = group.segments[0]
    found = {}
    for moment in first.moments:
        name = first.describe(moment)["export_name"]
        if name in dropped:
            continue
        packing = None if decoding.scales(name) else _packing(group, moment)
        array = MomentArray(file, group.rays, first.gate_count, moment, as_counts=bool(packing))
        lazy = indexing.LazilyIndexedArray(array)
        found[name] = variable_of(group, name, ("time", "range"), lazy, **packing or {})
    return found


def _time_coordinates(group: Group) -> dict[str, xr.Variable]:
    """The times as CF stores them, with their bounds if they have any.

    Doubles fit every netCDF format, and whole microseconds in them are exact. Left to itself,
    xarray picks integers of a unit that suits only the rays at hand.
    """
    midnight = to_datetimes(group.times[:1])[0].astype("datetime64[D]")
    encoding = {"units": f"microseconds since {midnight}", "calendar": "standard"}

    def encoded(name: str, dimensions: Any, seconds: NDArray[np.float64]) -> xr.Variable:
        microseconds = (to_datetimes(seconds) - midnight) // np.timedelta64(1, "us")
        return variable_of(group, name, dimensions, microseconds.astype(np.float64), **encoding)

    coordinates = {"time": encoded("time", "time", group.times)}
    # As data, the bounds would fail all arithmetic on the whole dataset.
    if (bounds := group.time_bounds()) is not None:
        coordinates["time_bounds"] = encoded("time_bounds", ("time", "nv"), bounds)
    return coordinates


def _per_ray(group: Group, variable: Variable) -> NDArray[Any]:
    if variable.type == "text":
        texts = np.array(group.per_sweep(variable.name), object)
        return np.repeat(texts, [sweep.ray_count for sweep in group.sweeps])
    values = group.per_ray(variable)
    is_whole = variable.type.startswith("int") and not np.isnan(values).any()
    return values.astype(variable.type) if is_whole else values


def _described(group: Group, variable: Variable) -> xr.Variable:
    """A variable along time. One that CfRadial states less often is a scalar while it holds."""
    values = _per_ray(group, variable)
    is_text = variable.type == "text"
    is_constant = (values == values[0]).all() or (values != values).all()
    if variable.dimensions != "time" and is_constant:
        return variable_of(group, variable.name, (), np.array(values[0], values.dtype))

    # dask cannot size chunks of objects.
    return variable_of(group, variable.name, "time", values.astype(str) if is_text else values)


def _stored(group: Group, moments: dict[str, xr.Variable], dropped: Collection[str]) -> xr.Dataset:
    """The dataset as a CF file would hold it."""
    data = dict(moments)
    coordinates = _time_coordinates(group)
    coordinates["range"] = variable_of(group, "range", "range", group.ranges)
    for each in *with_role("ray", "site", "instrument"), variables()["sweep_mode"]:
        is_setting_of_each_ray = each.role == "instrument" and each.dimensions == "time"
        home = data if is_setting_of_each_ray else coordinates
        if each.name not in home and each.name not in dropped:
            home[each.name] = _described(group, each)

    attributes = group.attributes(_ffi.CONVENTION_CF) | {"scan_type": group.scan_types}
    return xr.Dataset(data, coordinates, attributes).drop_vars(list(dropped), errors="ignore")


def _demote_coordinates(dataset: xr.Dataset) -> xr.Dataset:
    """Make data of the coordinates that are no dimension, and name them as CF does."""
    plain = dataset.reset_coords()
    for name, array in dataset.data_vars.items():
        named = [str(each) for each in array.coords if each not in array.dims]
        plain[name].attrs["coordinates"] = " ".join(named)
    return plain


def encode_times_in_seconds(dataset: xr.Dataset) -> None:
    """Have a dataset of means saved in the finest unit of time that CDO knows.

    Only the encoding changes. The times were decoded from microseconds, which are exact.
    """
    for name in "time", "time_bounds":
        encoding = dataset.variables[name].encoding
        encoding["units"] = encoding["units"].replace("microseconds", "seconds")


def _unlink_position(dataset: xr.Dataset, moments: Collection[str]) -> None:
    """Keep latitude and longitude out of the `coordinates` that a moment is saved with.

    CDO would take that one point for the moment's grid, and drop `range`. The settings along time
    still name both, so xarray reads them back as coordinates.
    """
    for name in moments:
        array = dataset[name]
        named = array.coords.keys() - {*array.dims, "latitude", "longitude"}
        dataset.variables[name].encoding["coordinates"] = " ".join(sorted(map(str, named))) or None


def make_dataset(
    group: Group, moments: dict[str, xr.Variable], dropped: Collection[str], decoding: Decoding
) -> xr.Dataset:
    """The moments with all that describes them."""
    dataset = xr.decode_cf(
        _stored(group, moments, dropped),
        # The library has scaled whatever is to be scaled.
        mask_and_scale=False,
        decode_times=decoding.decode_times,
        # Unasked, some versions of xarray would turn prt and pulse_width into timedeltas.
        decode_timedelta=decoding.decode_timedelta or False,
        use_cftime=decoding.use_cftime,
    )
    for name in dataset.coords.keys() & _NEVER_MISSING:
        dataset.variables[name].encoding["_FillValue"] = None
    if not decoding.decode_coords:
        return _demote_coordinates(dataset)
    _unlink_position(dataset, moments)
    return dataset


def lazy_dataset(
    file: SharedFile, group: Group, dropped: Collection[str], decoding: Decoding
) -> xr.Dataset:
    dataset = make_dataset(group, _moments(file, group, dropped, decoding), dropped, decoding)
    _prefer_chunks(dataset, group.segments[0].gate_count)
    dataset.set_close(file.close)
    return dataset
