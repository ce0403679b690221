"""Where things are, and what the test writer put in its files. scripts/test builds it all."""

import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).resolve().parents[2]
BUILD = ROOT / "target/cmake"
PREFIX = ROOT / "target/installed"
FIXTURES = BUILD / "tests/fixtures"
SAMPLE = ROOT / "samples/simulated_storm.scan"
UF_NAMES = {"Z": "DZ", "UZ": "ZT", "V": "VR", "W": "SW", "SQI": "SQ", "SNR": "SN", "CCOR": "CC"}
EXPORT_NAMES = {
    "Z": "DBZH",
    "UZ": "DBTH",
    "V": "VRADH",
    "W": "WRADH",
    "SQI": "SQIH",
    "CCOR": "CCORH",
    "SNR": "SNRH",
}


def scan(name):
    return FIXTURES / f"{name}.scan"


class Truth:
    """The readable rays of some segments of a file, joined."""

    def __init__(self, name, segments=(0,)):
        every = json.loads((FIXTURES / f"{name}.json").read_text())
        chosen = [every[index] for index in segments]
        kept = ~np.concatenate([each["lost"] for each in chosen])

        def joined(values_of):
            return np.concatenate([np.array(values_of(each), float) for each in chosen])[kept]

        def repeated(key):
            return joined(lambda each: [each[key]] * len(each["time"]))

        self.range = np.array(chosen[0]["range"])
        self.time = joined(lambda each: each["time"])
        self.azimuth = joined(lambda each: each["azimuth"])
        self.elevation = joined(lambda each: each["elevation"])
        self.nyquist, self.prf = repeated("nyquist"), repeated("prf")
        self.pulse_width = repeated("pulse_width")
        self.moments = {
            moment: joined(lambda each, moment=moment: each["moments"][moment])
            for moment in chosen[0]["moments"]
        }
        self.exported = {EXPORT_NAMES.get(key, key): value for key, value in self.moments.items()}

    def check_times(self, seconds):
        """The file fixes its anchor to within half a second, and the spacing exactly."""
        assert_near(seconds, self.time, 0.5)
        assert_near(np.diff(seconds), np.diff(self.time), 1e-5)


def assert_near(got, expected, tolerance=1e-4):
    got = np.ma.filled(np.ma.asarray(got, float), np.nan)
    np.testing.assert_allclose(got, np.broadcast_to(expected, got.shape), rtol=0, atol=tolerance)
    assert got.size >= np.size(expected)


def seconds(datetimes):
    return (np.asarray(datetimes, "datetime64[ns]") - np.datetime64(0, "s")) / np.timedelta64(
        1, "s"
    )


def minute_means(values):
    """Of whole minutes with one ray a second."""
    return values.reshape(-1, 60, values.shape[-1]).mean(axis=1)


def pyart_seconds(radar):
    origin = radar.time["units"].removeprefix("seconds since ").removesuffix("Z")
    return seconds(np.datetime64(origin)) + radar.time["data"]


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def gscan(*arguments, expect=0, **options):
    command = list(map(str, [PREFIX / "bin/gscan", *arguments]))
    done = subprocess.run(command, capture_output=True, encoding="utf-8", **options)
    assert done.returncode == expect, done.stderr
    return done


def missing(what):
    """Skips the test, which in CI is a failure."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{what} is missing")


def need(*tools):
    for tool in tools:
        if not shutil.which(tool):
            missing(tool)


def code_blocks(page, language):
    text = (ROOT / "docs" / page).read_text()
    return re.findall(rf"^```{language}\n(.*?)^```", text, flags=re.S | re.M)


def c_prototypes(code):
    """Each gscan_ function's result and argument types."""
    code = re.sub(r"/\*.*?\*/|\bstruct ", "", code, flags=re.S)
    found = re.findall(r"^([\w ]+?[ *])(gscan_\w+) ?\(([^)]*)\);", code, flags=re.M)
    return {
        name: [
            result.strip(),
            *(each.strip() for each in re.findall(r"([\w *]+[ *])\w+", arguments)),
        ]
        for result, name, arguments in found
    }


HEADER = (ROOT / "include/gamicscan.h").read_text()
FUNCTIONS = c_prototypes(HEADER)
CONSTANTS = {name: eval(value) for name, value in re.findall(r"#define (GSCAN_\w+) (.+)", HEADER)}
STRUCTS = {
    name: re.findall(r"int64_t ([\w\[\]]+);", body)
    for name, body in re.findall(r"typedef struct (\w+) \{(.*?)\} \1;", HEADER, flags=re.S)
}
