"""The shared library, and the header restated for ctypes. A test ties the two together."""

import os
import sys
from collections.abc import Callable, Iterator
from ctypes import CDLL, Structure, c_char_p, c_double, c_int32, c_int64, c_void_p
from itertools import count, takewhile
from pathlib import Path
from typing import Any

END = 1
DAMAGED = 2
LEFT_OUT = 3
E_NOT_FOUND = -3
E_IO = -4
E_RANGE = -6
E_NAME = -7
E_CAPACITY = -9
E_UNSUPPORTED = -10
E_NO_VALUE = -11
E_LIMIT = -13
E_CHANGED = -15
TYPE_INTEGER = 1
TYPE_TEXT = 3
CONVENTION_CF = 1
CONVENTION_CFRADIAL = 2
GROUP_ARRAY = 1
GROUP_VOLUME = 2
CONTENTS_RAYS = 1
CONTENTS_MEANS = 2
CONTENTS_GRID = 3
BASES = {1: "detected", 2: "assumed", 3: "option", 4: "unused"}


def _integers(names: str, reserved: int) -> list[tuple[str, Any]]:
    return [*((name, c_int64) for name in names.split()), ("reserved", c_int64 * reserved)]


class gscan_block(Structure):
    _fields_ = _integers(
        "index type offset length time last_params last_block segment first_ray ray_count", 6
    )


class gscan_damage(Structure):
    _fields_ = _integers("kind offset length block segment first_ray ray_count", 5)


_I32, _I64, _TEXT, _PTR = c_int32, c_int64, c_char_p, c_void_p
# Their length, start_time and end_time.
_INTERVALS = c_double, c_double, c_double
# Its seconds, metres, start_time and end_time.
_GRID = c_double, c_double, c_double, c_double

# The result's type, then the arguments'.
SIGNATURES: dict[str, tuple[Any, ...]] = {
    "gscan_version": (_TEXT,),
    "gscan_version_number": (_I32,),
    "gscan_status_text": (_TEXT, _I32),
    "gscan_last_error": (_TEXT,),
    "gscan_open": (_I32, _TEXT, _TEXT, _PTR),
    "gscan_open_memory": (_I32, _PTR, _I64, _TEXT, _PTR),
    "gscan_close": (None, _PTR),
    "gscan_refresh": (_I32, _PTR),
    "gscan_ray_digest": (_I64, _PTR, _I64),
    "gscan_free_caches": (_I64,),
    "gscan_next_block": (_I32, _PTR, _PTR),
    "gscan_rewind": (_I32, _PTR),
    "gscan_block_count": (_I64, _PTR),
    "gscan_block_at": (_I32, _PTR, _I64, _PTR),
    "gscan_block_text": (_I32, _PTR, _I64, _PTR, _I64, _PTR),
    "gscan_block_bytes": (_I32, _PTR, _I64, _PTR, _I64, _PTR),
    "gscan_segment_count": (_I64, _PTR),
    "gscan_get_double": (_I32, _PTR, _I64, _TEXT, _I64, _PTR),
    "gscan_get_int64": (_I32, _PTR, _I64, _TEXT, _I64, _PTR),
    "gscan_get_text": (_I32, _PTR, _I64, _TEXT, _PTR, _I64, _PTR),
    "gscan_key_count": (_I64,),
    "gscan_key_name": (_TEXT, _I64),
    "gscan_key_unit": (_TEXT, _I64),
    "gscan_key_info": (_I32, _TEXT, _PTR, _PTR),
    "gscan_params_bytes": (_I32, _PTR, _I64, _PTR, _I64, _PTR),
    "gscan_read_moments": (_I32, _PTR, _I64, _TEXT, _I64, _I64, _PTR, _I64),
    "gscan_read_counts": (_I32, _PTR, _I64, _TEXT, _I64, _I64, _PTR, _I64),
    "gscan_moment_scale": (_I32, _PTR, _I64, _TEXT, _PTR, _PTR, _PTR),
    "gscan_moment_text": (_I32, _PTR, _I64, _TEXT, _TEXT, _PTR, _I64, _PTR),
    "gscan_read_ranges": (_I32, _PTR, _I64, _PTR, _I64),
    "gscan_read_ray_field": (_I32, _PTR, _I64, _TEXT, _I64, _I64, _PTR, _I64),
    "gscan_read_ray_int64": (_I32, _PTR, _I64, _TEXT, _I64, _I64, _PTR, _I64),
    "gscan_ray_field_name": (_TEXT, _I64),
    "gscan_ray_field_unit": (_TEXT, _I64),
    "gscan_find_ray": (_I32, _PTR, c_double, _PTR, _PTR),
    "gscan_find_rays": (_I32, _PTR, _I64, c_double, c_double, _PTR, _PTR),
    "gscan_sweep_count": (_I64, _PTR, _I64),
    "gscan_sweep_at": (_I32, _PTR, _I64, _I64, _PTR, _PTR, _PTR),
    "gscan_dialect_name": (_TEXT, _I64),
    "gscan_get_dialect": (_I32, _PTR, _TEXT, _PTR, _I64, _PTR, _PTR),
    "gscan_get_notes": (_I32, _PTR, _PTR, _I64, _PTR),
    "gscan_verify": (_I32, _PTR),
    "gscan_damage_count": (_I64, _PTR),
    "gscan_damage_at": (_I32, _PTR, _I64, _PTR),
    "gscan_damage_text": (_I32, _PTR, _I64, _PTR, _I64, _PTR),
    "gscan_damage_kind_name": (_TEXT, _I64),
    "gscan_get_value_notes": (_I32, _PTR, _PTR, _I64, _PTR),
    "gscan_variable_name": (_TEXT, _I64),
    "gscan_variable_text": (_I32, _TEXT, _TEXT, _PTR, _I64, _PTR),
    "gscan_attribute_at": (_I32, _PTR, _I64, _I32, _TEXT, _I64, _PTR, _I64, _PTR, _PTR),
    "gscan_export_attribute_at": (
        _I32,
        _PTR,
        _PTR,
        _I64,
        _I32,
        _I32,
        _TEXT,
        _I64,
        _PTR,
        _I64,
        _PTR,
        _PTR,
    ),
    "gscan_read_variable": (_I32, _PTR, _TEXT, _I64, _I64, _PTR, _I64),
    "gscan_segment_groups": (_I32, _PTR, _I32, _TEXT, _PTR, _I64),
    "gscan_segments_join": (_I32, _PTR, _I64, _I64, _I32, _TEXT, _PTR),
    "gscan_sweep_text": (_I32, _PTR, _I64, _I64, _TEXT, _PTR, _I64, _PTR),
    "gscan_sweeps_join": (_I32, _PTR, _I64, _I64, _I64, _I64, _PTR),
    "gscan_interval_count": (_I64, _PTR, _I64, *_INTERVALS),
    "gscan_read_interval_field": (_I32, _PTR, _I64, _TEXT, *_INTERVALS, _PTR, _I64),
    "gscan_read_means": (_I32, _PTR, _I64, _TEXT, *_INTERVALS, _PTR, _I64),
    "gscan_grid_size": (_I32, _PTR, *_GRID, _PTR, _PTR),
    "gscan_read_grid_field": (_I32, _PTR, _TEXT, *_GRID, _PTR, _I64),
    "gscan_read_grid": (_I32, _PTR, _TEXT, *_GRID, _PTR, _I64),
    "gscan_ticket_issue": (_I64,),
    "gscan_ticket_is_valid": (_I32, _I64),
    "gscan_ticket_redeem": (_I32, _I64),
}


def _load() -> CDLL:
    names = {"win32": "gamicscan.dll", "darwin": "libgamicscan.dylib"}
    bundled = Path(__file__).with_name(names.get(sys.platform, "libgamicscan.so"))
    try:
        library = CDLL(os.path.expanduser(os.environ.get("GAMICSCAN_LIBRARY", str(bundled))))
    except OSError as cause:
        advice = "install gamicscan with pip, or name the library in GAMICSCAN_LIBRARY"
        raise ImportError(f"cannot load the shared library ({cause}); {advice}") from cause
    for name, (result, *arguments) in SIGNATURES.items():
        function = getattr(library, name)
        function.restype, function.argtypes = result, arguments
    return library


lib = _load()


def listed(name_at: Callable[[int], bytes | None]) -> Iterator[str]:
    """The texts that `name_at` gives for 0, 1, 2 and so on, up to its first NULL."""
    texts = takewhile(lambda text: text is not None, map(name_at, count()))
    return ((text or b"").decode() for text in texts)
