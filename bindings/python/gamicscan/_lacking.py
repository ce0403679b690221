"""Leaves out the segments that lack what a call needs, so that the rest of a file can be read."""

from collections.abc import Callable, Sequence

from . import _ffi
from ._errors import ScanError, UnknownName, warn
from ._groups import Group, shortened
from ._segment import Segment

Need = Callable[[Segment], object]
"""Raises a ScanError for a segment that lacks what is needed."""

_LACKS = _ffi.E_NO_VALUE, _ffi.E_NAME
# Reading no rays meets the same refusals as reading all of them.
_NO_RAYS = range(0)


def _some_moment(segment: Segment) -> None:
    if not segment.moments:
        raise UnknownName(f"{segment._handle.label}: the rays hold only angles", _ffi.E_NAME)


def values_of(moments: str | Sequence[str] | None) -> Need:
    """The need for the values of `moments`, or else for those of whichever a segment holds."""

    def need(segment: Segment) -> None:
        if names := segment.moments if moments is None else moments:
            segment.read(names, _NO_RAYS)

    return need


def thresholds(segment: Segment) -> None:
    """The need of a lazy dataset. A moment that fails by itself leaves the others readable."""
    if segment.moments:
        segment.counts(segment.moments[0], _NO_RAYS)


def _causes(group: Group, need: Need) -> dict[Segment, ScanError]:
    causes = {}
    for segment in group.segments:
        try:
            need(segment)
        except ScanError as cause:
            if cause.status not in _LACKS:
                raise
            causes[segment] = cause
    return causes


def _warn_of(group: Group, causes: dict[Segment, ScanError]) -> None:
    label = group.reader.label
    indices = ", ".join(shortened([segment.index for segment in causes], str))
    subject = f"segment {indices} is" if len(causes) == 1 else f"segments {indices} are"
    why = str(next(iter(causes.values()))).removeprefix(f"{label}: ")
    warn(label, f"{subject} left out: {why}")


def without_lacking(groups: dict[str, Group], need: Need) -> dict[str, Group]:
    """`groups` under the same names, less what is warned of as lacking; never none."""
    causes = {name: _causes(group, need) for name, group in groups.items()}
    kept = {
        name: group.without(causes[name])
        for name, group in groups.items()
        if len(causes[name]) < len(group.segments)
    }
    if not kept:
        # The advice that helps is that for the bulk of the file.
        largest = max(groups, key=lambda name: len(groups[name].rays))
        raise next(iter(causes[largest].values()))

    for name, group in groups.items():
        if causes[name]:
            _warn_of(group, causes[name])
    return kept


def without_angles_alone(groups: dict[str, Group]) -> dict[str, Group]:
    """`groups` less those that hold no moment, which are warned of, unless none holds any."""
    has_moments = any(group.segments[0].moments for group in groups.values())
    return without_lacking(groups, _some_moment) if has_moments else groups
