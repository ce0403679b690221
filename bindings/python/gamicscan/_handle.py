"""An open gscan_reader, kept to the C library's thread rules whatever Python's threads do."""

import threading
import weakref
from collections.abc import Callable
from ctypes import byref, c_int64, c_void_p, create_string_buffer
from typing import Any

from . import _ffi
from ._errors import check, raise_on_failure
from ._ffi import lib


def c_text(text: str) -> bytes:
    if "\0" in text:
        raise ValueError(f"{text!r} holds a NUL character")
    return text.encode()


def _free(pointer: c_void_p, callbacks: list[Callable[[], object]]) -> None:
    lib.gscan_close(pointer)
    for callback in callbacks:
        callback()


class Handle:
    def __init__(self, pointer: c_void_p, label: str) -> None:
        self.label = label
        self._pointer = pointer
        self.on_close: list[Callable[[], object]] = []
        """Called once the reader is closed or dropped."""
        self._free = weakref.finalize(self, _free, pointer, self.on_close)
        # At exit another thread may still be reading.
        self._free.atexit = False
        self._idle = threading.Condition()
        self._calls = 0

    @property
    def closed(self) -> bool:
        return not self._free.alive

    def _ensure_open(self) -> None:
        if self.closed:
            raise ValueError(f"{self.label} is closed")

    def raw(self, function: Any, *arguments: Any) -> int:
        """Call a function that takes a const reader, and return its result unchecked."""
        for argument in arguments:
            # ctypes would wrap it around, to an index that may well exist.
            if isinstance(argument, int) and abs(argument) >= 1 << 63:
                raise OverflowError(f"{argument} does not fit 64 bits")
        with self._idle:
            self._ensure_open()
            self._calls += 1
        try:
            return int(function(self._pointer, *arguments))
        finally:
            with self._idle:
                self._calls -= 1
                self._idle.notify_all()

    def call(self, function: Any, *arguments: Any) -> int:
        return check(self.raw(function, *arguments), self.label)

    def count(self, function: Any, *arguments: Any) -> int:
        return raise_on_failure(self.raw(function, *arguments), self.label)

    def bytes_of(self, function: Any, *arguments: Any, after: tuple[Any, ...] = ()) -> bytes:
        """Call a function whose next arguments are a buffer, its capacity and `needed`."""
        needed = c_int64(256)
        while True:
            buffer = create_string_buffer(needed.value)
            status = self.raw(function, *arguments, buffer, len(buffer), byref(needed), *after)
            if status != _ffi.E_CAPACITY:
                check(status, self.label)
                return buffer.raw[: needed.value]

    def text_of(self, function: Any, *arguments: Any, after: tuple[Any, ...] = ()) -> str:
        return self.bytes_of(function, *arguments, after=after)[:-1].decode()

    def refresh(self) -> None:
        with self._idle:
            self._idle.wait_for(lambda: not self._calls)
            self._ensure_open()
            status = lib.gscan_refresh(self._pointer)
        check(status, self.label)

    def close(self) -> None:
        with self._idle:
            self._idle.wait_for(lambda: not self._calls)
            self._free()
