"""Work on large arrays that the library does not do, and so cannot spread over its threads."""

import os
import re
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")

# The work is mostly that of getting fresh memory from the system, which scales no further.
_MOST_THREADS = 4
_VALUES_PER_THREAD = 2 << 20


def thread_count(options: str, values: int) -> int:
    """How many threads are worth starting for so many values, within the option `threads`."""
    limits = re.findall(r"(?:^|,)\s*threads\s*=\s*\+?(\d+)", options, re.IGNORECASE)
    allowed = (int(limits[-1]) if limits else 0) or os.cpu_count() or 1
    return max(1, min(allowed, _MOST_THREADS, values // _VALUES_PER_THREAD))


def map_on_threads(
    work: Callable[[_Item], _Result], items: Sequence[_Item], threads: int
) -> list[_Result]:
    if threads == 1:
        return [work(item) for item in items]
    with ThreadPoolExecutor(threads) as pool:
        return list(pool.map(work, items))
