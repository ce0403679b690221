"""What the library says about exported data: its variables, their attributes, and its sweeps."""

from collections.abc import Iterator
from ctypes import byref, c_int32, c_int64, create_string_buffer
from functools import cache
from itertools import count
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _ffi
from ._errors import check
from ._ffi import lib
from ._handle import c_text
from ._reader import Reader

Attributes = dict[str, str | float]


class Variable(NamedTuple):
    """An exported variable. Each member is the library's property of that name."""

    name: str
    role: str
    dimensions: str
    type: str
    moment: str
    pyart_name: str


def _property(variable: str, name: str) -> str:
    arguments, needed = (c_text(variable), c_text(name)), c_int64()
    status = lib.gscan_variable_text(*arguments, None, 0, byref(needed))
    if status != _ffi.E_CAPACITY:
        check(status)
    text = create_string_buffer(needed.value)
    check(lib.gscan_variable_text(*arguments, text, len(text), None))
    return text.value.decode()


@cache
def variables() -> dict[str, Variable]:
    """Every variable by its name in CfRadial."""
    return {
        name: Variable(name, *(_property(name, each) for each in Variable._fields[1:]))
        for name in _ffi.listed(lib.gscan_variable_name)
    }


def with_role(*roles: str) -> Iterator[Variable]:
    return (variable for variable in variables().values() if variable.role in roles)


class Description:
    """The library's answers about one open file."""

    def __init__(self, reader: Reader) -> None:
        self._handle = reader._handle
        self._segment_count = self._handle.count(lib.gscan_segment_count)

    def attributes(self, segment: int, convention: int, variable: str) -> Attributes:
        """Those of a variable in data that begins in `segment`; for "", those of the file."""
        attributes: Attributes = {}
        kind = c_int32()
        for index in count():
            where = segment, convention, c_text(variable), index
            pair = self._handle.text_of(lib.gscan_attribute_at, *where, after=(byref(kind),))
            if not pair:
                break
            name, value = pair.split("=", 1)
            attributes[name] = value if kind.value == _ffi.TYPE_TEXT else float(value)
        return attributes

    def per_segment(self, variable: str, segments: range) -> NDArray[np.float64]:
        """A site or instrument variable for each of `segments`; NaN where it is unknown."""
        values = np.empty(len(segments))
        where = c_text(variable), segments.start, len(segments)
        self._handle.call(lib.gscan_read_variable, *where, values.ctypes.data, values.size)
        return values

    def group_numbers(self, grouping: int) -> NDArray[np.int64]:
        """For each segment, which group it is part of; -1 if it has no rays."""
        numbers = np.empty(self._segment_count, np.int64)
        output = numbers.ctypes.data, numbers.size
        self._handle.call(lib.gscan_segment_groups, grouping, None, *output)
        return numbers

    def sweep_text(self, sweep: tuple[int, int], name: str) -> str:
        """The scan_type, sweep_mode or prt_mode of a sweep, given by segment and index."""
        return self._handle.text_of(lib.gscan_sweep_text, *sweep, c_text(name))

    def sweeps_join(self, first: tuple[int, int], later: tuple[int, int]) -> bool:
        joined = c_int32()
        self._handle.call(lib.gscan_sweeps_join, *first, *later, byref(joined))
        return bool(joined.value)
