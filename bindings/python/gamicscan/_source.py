"""What a .scan file can be opened from."""

import copy
import io
import os
from contextlib import closing
from typing import Any, Protocol, cast, runtime_checkable


class _Readable(Protocol):
    def read(self, size: int = ..., /) -> bytes: ...


@runtime_checkable
class _Unopened(Protocol):
    """What `fsspec.open` returns."""

    fs: Any

    def open(self) -> _Readable: ...


Source = str | os.PathLike[str] | bytes | bytearray | memoryview | _Readable | _Unopened
"""A path, the bytes of a file, a binary file object, or what `fsspec.open` returns."""


def is_stream(source: object) -> bool:
    """Whether it is a file that can be read only once."""
    return hasattr(source, "read") and not (hasattr(source, "seekable") and source.seekable())


def label_of(source: Source) -> str:
    """What messages and attributes call a file: its path if it has one, as text fit to be saved."""
    for name in source, getattr(source, "path", None), getattr(source, "name", None):
        if isinstance(name, str | os.PathLike):
            return os.fsencode(name).decode(errors="backslashreplace")
    return "a file in memory"


def _read_from_start(file: Any, size: int) -> bytes:
    if isinstance(file, io.TextIOBase):
        raise TypeError('a .scan file is binary; open it with the mode "rb"')
    if is_stream(file):
        return bytes(file.read())

    position = file.tell()
    try:
        file.seek(0)
        return bytes(file.read(size))
    finally:
        file.seek(position)


def path_or_bytes(source: Source, size: int = -1) -> str | bytes:
    """The path of `source`, or else its content, of which the first `size` bytes would do."""
    if isinstance(source, bytes | bytearray | memoryview):
        return bytes(source if size < 0 else source[:size])
    # Some file objects have a path too, which may be on another machine.
    if hasattr(source, "read"):
        return _read_from_start(source, size)
    if isinstance(source, _Unopened):
        # Closing the caller's own would close the files that it has opened before.
        with closing(cast(Any, copy.copy(source))) as opener:
            return _read_from_start(opener.open(), size)
    if isinstance(source, str | os.PathLike):
        return os.path.expanduser(os.fsdecode(source))
    raise TypeError(f"a path, bytes or a binary file is needed, not a {type(source).__name__}")
