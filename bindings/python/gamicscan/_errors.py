"""The library's statuses as exceptions and warnings."""

import inspect
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from . import _ffi


class ScanError(Exception):
    """A failure. The text is the library's, and `status` is its negative GSCAN_E_ code."""

    def __init__(self, message: str, status: int = 0) -> None:
        super().__init__(message)
        self.status = status

    def __str__(self) -> str:
        # KeyError would put the sentence in quotes.
        return str(self.args[0])


class FileError(ScanError, OSError):
    """The file could not be opened or read, or has been overwritten."""


class MissingFile(FileError, FileNotFoundError):
    """The file does not exist."""


class UnknownName(ScanError, KeyError):
    """No key, moment or field has that name."""


class OutOfRange(ScanError, IndexError):
    """An index or window lies outside what exists."""


class DamageWarning(UserWarning):
    """Part of the file is damaged or left out. What was returned is usable."""


class NoteWarning(UserWarning):
    """The file is sound, but its values may not mean what they seem to. The text says why."""


_CLASSES: dict[int, type[ScanError]] = {
    _ffi.E_NOT_FOUND: MissingFile,
    _ffi.E_IO: FileError,
    _ffi.E_CHANGED: FileError,
    _ffi.E_NAME: UnknownName,
    _ffi.E_RANGE: OutOfRange,
}

# The packages through which a user's line reaches the library.
_INTERMEDIATE_PACKAGES = {
    "gamicscan",
    "xarray",
    "dask",
    "numpy",
    "pandas",
    *sys.stdlib_module_names,
}

# The warnings given so far within `each_warning_once`.
_said: ContextVar[set[str] | None] = ContextVar("said", default=None)


def _about(label: str, message: str) -> str:
    """The message with the file's name in front, unless the library has named the file already."""
    is_named = f" {label}: " in f" {message}"
    return f"{label}: {message}" if label and not is_named else message


@contextmanager
def each_warning_once() -> Iterator[None]:
    """Repeat no warning within this. Finding rays and then reading them meets the same damage."""
    already = _said.get()
    token = _said.set(set() if already is None else already)
    try:
        yield
    finally:
        _said.reset(token)


def warn(label: str, message: str, category: type[Warning] = DamageWarning) -> None:
    """Warn about the file `label` from the caller's line."""
    if (said := _said.get()) is not None:
        if message in said:
            return
        said.add(message)

    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] in _INTERMEDIATE_PACKAGES:
        frame, level = frame.f_back, level + 1
    warnings.warn(_about(label, message), category, stacklevel=level)


def raise_on_failure(status: int, label: str = "") -> int:
    if status < 0:
        message = _about(label, _ffi.lib.gscan_last_error().decode())
        raise _CLASSES.get(status, ScanError)(message, status)
    return status


def check(status: int, label: str = "") -> int:
    """Raise on a failure and warn of what is damaged or left out."""
    if raise_on_failure(status, label) in (_ffi.DAMAGED, _ffi.LEFT_OUT):
        warn(label, _ffi.lib.gscan_last_error().decode())
    return status


@contextmanager
def naming(label: str) -> Iterator[None]:
    """Name the file in the refusals that Python's side makes of it."""
    try:
        yield
    except (ValueError, OverflowError, IndexError) as refusal:
        if len(refusal.args) == 1:
            refusal.args = (_about(label, str(refusal)),)
        raise
