"""One pass over the file for moments that xarray and dask ask for one at a time.

Inflating is most of the cost of a read, and gives every moment. So the moments that are known to be
wanted are decoded with the first of them. Where that is not known, a request for a second moment of
the same selection is taken as the start of a walk through them all. Either way they wait to be
claimed for as long as requests keep coming. A moment that is passed over chunk after chunk is no
longer read ahead.
"""

import math
import os
import threading
import time
import weakref
from collections import Counter
from collections.abc import Callable, Hashable
from concurrent.futures import Future
from dataclasses import dataclass, field
from typing import Any

from numpy.typing import NDArray

from ._errors import ScanError

# For the whole process. It lets five hours of 400 gates and seven moments load in one pass.
MOST_BYTES_AHEAD = 1 << 30
# Without a request for this long, the walk through a dataset is over.
IDLE_SECONDS = 3.0
# More chunks than fit within the limit on memory.
_MOST_VISITS = 1024
# Threads take chunks slightly out of order, so being passed over once proves nothing.
_MOST_TIMES_PASSED_OVER = 2

ReadTogether = Callable[[list[str]], list[NDArray[Any]]]
# None where the read failed.
_Promise = Future[NDArray[Any] | None]


@dataclass
class _Visit:
    """The requests for one selection of rays and gates."""

    bytes_per_moment: int
    asked: set[str] = field(default_factory=set)
    ahead: dict[str, _Promise] = field(default_factory=dict)
    began_at: float = field(default_factory=time.perf_counter)
    promised_at: float = math.inf


@dataclass
class _Walk:
    """The requests to one dataset since it was last idle."""

    visits: dict[Hashable, _Visit] = field(default_factory=dict)
    in_progress: int = 0
    last_end: float = 0.0

    def is_over(self) -> bool:
        return not self.in_progress and time.monotonic() - self.last_end > IDLE_SECONDS

    def visit(self, key: Hashable, bytes_per_moment: int) -> _Visit:
        if key not in self.visits and len(self.visits) == _MOST_VISITS:
            del self.visits[next(iter(self.visits))]
        return self.visits.setdefault(key, _Visit(bytes_per_moment))

    def passed_over(self, visit: _Visit) -> set[str]:
        """The moments that were left unclaimed in other selections on the way to `visit`."""
        earlier = (each for each in self.visits.values() if each.promised_at < visit.began_at)
        counts = Counter(name for each in earlier for name in each.ahead)
        return {name for name, count in counts.items() if count > _MOST_TIMES_PASSED_OVER}


class _Process:
    """What all datasets share: a lock, the limit on memory, and the timer that frees it."""

    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.walks: weakref.WeakKeyDictionary[ReadAhead, _Walk] = weakref.WeakKeyDictionary()
        self._is_timer_set = False

    def bytes_ahead(self) -> int:
        visits = (visit for walk in self.walks.values() for visit in walk.visits.values())
        return sum(visit.bytes_per_moment * len(visit.ahead) for visit in visits)

    def forget_idle(self) -> None:
        for owner in [owner for owner, walk in self.walks.items() if walk.is_over()]:
            del self.walks[owner]

    def set_timer(self) -> None:
        if not self._is_timer_set:
            timer = threading.Timer(IDLE_SECONDS / 4, self._on_timer)
            timer.daemon = True
            timer.start()
            self._is_timer_set = True

    def _on_timer(self) -> None:
        with self.lock:
            self._is_timer_set = False
            self.forget_idle()
            if self.bytes_ahead():
                self.set_timer()


_process = _Process()

if hasattr(os, "register_at_fork"):
    # The threads that hold the lock or owe a promise do not exist in the child.
    os.register_at_fork(after_in_child=_process.__init__)  # type: ignore[misc]


class ReadAhead:
    """Serves the moments of one dataset. A pickled copy has none, and so never reads ahead."""

    def __init__(self) -> None:
        self._arrays: weakref.WeakValueDictionary[str, Any] = weakref.WeakValueDictionary()

    def __reduce__(self) -> tuple[Any, ...]:
        # dask sends the moments of one chunk to any worker, so what one read ahead would be wasted.
        return ReadAhead, ()

    def offer(self, name: str, array: object) -> None:
        """Let the moment `name` be read ahead for as long as `array` is there to ask for it."""
        self._arrays[name] = array

    def clear(self) -> None:
        with _process.lock:
            _process.walks.pop(self, None)

    def read(
        self, name: str, key: Hashable, size: int, wanted: set[str], together: ReadTogether
    ) -> NDArray[Any]:
        """The moment `name` for the selection `key`, which takes `size` bytes.

        `wanted` holds `name` if it is known which moments are wanted with it.
        """
        with _process.lock:
            _process.forget_idle()
            walk = _process.walks.setdefault(self, _Walk())
            visit = walk.visit(key, size)
            promised = visit.ahead.pop(name, None)
            expected = [] if promised else self._expected(name, wanted, walk, visit)
            promises = self._promise(visit, expected) if expected else {}
            visit.asked.add(name)
            walk.in_progress += 1

        try:
            values = promised.result() if promised else None
            if promises:
                values = _keep_promises(name, promises, together)
            return together([name])[0] if values is None else values
        finally:
            with _process.lock:
                walk.in_progress -= 1
                walk.last_end = time.monotonic()

    def _expected(self, name: str, wanted: set[str], walk: _Walk, visit: _Visit) -> list[str]:
        """The moments that will probably be asked for after `name`."""
        rest = [each for each in self._arrays if each not in {name, *visit.asked, *visit.ahead}]
        if name in wanted:
            return [each for each in rest if each in wanted]
        if not visit.asked - {name}:
            return []
        passed_over = walk.passed_over(visit)
        return [each for each in rest if each not in passed_over]

    def _promise(self, visit: _Visit, names: list[str]) -> dict[str, _Promise]:
        room = (MOST_BYTES_AHEAD - _process.bytes_ahead()) // max(1, visit.bytes_per_moment)
        promises: dict[str, _Promise] = {name: Future() for name in names[:room]}
        if promises:
            _process.set_timer()
            visit.promised_at = time.perf_counter()
        visit.ahead |= promises
        return promises


def _keep_promises(
    name: str, promises: dict[str, _Promise], together: ReadTogether
) -> NDArray[Any] | None:
    results: dict[str, NDArray[Any]] = {}
    try:
        names = [name, *promises]
        results = dict(zip(names, together(names), strict=True))
    except (ScanError, MemoryError):
        # A moment that nobody asked for, such as V without a Nyquist velocity, must fail no other.
        pass
    finally:
        for other, promise in promises.items():
            promise.set_result(results.get(other))
    return results.get(name)
