"""Segments joined into one array of rays, for xarray and Py-ART."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._errors import ScanError, warn
from ._reader import Reader
from ._segment import Segment

# What segments must share to be joined, besides their site.
_GATES = "data_format", "gate_count", "first_gate", "gate_spacing"

SITE_ATTRIBUTES = {
    "latitude": {"standard_name": "latitude", "units": "degrees_north"},
    "longitude": {"standard_name": "longitude", "units": "degrees_east"},
    "altitude": {"standard_name": "altitude", "units": "m"},
}


class Piece(NamedTuple):
    """Consecutive readable rays of one segment."""

    segment: int
    rays: range


def consecutive(indices: NDArray[np.intp]) -> Iterator[range]:
    for run in np.split(indices, np.flatnonzero(np.diff(indices) != 1) + 1):
        if run.size:
            yield range(int(run[0]), int(run[-1]) + 1)


@dataclass
class Group:
    """Segments of one format, gates and site. Rays lost to damage have no time, and no place."""

    segments: list[Segment]
    pieces: list[Piece]

    def each_piece(self) -> Iterator[tuple[Segment, range]]:
        by_index = {segment.index: segment for segment in self.segments}
        return ((by_index[piece.segment], piece.rays) for piece in self.pieces)

    def ray_field(self, name: str) -> NDArray[np.float64]:
        return np.concatenate(
            [segment.ray_field(name, rays) for segment, rays in self.each_piece()]
        )

    def per_ray(self, key: str) -> NDArray[np.float64]:
        """A numeric key for each ray; NaN where it is unknown."""
        values = np.array([segment.params[key] for segment, _ in self.each_piece()], dtype=float)
        return np.repeat(values, [len(piece.rays) for piece in self.pieces])

    def instrument_parameters(self) -> dict[str, tuple[NDArray[np.float64], dict[str, str]]]:
        """Per-ray values and their attributes, under CfRadial's names."""
        described = {
            "nyquist_velocity": (self.per_ray("nyquist"), "m/s", "Unambiguous Doppler velocity"),
            "prt": (1 / self.per_ray("prf"), "s", "Pulse repetition time"),
            "pulse_width": (self.per_ray("pulse_width"), "s", "Transmitter pulse width"),
        }
        return {
            name: (values, {"units": unit, "long_name": long_name})
            for name, (values, unit, long_name) in described.items()
        }

    def moment_attributes(self, name: str) -> tuple[str, dict[str, str]]:
        """A moment's exported name and CF attributes."""
        about = self.segments[0].describe(name)
        attributes = {"units": about["unit"], "long_name": about["long_name"]}
        if about["standard_name"]:
            attributes["standard_name"] = about["standard_name"]
        return about["export_name"], attributes

    def __str__(self) -> str:
        first, rays = self.segments[0], sum(len(piece.rays) for piece in self.pieces)
        gates = f"{first.gate_count} gates of {first.params['gate_spacing']} m"
        indices = [segment.index for segment in self.segments]
        return f"segments {indices}, {rays} rays of {gates}, {','.join(first.moments)}"


def find_groups(reader: Reader) -> dict[str, Group]:
    """Every group by name, never none. Whatever is left out is warned of."""
    groups: dict[tuple[Any, ...], Group] = {}
    causes = []
    for segment in reader.segments:
        try:
            readable = np.flatnonzero(~np.isnan(segment.ray_field("time")))
        except ScanError as cause:
            if segment.ray_count:
                raise
            causes.append(cause)
            continue
        if readable.size < segment.ray_count:
            lost = segment.ray_count - readable.size
            warn(f"{lost} rays of segment {segment.index} are lost to damage, and are left out")
        if readable.size:
            shared = tuple(segment.params[key] for key in (*_GATES, *SITE_ATTRIBUTES))
            group = groups.setdefault(shared, Group([], []))
            group.segments.append(segment)
            group.pieces += [Piece(segment.index, rays) for rays in consecutive(readable)]
    if not groups:
        raise causes[0] if causes else ValueError("the file holds no readable rays")
    for left_out in causes:
        warn(f"a segment is left out: {left_out}")
    return {f"group_{number}": group for number, group in enumerate(groups.values())}


def choose_group(groups: dict[str, Group], group: int | str | None) -> Group:
    if group is None and len(groups) == 1:
        return next(iter(groups.values()))
    name = group.strip("/") if isinstance(group, str) else f"group_{group}"
    if name in groups:
        return groups[name]
    problem = "the file's format or gates change" if group is None else f"there is no {name}"
    listing = "".join(f"\n  {name}: {each}" for name, each in groups.items())
    raise ValueError(f"{problem}; choose with group=, or use xarray.open_datatree:{listing}")


def file_attributes(reader: Reader, group: Group) -> dict[str, str]:
    params = group.segments[0].params
    dialect = (f"{name}={part.value} ({part.basis})" for name, part in reader.dialect.items())
    lines = [f"Read by gamicscan as {', '.join(dialect)}", *reader.notes]
    lines += [f"Damage: {damage.message}" for damage in reader.damage]
    return {
        "source": "GAMIC Enigma III .scan file",
        "instrument_name": params["radarId"],
        "site_name": params["radarLoc"],
        "history": "\n".join(lines),
    }
