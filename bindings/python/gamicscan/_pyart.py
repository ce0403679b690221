"""A Py-ART Radar from a .scan file."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from ._groups import SITE_ATTRIBUTES, Group, Piece, choose_group, file_attributes, find_groups
from ._reader import Option, Reader, Source, spell_options
from ._times import Time

_SPEED_OF_LIGHT = 299_792_458.0

# Py-ART's scan type and CfRadial's sweep mode for each of our scan types.
_MODES = {
    "vertical": ("vpt", "vertical_pointing"),
    "fixed": ("other", "pointing"),
    "ppi": ("ppi", "azimuth_surveillance"),
    "rhi": ("rhi", "rhi"),
}


class _Sweep(NamedTuple):
    scan_type: str
    fixed_angle: float
    ray_count: int


def _overlap(one: range, other: range) -> range:
    return range(max(one.start, other.start), min(one.stop, other.stop))


def _within(group: Group, start: Time | None, end: Time | None) -> Group:
    windows = {segment.index: segment.rays_between(start, end) for segment in group.segments}
    clipped = (Piece(index, _overlap(rays, windows[index])) for index, rays in group.pieces)
    pieces = [piece for piece in clipped if piece.rays]
    used = {piece.segment for piece in pieces}
    return Group([segment for segment in group.segments if segment.index in used], pieces)


def _sweeps(group: Group) -> Iterator[_Sweep]:
    for segment in group.segments:
        pieces = [piece.rays for piece in group.pieces if piece.segment == segment.index]
        for sweep in segment.sweeps:
            if count := sum(len(_overlap(sweep.rays, rays)) for rays in pieces):
                yield _Sweep(segment.scan_type, sweep.fixed_angle, count)


def _fields(group: Group, moments: Sequence[str]) -> dict[str, dict[str, Any]]:
    fields, rays = {}, sum(len(piece.rays) for piece in group.pieces)
    values = np.empty((len(moments), rays, group.segments[0].gate_count), np.float32)
    start = 0
    for segment, window in group.each_piece() if moments else ():
        if len(window) == rays:
            segment.read(moments, window, out=values)
        else:
            values[:, start : start + len(window)] = segment.read(moments, window)
        start += len(window)
    for moment, plane in zip(moments, values, strict=True):
        name, attributes = group.moment_attributes(moment)
        data = np.ma.masked_invalid(plane, copy=False)
        fields[name] = {**attributes, "_FillValue": np.float32(-9999), "data": data}
    return fields


def _radar(reader: Reader, group: Group, moments: Sequence[str] | None) -> Any:
    from pyart.config import get_metadata
    from pyart.core import Radar

    def variable(name: str, data: Any, **attributes: Any) -> dict[str, Any]:
        return {**get_metadata(name), **attributes, "data": np.asarray(data)}

    first, times, sweeps = group.segments[0], group.ray_field("time"), list(_sweeps(group))
    params, origin = first.params, int(times[0] // 1)
    ends = np.cumsum([sweep.ray_count for sweep in sweeps], dtype=np.int32)
    scan_types = {_MODES[sweep.scan_type][0] for sweep in sweeps}
    instrument = {
        name: variable(name, values) for name, (values, _) in group.instrument_parameters().items()
    }
    constants = {
        "frequency": _SPEED_OF_LIGHT / (params["wavelength"] or np.nan),
        "radar_beam_width_h": params["dAntBeamWidthHor"],
        "radar_beam_width_v": params["dAntBeamWidthVer"],
    }
    instrument |= {name: variable(name, [value]) for name, value in constants.items()}
    return Radar(
        time=variable("time", times - origin, units=f"seconds since {np.datetime64(origin, 's')}Z"),
        _range=variable(
            "range",
            first.ranges,
            meters_to_center_of_first_gate=params["first_gate"],
            meters_between_gates=params["gate_spacing"],
        ),
        fields=_fields(group, first.moments if moments is None else moments),
        metadata=get_metadata("metadata") | file_attributes(reader, group),
        scan_type=scan_types.pop() if len(scan_types) == 1 else "other",
        **{name: variable(name, [np.float64(params[name])]) for name in SITE_ATTRIBUTES},
        sweep_number=variable("sweep_number", np.arange(len(sweeps), dtype=np.int32)),
        sweep_mode=variable("sweep_mode", [_MODES[each.scan_type][1].encode() for each in sweeps]),
        fixed_angle=variable("fixed_angle", [sweep.fixed_angle for sweep in sweeps]),
        sweep_start_ray_index=variable("sweep_start_ray_index", np.insert(ends[:-1], 0, 0)),
        sweep_end_ray_index=variable("sweep_end_ray_index", ends - 1),
        azimuth=variable("azimuth", group.ray_field("azimuth")),
        elevation=variable("elevation", group.ray_field("elevation")),
        instrument_parameters=instrument,
    )


def read_pyart(
    source: Source,
    options: str = "",
    *,
    moments: str | Sequence[str] | None = None,
    start: Time | None = None,
    end: Time | None = None,
    group: int | str | None = None,
    **more_options: Option,
) -> Any:
    """Read a file, or its rays from `start` up to `end`, into a pyart.core.Radar.

    Segments with the same format and gates are joined. Where they differ, `group` chooses.
    """
    with Reader(source, spell_options(options, more_options) + ",fill=nan") as reader:
        groups = {name: _within(each, start, end) for name, each in find_groups(reader).items()}
        groups = {name: each for name, each in groups.items() if each.pieces}
        if not groups:
            raise ValueError(f"no ray lies between {start} and {end}")
        names = moments.split(",") if isinstance(moments, str) else moments
        return _radar(reader, choose_group(groups, group), names)
