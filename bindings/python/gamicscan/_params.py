"""A segment's keys as a mapping."""

import math
from collections.abc import Iterator, Mapping
from ctypes import byref, c_double, c_int32, c_int64
from typing import Any

from . import _ffi
from ._errors import ScanError, check
from ._ffi import lib
from ._handle import Handle, c_text

_NAMES = tuple(_ffi.listed(lib.gscan_key_name))
_UNITS = dict(zip(map(str.lower, _NAMES), _ffi.listed(lib.gscan_key_unit), strict=True))


class Params(Mapping[str, Any]):
    """Every key of a segment, in any letter case.

    A value is an int, float or str, or a tuple for an array. One that cannot be derived from the
    file is None; `require` raises with the reason instead, or gives NaN for `dbz0`.
    """

    def __init__(self, handle: Handle, segment: int) -> None:
        self._handle, self._segment = handle, segment

    def __iter__(self) -> Iterator[str]:
        return iter(_NAMES)

    def __len__(self) -> int:
        return len(_NAMES)

    def __contains__(self, key: object) -> bool:
        return isinstance(key, str) and key.lower() in _UNITS

    def __getitem__(self, key: str) -> Any:
        try:
            value = self.require(key)
        except ScanError as failure:
            if failure.status in (_ffi.E_NO_VALUE, _ffi.E_UNSUPPORTED, _ffi.E_LIMIT):
                return None
            raise
        # The library gives an unknown calibration as NaN, which would not equal itself.
        return None if key.strip().lower() == "dbz0" and math.isnan(value) else value

    def require(self, key: str) -> Any:
        name, kind, length = c_text(key), c_int32(), c_int64()
        check(lib.gscan_key_info(name, byref(kind), byref(length)), self._handle.label)
        if kind.value == _ffi.TYPE_TEXT:
            return self._handle.text_of(lib.gscan_get_text, self._segment, name)
        values = tuple(self._number(name, kind.value, at) for at in range(length.value))
        return values if len(values) > 1 else values[0]

    def _number(self, name: bytes, kind: int, element: int) -> int | float:
        integer, real, where = c_int64(), c_double(), (self._segment, name, element)
        # An unsigned value beyond the signed range can still be had as a float.
        is_integer = kind == _ffi.TYPE_INTEGER
        if is_integer and self._handle.raw(lib.gscan_get_int64, *where, byref(integer)) >= 0:
            return integer.value
        self._handle.call(lib.gscan_get_double, *where, byref(real))
        return real.value

    def unit(self, key: str) -> str:
        """The unit of `key`; empty if it has none or it is not known."""
        check(lib.gscan_key_info(c_text(key), None, None), self._handle.label)
        return _UNITS[key.strip().lower()]

    def to_bytes(self) -> bytes:
        """The parameter record as stored."""
        return self._handle.bytes_of(lib.gscan_params_bytes, self._segment)
