"""The test writer's files with other parameters or angles, for the tests of the exports."""

import gzip
import struct

from support import scan

HEADER = struct.Struct(">5q")
RAYS, PARAMETERS = 10, 11
# Where each parameter lies in the record, and its type.
FIELDS = {
    "dRangeStart": (792, ">d"),
    "dRangeStop": (800, ">d"),
    "u64Mode": (872, ">Q"),
    "ucPulseWidth": (896, "B"),
    "dRadLocHeight": (1720, ">d"),
    "dAntBeamWidthHor": (1944, ">d"),
    "dRadLocLongitude": (1984, ">d"),
    "dRadLocLatitude": (1992, ">d"),
}
ANGLES_IN_RAY = 48
RAY_SIZES = {"zenith": 56 + 30 * 14, "ppi": 56 + 40 * 4, "rhi": 56 + 40 * 8}
UNSET = {"dRadLocLatitude": 0, "dRadLocLongitude": 0}


def variant(folder, name, aim=None, **parameters):
    """`aim` gives a ray's azimuth and elevation from its number, or None to leave them."""
    rest, written, ray = scan(name).read_bytes(), b"", 0
    links = [0, 0]
    while rest:
        kind, length, time, *_ = HEADER.unpack_from(rest)
        payload = bytearray(gzip.decompress(rest[HEADER.size :][:length]))
        rest = rest[HEADER.size + length :]

        if kind == PARAMETERS:
            for field, value in parameters.items():
                offset, layout = FIELDS[field]
                struct.pack_into(layout, payload, offset, value)
        if kind == RAYS and aim:
            for start in range(0, len(payload), RAY_SIZES[name]):
                if angles := aim(ray):
                    tags = [round(angle / 360 * 65536) % 65536 for angle in angles]
                    struct.pack_into(">4H", payload, start + ANGLES_IN_RAY, *tags, *tags)
                ray += 1

        packed, offset = gzip.compress(payload), len(written)
        written += HEADER.pack(kind, len(packed), time, *links) + packed
        links = [offset if kind == PARAMETERS else links[0], offset]

    path = folder / "variant.scan"
    path.write_bytes(written)
    return path


def birdbath(ray):
    """For ppi: the last of its three sweeps turns at the zenith."""
    return (200 + 3 * ray, 90) if ray >= 240 else None


def stare(ray):
    """For rhi: the last of its three sweeps stands at the zenith."""
    return (135, 90) if ray >= 82 else None


def sectors(ray):
    """For ppi: to and fro over 90 degrees."""
    sweep, step = divmod(ray, 120)
    return 10 + 0.75 * (119 - step if sweep == 1 else step), 1 + 2 * sweep
