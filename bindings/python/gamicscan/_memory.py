"""Frees the library's caches when numpy runs out of memory, as the library does for itself."""

from collections.abc import Callable
from typing import TypeVar

from ._ffi import lib

_Result = TypeVar("_Result")


def retry_after_freeing_caches(allocate: Callable[[], _Result]) -> _Result:
    """Call `allocate`, and if memory runs out, once more after freeing every cache."""
    try:
        return allocate()
    except MemoryError:
        if lib.gscan_free_caches() <= 0:
            raise
    return allocate()
