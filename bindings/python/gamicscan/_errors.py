"""The library's statuses as exceptions and warnings."""

import inspect
import warnings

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
    """The file could not be opened or read."""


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
    _ffi.E_NAME: UnknownName,
    _ffi.E_RANGE: OutOfRange,
}

_GO_BETWEENS = __package__, "xarray.backends"


def warn(message: str, category: type[Warning] = DamageWarning) -> None:
    """Warn from the caller's line, however deep in this package and xarray we are."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__package__") in _GO_BETWEENS:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def raise_on_failure(status: int) -> int:
    if status < 0:
        raise _CLASSES.get(status, ScanError)(_ffi.lib.gscan_last_error().decode(), status)
    return status


def check(status: int) -> int:
    """Raise on a failure and warn of damage."""
    if raise_on_failure(status) == _ffi.DAMAGED:
        warn(_ffi.lib.gscan_last_error().decode())
    return status
