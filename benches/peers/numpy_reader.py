"""What a user would write in Python: zlib for each block, then numpy over all its gates at once.

It takes the same arguments and commands as zlib_loop.c.
"""

import struct
import sys
import time
import zlib

import numpy as np
from numpy.typing import NDArray

# Small blocks are decoded together, or numpy's cost per call would dominate.
BATCH_BYTES = 256 << 10


def decode(params: bytes, payload: bytes, out: NDArray[np.float32]) -> int:
    """Fill the first rays of `out`, and return how many."""
    (wavelength,) = struct.unpack_from(">d", params, 1864)
    (prf,) = struct.unpack_from(">Q", params, 1152)
    widest = wavelength * prf / 4
    nyquist = widest * (params[1144] + 1)
    sample, top, z = ("u1", 255, (-32, 95.5)) if params[864] == 1 else (">u2", 65535, (-64, 128))
    spans = [z, (-nyquist, nyquist), z, (0, widest), (0, 1), (-90, 0), (0, 250)]
    moments, _, gates = out.shape
    fields = [("header", "V56"), ("bins", sample, (gates, moments))]
    padding = -np.dtype(fields).itemsize % 4
    bins = np.frombuffer(payload, [*fields, ("padding", "u1", (padding,))])["bins"]
    for moment, (low, high) in enumerate(spans[:moments]):
        counts, values = bins[:, :, moment], out[moment, : len(bins)]
        np.multiply(counts, np.float32((high - low) / top), out=values)
        values += np.float32(low)
        values[counts == 0] = np.nan
    return len(bins)


def read_file(path: str, out: NDArray[np.float32]) -> None:
    ray, params, batch = 0, b"", bytearray()
    with open(path, "rb") as file:
        while header := file.read(40):
            kind, length = struct.unpack_from(">2q", header)
            payload = file.read(length)
            if kind == 11:
                params = zlib.decompress(payload, 31)
            elif kind == 10:
                batch += zlib.decompress(payload, 31)
            if len(batch) >= BATCH_BYTES:
                ray += decode(params, bytes(batch), out[:, ray:])
                batch.clear()
    decode(params, bytes(batch), out[:, ray:])


def main() -> None:
    rays, gates, moments = map(int, sys.argv[2:])
    out = np.empty((moments, rays, gates), np.float32)
    while command := sys.stdin.buffer.read(1):
        if command == b"d":
            sys.stdout.buffer.write(out.data)
        elif command == b"r":
            start = time.perf_counter()
            read_file(sys.argv[1], out)
            print(time.perf_counter() - start)
        sys.stdout.flush()


if __name__ == "__main__":
    main()
