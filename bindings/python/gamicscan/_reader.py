"""An open file."""

import os
from collections.abc import Sequence
from ctypes import byref, c_int32, c_int64, c_void_p
from typing import NamedTuple, overload

import numpy as np

from . import _ffi
from ._errors import check, each_warning_once, naming
from ._ffi import lib
from ._handle import Handle, c_text
from ._segment import Segment
from ._source import Source, label_of, path_or_bytes
from ._times import Time, to_seconds

Option = str | float | bool | Sequence[float]
Options = str | dict[str, Option]


class Block(NamedTuple):
    """A block's header as stored, and its place among the segments."""

    number: int
    type: int
    offset: int
    length: int
    time: int
    last_params: int
    last_block: int
    segment: int | None
    rays: range


class Damage(NamedTuple):
    """`rays` are filled or unverified; an empty range marks where any were left out."""

    kind: str
    bytes: range
    block: int | None
    segment: int | None
    rays: range
    message: str


class Reading(NamedTuple):
    """One part of the dialect; `basis` is detected, assumed, option or unused."""

    value: str
    basis: str


def _spell(value: Option) -> str:
    """Several numbers, as for `dbz0`, are separated by slashes."""
    return "/".join(map(str, np.ravel(value))) if np.ndim(value) else f"{value}"


def spell_options(*parts: Options) -> str:
    """As the library takes them. Of two settings of one option, the later counts."""
    return ",".join(
        part if isinstance(part, str) else ",".join(f"{key}={_spell(part[key])}" for key in part)
        for part in parts
    )


def _optional(index: int) -> int | None:
    return index if index >= 0 else None


def _window(first: int, count: int) -> range:
    return range(first, first + count)


class Blocks(Sequence[Block]):
    """The blocks of a file, fetched as they are asked for."""

    def __init__(self, handle: Handle) -> None:
        self._handle = handle

    def __len__(self) -> int:
        return self._handle.count(lib.gscan_block_count)

    @overload
    def __getitem__(self, index: int) -> Block: ...
    @overload
    def __getitem__(self, index: slice) -> list[Block]: ...
    def __getitem__(self, index: int | slice) -> Block | list[Block]:
        if isinstance(index, slice):
            return [self[at] for at in range(len(self))[index]]
        block = _ffi.gscan_block()
        with naming(self._handle.label):
            self._handle.call(lib.gscan_block_at, range(len(self))[index], byref(block))
        stored = block.type, block.offset, block.length, block.time
        links, rays = (block.last_params, block.last_block), (block.first_ray, block.ray_count)
        return Block(block.index, *stored, *links, _optional(block.segment), _window(*rays))


class Reader:
    """An open .scan file, made by `gamicscan.open`. Threads may share it."""

    def __init__(self, source: Source, options: str = "", *, label: str = "") -> None:
        pointer = c_void_p()
        origin = path_or_bytes(source)
        self.name = "" if isinstance(origin, bytes) else os.path.basename(origin)
        """The file's name without its folder; empty for a file in memory."""
        self.options = options
        if isinstance(origin, bytes):
            status = lib.gscan_open_memory(origin, len(origin), c_text(options), byref(pointer))
        else:
            # On Windows this is UTF-8, which is what the library takes there.
            path = os.fsencode(origin)
            if b"\0" in path:
                raise ValueError("the path holds a NUL character")
            status = lib.gscan_open(path, c_text(options), byref(pointer))
        self._handle = Handle(pointer, label or label_of(source))
        self.blocks: Sequence[Block] = Blocks(self._handle)
        check(status, self.label)

    @property
    def label(self) -> str:
        """What errors and warnings call the file."""
        return self._handle.label

    def __enter__(self) -> "Reader":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Close the file, once other threads' calls have ended. Arrays already read stay valid."""
        self._handle.close()

    @property
    def closed(self) -> bool:
        return self._handle.closed

    @property
    def segments(self) -> list[Segment]:
        count = self._handle.count(lib.gscan_segment_count)
        return [Segment(self._handle, index) for index in range(count)]

    def segment(self, index: int) -> Segment:
        """`segments[index]`, without listing them all."""
        with naming(self.label):
            return Segment(self._handle, range(self._handle.count(lib.gscan_segment_count))[index])

    def block_text(self, number: int) -> str:
        """The text of a BITE block."""
        return self._handle.text_of(lib.gscan_block_text, number)

    def block_bytes(self, number: int) -> bytes:
        """The inflated payload of any block."""
        return self._handle.bytes_of(lib.gscan_block_bytes, number)

    @each_warning_once()
    def find_ray(self, time: Time) -> tuple[int, int] | None:
        """The segment and index of the first ray at or after `time`. Lost rays are warned of."""
        segment, ray = c_int64(), c_int64()
        status = self._handle.call(lib.gscan_find_ray, to_seconds(time), byref(segment), byref(ray))
        if status != _ffi.END:
            return segment.value, ray.value

        # That status cannot also tell of rays that are lost at the end of the file.
        for each in self.segments:
            if each.ray_count:
                each.rays_between(time)
        return None

    @property
    def dialect(self) -> dict[str, Reading]:
        """How each open point of the format was read, by the name of the option that sets it."""
        dialect, basis = {}, c_int32()
        for name in _ffi.listed(lib.gscan_dialect_name):
            value = self._handle.text_of(lib.gscan_get_dialect, c_text(name), after=(byref(basis),))
            dialect[name] = Reading(value, _ffi.BASES[basis.value])
        return dialect

    @property
    def notes(self) -> list[str]:
        """Sentences on what is unusual about the file without being damage."""
        return self._handle.text_of(lib.gscan_get_notes).splitlines()

    @property
    def value_notes(self) -> list[str]:
        """Those of the notes that bear on values, such as a position that is unset."""
        return self._handle.text_of(lib.gscan_get_value_notes).splitlines()

    @property
    def damage(self) -> list[Damage]:
        """The damage found so far. Checksums are tested as blocks are read."""
        return [self._damage_at(at) for at in range(self._handle.count(lib.gscan_damage_count))]

    def _damage_at(self, index: int) -> Damage:
        entry = _ffi.gscan_damage()
        self._handle.call(lib.gscan_damage_at, index, byref(entry))
        return Damage(
            lib.gscan_damage_kind_name(entry.kind).decode(),
            _window(entry.offset, entry.length),
            _optional(entry.block),
            _optional(entry.segment),
            _window(entry.first_ray, entry.ray_count),
            self._handle.text_of(lib.gscan_damage_text, index),
        )

    def verify(self) -> list[Damage]:
        """Check every block, and return all damage."""
        self._handle.count(lib.gscan_verify)
        return self.damage

    def refresh(self) -> None:
        """Pick up the blocks appended to a growing file."""
        self._handle.refresh()


def begins_a_scan(start: bytes) -> bool:
    """Whether the library takes these bytes for a .scan file, or for the start of one."""
    pointer = c_void_p()
    status: int = lib.gscan_open_memory(start, len(start), None, byref(pointer))
    lib.gscan_close(pointer)
    return status >= 0


def open(source: Source, options: Options = "", **more_options: Option) -> Reader:
    """Open a .scan or .scan.gz file, given by its path, as bytes or as a binary file object.

    Options come as text ("fill=-9999,threads=1"), as keywords, or both. A damaged file opens with
    a DamageWarning, unless strict=True.
    """
    return Reader(source, spell_options(options, more_options))
