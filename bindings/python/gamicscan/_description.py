"""What the library says about exported data: its variables and their roles."""

from collections.abc import Iterator
from ctypes import byref, c_int64, create_string_buffer
from functools import cache
from typing import NamedTuple

from . import _ffi
from ._errors import check
from ._ffi import lib
from ._handle import c_text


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
