"""A reference to a file that can be pickled, and that each process indexes only once."""

import os
import threading
from collections import OrderedDict
from dataclasses import dataclass
from typing import Any

from ._errors import FileError
from ._reader import Reader
from ._source import Source, path_or_bytes

# A reader that drops out of here closes once no call is using it.
_MOST_OPEN_FILES = 64
_readers: "OrderedDict[SharedFile, Reader]" = OrderedDict()
_lock = threading.Lock()


def _new_lock_after_fork() -> None:
    global _lock
    _lock = threading.Lock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_new_lock_after_fork)


def _landmarks(reader: Reader, block_count: int) -> tuple[tuple[int, ...], ...]:
    """Some headers among the first blocks, short of the last, which may still have been growing."""
    blocks = reader.blocks[: block_count - 1 : max(1, block_count // 16)]
    return tuple((block.offset, block.length, block.time, len(block.rays)) for block in blocks)


@dataclass(frozen=True)
class SharedFile:
    path: str
    options: str
    modified: int
    block_count: int
    landmarks: tuple[tuple[int, ...], ...]

    @classmethod
    def open(cls, path: str, options: str) -> "SharedFile":
        path = os.path.abspath(os.path.expanduser(path))
        reader = Reader(path, options)
        count = len(reader.blocks)
        shared = cls(path, options, os.stat(path).st_mtime_ns, count, _landmarks(reader, count))
        with _lock:
            shared._keep(reader)
        return shared

    def _keep(self, reader: Reader) -> Reader:
        _readers[self] = reader
        _readers.move_to_end(self)
        while len(_readers) > _MOST_OPEN_FILES:
            _readers.popitem(last=False)
        return reader

    def reader(self) -> Reader:
        with _lock:
            reader = _readers.get(self)
            if reader is None:
                reader = Reader(self.path, self.options)
                if _landmarks(reader, self.block_count) != self.landmarks:
                    raise FileError(f"{self.path} is no longer the file that was opened")
            return self._keep(reader)

    def close(self) -> None:
        with _lock:
            _readers.pop(self, None)


class SharedBytes:
    """A file in memory. It pickles with its content, and its reader lives no longer than it."""

    def __init__(self, content: bytes, options: str) -> None:
        self._content = content
        self._options = options
        self._reader: Reader | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return SharedBytes, (self._content, self._options)

    def reader(self) -> Reader:
        with _lock:
            if self._reader is None:
                self._reader = Reader(self._content, self._options)
            return self._reader

    def close(self) -> None:
        self._reader = None


Shared = SharedFile | SharedBytes


def share(source: Source, options: str) -> Shared:
    origin = path_or_bytes(source)
    if isinstance(origin, bytes):
        return SharedBytes(origin, options)
    return SharedFile.open(origin, options)
