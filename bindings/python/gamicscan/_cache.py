"""The memory in which datasets keep inflated blocks, shared out among the files of a process.

A file takes what it can fill of what is free when it opens, and returns that when it closes.
"""

import ctypes
import sys
from collections.abc import Callable

from ._reader import Reader

# Five hours of 400 gates and seven moments fit.
_limit = 1 << 30
_shares: dict[object, int] = {}

# The library also counts its bookkeeping, and buffers that are not quite full.
_SLACK = 1.1
_WORTH_TRIMMING = 32 << 20


def set_cache_limit(size: float) -> None:
    """Set how many bytes of inflated blocks the datasets opened from now on may keep together."""
    global _limit
    if size < 0:
        raise ValueError(f"a cache cannot hold {size} bytes")
    _limit = int(size)


def _most_cached(reader: Reader) -> int:
    total = sum(each.ray_count * int(each.params["ray_bytes"]) for each in reader.segments)
    return round(total * _SLACK)


def _give_back(key: object) -> None:
    # Unasked, glibc keeps the freed blocks for the process, which looks like a leak.
    if _shares.pop(key) >= _WORTH_TRIMMING and sys.platform == "linux":
        getattr(ctypes.CDLL(None), "malloc_trim", lambda _: None)(ctypes.c_size_t(0))


def open_with_share(open_reader: Callable[[int], Reader]) -> Reader:
    """Call `open_reader` with the bytes that are free, and book what its reader can use of them."""
    key = object()
    # Booked first, so that threads which open files at the same time cannot both take it.
    _shares[key] = _limit
    try:
        taken = sum(size for other, size in _shares.copy().items() if other is not key)
        _shares[key] = max(0, _limit - taken)
        reader = open_reader(_shares[key])
        _shares[key] = min(_shares[key], _most_cached(reader))
    except BaseException:
        del _shares[key]
        raise
    reader._handle.on_close.append(lambda: _give_back(key))
    return reader
