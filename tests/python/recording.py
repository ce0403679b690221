"""Writes format 6 recordings from given values, for tests that need a file of their own."""

import gzip
import struct

import numpy as np

START = 1_522_790_700  # 2018-04-03 21:25:00 UTC
WAVELENGTH = 0.032
GATE_SPACING = 50.0
POSITION = 34.712, -87.706, 165.0

_PARAMS_SIZE = 2704
_COMPRESSED_RAYS = 10
_COMPRESSED_PARAMS = 11
_TOP_COUNT = 65535
_ZENITH = 16384
_DATA_FORMAT_OFFSET = 864
_RAY_HEADER = np.dtype(
    {
        "names": ["stamp", "start_aim", "stop_aim"],
        "formats": [">u8", (">u2", 2), (">u2", 2)],
        "offsets": [8, 48, 52],
    }
)


def nyquist(prf):
    return WAVELENGTH * prf / 4


def _params(gates, prf, pulse_width, position, pulses, dbz0=0):
    fields = {
        "ucEdition": (0, "B", 1),
        "ucSDP": (8, "B", 0x0A),
        "dRangeStop": (800, "d", gates * GATE_SPACING),
        "dRangeStep": (808, "d", GATE_SPACING),
        "u64RangeBins": (848, "Q", gates),
        "ucDF": (_DATA_FORMAT_OFFSET, "B", 6),
        "u64RangeSample": (888, "Q", 1),
        "u64Mode": (872, "Q", 1 if pulses else 0),
        "u64TimeSample": (880, "Q", pulses),
        "ucRangeNorm": (902, "B", 1 if dbz0 else 0),
        "dCalibRef": (1392, "d", dbz0),
        "u64HighPrf": (1152, "Q", prf),
        "dRadLocHeight": (1720, "d", position[2]),
        "dRadarWaveLength": (1864, "d", WAVELENGTH),
        "i64NumPulseWidth": (1872, "q", 1),
        "dPulseWidth": (1880, "d", pulse_width),
        "dRadLocLongitude": (1984, "d", position[1]),
        "dRadLocLatitude": (1992, "d", position[0]),
    }
    record = bytearray(_PARAMS_SIZE)
    for offset, kind, value in fields.values():
        struct.pack_into(f">{kind}", record, offset, value)
    return record


def _counts(values, low, high):
    counts = np.round((values - low) / (high - low) * _TOP_COUNT)
    return np.nan_to_num(np.clip(counts, 1, _TOP_COUNT))


class Recording:
    def __init__(self, start=START, rate=6.0):
        self.data = bytearray()
        self.now = start
        self.rate = rate
        self._last_params = 0
        self._last_block = 0

    def _block(self, kind, payload, time):
        packed = gzip.compress(payload, 1, mtime=0)
        header = kind, len(packed), int(time), self._last_params, self._last_block
        self._last_block = len(self.data)
        if kind == _COMPRESSED_PARAMS:
            self._last_params = len(self.data)
        self.data += struct.pack(">5q", *header) + packed

    def add(
        self,
        z,
        v=-1.0,
        *,
        azimuth=0.0,
        elevation=90.0,
        prf=1250,
        pulse_width=0.5,
        position=POSITION,
        per_block=6,
        pulses=0,
        dbz0=0,
    ):
        """Parameters, then a ray for each row of `z`. V is folded, UZ is Z + 1, and W is 1 m/s."""
        rays, gates = z.shape
        params = _params(gates, prf, pulse_width, position, pulses, dbz0)
        self._block(_COMPRESSED_PARAMS, params, self.now)

        top = nyquist(prf)
        folded = (v + top) % (2 * top) - top
        records = np.zeros(rays, [("header", _RAY_HEADER), ("gates", ">u2", (gates, 4))])
        spans = (z, -64, 128), (folded, -top, top), (z + 1, -64, 128), (1.0, 0, top)
        for place, span in enumerate(spans):
            records["gates"][:, :, place] = _counts(*span)

        times = self.now + np.arange(rays) / self.rate
        header = records["header"]
        header["stamp"] = np.round((times - START + 4321) * 1e6)
        for place, angle in enumerate((azimuth, elevation)):
            header["start_aim"][:, place] = np.round(np.asarray(angle) / 360 * 65536) % 65536
        header["stop_aim"] = header["start_aim"]

        for first in range(0, rays, per_block):
            block = slice(first, first + per_block)
            self._block(_COMPRESSED_RAYS, records[block].tobytes(), times[block][-1])
        self.now += rays / self.rate
        return self

    def add_other_format(self, data_format, rays=12):
        """Rays of 4 gates that hold zeros, in format 0 (angles alone) or 3 (I/Q)."""
        params = _params(4, 1250, 0.5, POSITION, 0)
        params[_DATA_FORMAT_OFFSET] = data_format
        self._block(_COMPRESSED_PARAMS, params, self.now)

        gates = ("gates", ">i2", (4, 2 if data_format else 0))
        records = np.zeros(rays, [("header", _RAY_HEADER), gates])
        times = self.now + np.arange(rays) / self.rate
        records["header"]["stamp"] = np.round((times - START + 4321) * 1e6)
        records["header"]["start_aim"] = records["header"]["stop_aim"] = 0, _ZENITH
        self._block(_COMPRESSED_RAYS, records.tobytes(), times[-1])
        self.now += rays / self.rate
        return self

    def save(self, path):
        path.write_bytes(self.data)
        return path


def ramp(rays, gates):
    """Z that differs between neighbouring rays and gates."""
    return (np.arange(rays)[:, None] % 97) * 0.5 + np.arange(gates) * 0.01


def rain_under_snow(rays):
    """Z and the true V of 120 gates. Rain falls at 7 m/s, snow at 1 m/s, and the top is clear."""
    rng = np.random.default_rng(2018)
    heights = (np.arange(120) + 0.5) * GATE_SPACING
    swell = np.sin(np.arange(rays) / 70)[:, None]
    melted = 1 / (1 + np.exp((heights - 3000) / 120))
    v = -melted * (7 + 0.7 * swell) - (1 - melted) + rng.normal(0, 0.2, (rays, 120))
    z = 15 + 20 * melted + rng.normal(0, 3, v.shape)
    is_echo = heights < 5500
    return np.where(is_echo, z, np.nan), np.where(is_echo, v, np.nan)


def three_settings():
    """Two minutes each, from 21:25, 21:28 and 21:31: Z of 20, 25 and 30 dBZ at one ray a second.

    The second has another PRF, and the third 80 gates instead of 40.
    """
    recording = Recording(START + 0.5, rate=1)
    for dbz, gates, prf in (20.0, 40, 1250), (25.0, 40, 2000), (30.0, 80, 1250):
        recording.add(np.full((120, gates), dbz), -3.0, prf=prf, dbz0=-30).now += 60
    return recording
