"""What a .scan file can be opened from."""

import io
import os
from contextlib import AbstractContextManager
from typing import Any, Protocol


class _Readable(Protocol):
    def read(self, size: int = ..., /) -> bytes: ...


Source = (
    str
    | os.PathLike[str]
    | bytes
    | bytearray
    | memoryview
    | _Readable
    | AbstractContextManager[_Readable]
)
"""A path, the bytes of a file, a binary file object, or what `fsspec.open` returns."""


def _read_from_start(file: Any, size: int) -> bytes:
    if isinstance(file, io.TextIOBase):
        raise TypeError('a .scan file is binary; open it with the mode "rb"')
    if not (hasattr(file, "seekable") and file.seekable()):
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
    if isinstance(source, str | os.PathLike):
        return os.fsdecode(source)
    if isinstance(source, AbstractContextManager):
        with source as file:
            return _read_from_start(file, size)
    raise TypeError(f"a path, bytes or a binary file is needed, not a {type(source).__name__}")
