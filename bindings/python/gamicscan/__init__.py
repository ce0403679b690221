"""Reads GAMIC Enigma III .scan radar files.

>>> storm = gamicscan.read_grid("storm.scan", 60, unfold=1, min_snr=3)
>>> with gamicscan.open("storm.scan") as scan:
...     dbz = [segment.read("Z") for segment in scan.segments if segment.ray_count]
"""

from ._cache import set_cache_limit
from ._campaign import open_mfdataset
from ._errors import DamageWarning, FileError, NoteWarning, ScanError, UnknownName
from ._ffi import lib as _lib
from ._grid import read_grid
from ._means import read_all_means, read_means
from ._params import Params
from ._pyart import read_pyart
from ._reader import Block, Damage, Reader, Reading, open
from ._segment import NO_COUNT, RAY_FIELDS, Scale, Segment, Sweep

__version__: str = _lib.gscan_version().decode()

__all__ = [
    "NO_COUNT",
    "RAY_FIELDS",
    "Block",
    "Damage",
    "DamageWarning",
    "FileError",
    "NoteWarning",
    "Params",
    "Reader",
    "Reading",
    "Scale",
    "ScanError",
    "Segment",
    "Sweep",
    "UnknownName",
    "open",
    "open_mfdataset",
    "read_all_means",
    "read_grid",
    "read_means",
    "read_pyart",
    "set_cache_limit",
]
