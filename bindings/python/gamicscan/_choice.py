"""Names a file's groups, and finds the one that `group`, `start` and `end` mean."""

import math
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from ._groups import MOST_LISTED, Group, shortened
from ._lacking import Need, without_angles_alone, without_lacking
from ._times import to_datetimes

Bounds = tuple[float, float]
ALWAYS = -math.inf, math.inf

# The library decides the groups. These only explain them, in the words of `gscan info`.
_KEYS_OF_ASPECTS = {
    "data format": ("data_format",),
    "gates": ("gate_count", "first_gate", "gate_spacing"),
    "position": ("latitude", "longitude", "altitude"),
    "scan type": ("scan_type",),
}
_REMEDIES = {
    "position": "if the radar stood still, set the options latitude, longitude and altitude",
    "gates": "gamicscan.read_grid puts the means of vertical rays on common gates",
}


def name_groups(groups: list[Group]) -> dict[str, Group]:
    """Those that have rays, by name; never none."""
    filled = [group for group in groups if len(group.rays)]
    if not filled:
        raise ValueError("the file holds no readable rays")
    return {f"group_{number}": group for number, group in enumerate(filled)}


def group_name(group: int | str | None) -> str:
    """The name that the argument `group` stands for; empty for the root."""
    if group is None:
        return ""
    return group.strip("/") if isinstance(group, str) else f"group_{group}"


def span_of(times: NDArray[np.datetime64]) -> str:
    first, last = np.datetime_as_string([times.min(), times.max()], "ms", "UTC")
    return f"from {first} to {last}"


def _times_of(groups: Iterable[Group]) -> str:
    seconds = np.concatenate([group.ray_field("time", quietly=True) for group in groups])
    seconds = seconds[~np.isnan(seconds)]
    return span_of(to_datetimes(seconds)) if seconds.size else "all lost to damage"


def _listing(groups: dict[str, Group]) -> str:
    def line(name: str) -> str:
        return f"{name}: {groups[name]}, {_times_of([groups[name]])}"

    return "".join(f"\n  {each}" for each in shortened(list(groups), line))


def _differences(groups: dict[str, Group]) -> str:
    """A sentence on what keeps them apart, and on how to join them."""

    def differ_in(keys: Iterable[str]) -> bool:
        firsts = (group.segments[0].params for group in groups.values())
        return len({tuple(params[key] for key in keys) for params in firsts}) > 1

    aspects = [aspect for aspect, keys in _KEYS_OF_ASPECTS.items() if differ_in(keys)]
    remedies = (f"; {_REMEDIES[aspect]}" for aspect in aspects if aspect in _REMEDIES)
    return f"\nThey differ in {' and '.join(aspects)}{''.join(remedies)}" if aspects else ""


def groups_within(groups: dict[str, Group], bounds: Bounds) -> dict[str, Group]:
    """Those that have a ray within `bounds`; never none."""
    if bounds == ALWAYS:
        return groups
    if found := {name: each for name, each in groups.items() if each.has_rays_between(*bounds)}:
        return found
    raise ValueError(
        f"there is no ray between start and end; the file has rays {_times_of(groups.values())}"
        + (f":{_listing(groups)}" if len(groups) > 1 else "")
    )


def choose_group(
    groups: dict[str, Group], group: int | str | None, need: Need, bounds: Bounds | None = None
) -> Group:
    """The one named, or else the only one within `bounds` that meets `need`.

    A call that takes no start and end has no `bounds`.
    """
    name = group_name(group)
    within = groups_within(groups, bounds or ALWAYS)
    if name in within:
        return without_lacking({name: within[name]}, need)[name]
    is_narrowed_by_time = len(within) < len(groups)
    if not name:
        within = without_lacking(without_angles_alone(within), need)
        if len(within) == 1:
            return next(iter(within.values()))

    if name in groups:
        problem = f"there is no ray of {name} between start and end"
    elif name:
        problem = f"there is no {name}"
    elif is_narrowed_by_time:
        problem = "several groups have rays between start and end"
    else:
        problem = "the file has several groups of rays"
    other_way = "with a start and end within one" if bounds else "use xarray.open_datatree"
    listed = groups if len(groups) <= MOST_LISTED else within
    raise ValueError(
        f"{problem}; choose with group=, or {other_way}:{_listing(listed)}{_differences(within)}"
    )
