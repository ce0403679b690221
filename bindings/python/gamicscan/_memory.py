"""Makes the library's caches give way to numpy, as they do to the library itself."""

from collections.abc import Callable
from typing import TypeVar

from ._ffi import lib

_Result = TypeVar("_Result")


def insisting(allocate: Callable[[], _Result]) -> _Result:
    """Call `allocate`, and if memory runs out, once more after freeing every cache."""
    try:
        return allocate()
    except MemoryError:
        if lib.gscan_free_caches() <= 0:
            raise
    return allocate()
