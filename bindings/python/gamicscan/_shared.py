"""A dataset's file, which can be pickled and is opened again where it must be."""

import os
import sys
import threading
import uuid
from dataclasses import dataclass, field
from pathlib import Path

from xarray.backends import CachingFileManager

from ._cache import open_with_share
from ._errors import FileError
from ._ffi import E_CHANGED, lib
from ._reader import Reader
from ._source import Source, label_of, path_or_bytes

# Process numbers repeat between machines, and this number does not change in a fork.
_INTERPRETER = uuid.uuid4().int


def _this_process() -> tuple[int, int]:
    return _INTERPRETER, os.getpid()


def _is_in_dask_worker() -> bool:
    try:
        sys.modules["distributed"].get_worker()
    except (KeyError, ValueError):
        return False
    return True


@dataclass(frozen=True)
class Origin:
    """How to open a file in any process and from any folder."""

    path_or_content: str | bytes = field(repr=False)
    label: str
    options: str
    process: tuple[int, int] = field(default_factory=_this_process)

    @classmethod
    def of(cls, source: Source, options: str) -> "Origin":
        found = path_or_bytes(source)
        if isinstance(found, bytes):
            return cls(found, label_of(source), options)
        path = str(Path(found).absolute())
        return cls(path, label_of(path), options)

    def open(self) -> Reader:
        def reader(options: str) -> Reader:
            return Reader(self.path_or_content, options, label=self.label)

        # Workers are many, and each gets scattered chunks that it will seldom see again.
        if self.process != _this_process() or _is_in_dask_worker():
            return reader(f"{self.options},cache_bytes=0")
        if "cache_bytes" in self.options.lower():
            return reader(self.options)
        return open_with_share(lambda size: reader(f"{self.options},cache_bytes={size}"))


@dataclass(frozen=True)
class Numbering:
    """Which rays a file had. A dataset knows its rays only by their numbers."""

    ray_count: int
    digest: int

    @classmethod
    def of(cls, reader: Reader) -> "Numbering":
        ray_count = sum(segment.ray_count for segment in reader.segments)
        return cls(ray_count, reader._handle.count(lib.gscan_ray_digest, ray_count))

    def holds_in(self, reader: Reader) -> bool:
        # A file with fewer rays gives a negative status, which is no digest.
        return reader._handle.raw(lib.gscan_ray_digest, self.ray_count) == self.digest


class _OpenFile:
    """What xarray's table of open files keeps.

    Closing only lets go of the reader, which closes itself when its last user does so. That may be
    another group of the file, or a thread that is still reading.
    """

    def __init__(self, mode: str) -> None:
        self.reader: Reader | None = None
        self.opening = threading.Lock()

    def close(self) -> None:
        self.reader = None


class SharedFile:
    """The file of one dataset. It pickles small, unless the file is in memory."""

    def __init__(self, origin: Origin, reader: Reader, numbering: Numbering) -> None:
        self._origin = origin
        self._numbering = numbering
        # A manager that was given no mode passes a placeholder for it once it has been pickled.
        self._manager = CachingFileManager(_OpenFile, mode="r")
        self._manager.acquire().reader = reader

    def reader(self) -> Reader:
        entry = self._manager.acquire()
        with entry.opening:
            entry.reader = reader = entry.reader or self._reopen()
        return reader

    def _reopen(self) -> Reader:
        reader = self._origin.open()
        if not self._numbering.holds_in(reader):
            reader.close()
            raise FileError(f"{reader.label} is no longer the file that was opened", E_CHANGED)
        return reader

    def close(self) -> None:
        self._manager.close()
