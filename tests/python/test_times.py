"""Every kind of time either finds the right ray or is refused."""

from datetime import date, datetime, timedelta, timezone

import cftime
import gamicscan
import netCDF4
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from gamicscan._times import to_seconds
from recording import Recording
from support import SAMPLE, gscan, scan

# 2018-04-03 21:25:00 UTC
START = 1_522_790_700
MIDNIGHT_BEFORE = START - 21 * 3600 - 25 * 60

# For Python and the command alike.
SPELLINGS = [
    ("2018/04/03 2125Z", START),
    ("20180403x212500", START),
    ("20180403X212507 UTC", START + 7),
    ("2018/04/03 21:25 UTC", START),
    ("2018-04-03T21:25:00UTC", START),
    (" 2018-04-03 2125z utc ", START),
    ("201804032125", START),
    ("20180403T212500,5Z", START + 0.5),
    ("2018-04-03T21:25:00.250000000", START + 0.25),
    ("2018-04-03T16:25-05:00", START),
    ("2018-04-04T02:55+0530", START),
    ("2018-04-03T16:25:00-05:00:30", START + 30),
    ("2018-04-03T21", START - 1500),
    ("2018/04/03", MIDNIGHT_BEFORE),
    ("2018/04-03", MIDNIGHT_BEFORE),
    ("2018-04/03 2125Z", START),
    ("20180403212600", START + 60),
    ("20180403_212600", START + 60),
    ("20180403-2126", START + 60),
    ("2018-04-03x21:26", START + 60),
    ("2018-04-03t21:26z", START + 60),
    ("2018-04-03  21:26", START + 60),
    ("20180403T21:26:00", START + 60),
    ("2018-04-03 16:25:00 -0500", START),
    ("2018-04-03T16-05", START - 1500),
    ("2018-04-03T16:25-05:00[America/Chicago]", START),
    ("2018-04-03T21:25Z[UTC]", START),
    ("2018-04-03T21:25:60", START + 59),
    ("20180403", MIDNIGHT_BEFORE),
    ("2018-04-03Z", MIDNIGHT_BEFORE),
    ("2018-04-03 UTC", MIDNIGHT_BEFORE),
    ("2018-W14-2T21:25", START),
    ("2018W142 2125Z", START),
    ("2018-W14", MIDNIGHT_BEFORE - 86_400),
]
NO_TIMES = [
    "2018-0403",
    "201804/03",
    "2018-02-30",
    "2018-04-03T25:00",
    "2018-04-03T21:25 CDT",
    "2018-04-03T21:25-05:00 UTC",
    "1522790700",
    "",
    "2018040321",
    "2018-04",
    "2018-4-3",
    "04/03/2018 2125Z",
    "20180403x",
    "2018-04-03T21:",
    "2018-04-03T21:25.5",
    "2018-04-03T21:25:00.",
    "2018-04-03T21:25:61",
    "2018-04-03T21:25+24:00",
    "2018-04-03T16:25[America/Chicago]",
    "20180403T1625[America/Chicago]",
    "2018-W54-1",
    "0000-01-01",
]


@pytest.mark.parametrize(("text", "expected"), SPELLINGS)
def test_python_and_the_command_read_a_spelling_alike(text, expected, tmp_path):
    assert to_seconds(text) == expected

    recording = Recording(int(expected) - 5, rate=20).add(np.zeros((200, 1)))
    source = recording.save(tmp_path / "a.scan")
    gscan("convert", source, "-o", tmp_path / "a.nc", "--end", text)
    with gamicscan.open(source) as reader, netCDF4.Dataset(tmp_path / "a.nc") as converted:
        earlier = reader.segments[0].ray_field("time") < expected
        assert 0 < len(converted["time"]) == earlier.sum() < 200


@pytest.mark.parametrize("text", NO_TIMES)
def test_python_and_the_command_refuse_a_spelling_alike(text, tmp_path):
    with pytest.raises(ValueError, match="no date and time"):
        gamicscan.read_pyart(SAMPLE, end=text)
    done = gscan("convert", SAMPLE, "-o", tmp_path / "a.nc", "--end", text, expect=2)
    assert "ISO 8601" in done.stderr


@pytest.mark.parametrize(
    ("time", "expected"),
    [
        (date(2018, 4, 3), MIDNIGHT_BEFORE),
        (np.datetime64("2018-04-03"), MIDNIGHT_BEFORE),
        (np.str_("2018-04-03T21:25"), START),
        (datetime(2018, 4, 3, 16, 25, tzinfo=timezone(timedelta(hours=-5))), START),
        (pd.Timestamp("2018-04-03 16:25-05:00"), START),
        (cftime.DatetimeGregorian(2018, 4, 3, 21, 25), START),
        (np.array("2018-04-03T21:25", "datetime64[ns]"), START),
        (np.array(START), START),
        (np.int64(START), START),
        (np.inf, np.inf),
    ],
)
def test_a_time_is_understood(time, expected):
    assert to_seconds(time) == expected


@pytest.mark.parametrize(
    "time",
    [
        "21:25",
        "2125Z",
        START * 1000,
        START * 10**9,
        np.nan,
        pd.NaT,
        np.datetime64("NaT"),
        np.ma.masked,
        True,
        np.True_,
        b"2018-04-03",
        timedelta(seconds=5),
        np.timedelta64(5, "ns"),
        np.array(5, "timedelta64[ns]"),
        np.array(["2018-04-03", "2018-04-04"], "datetime64[D]"),
        cftime.Datetime360Day(2018, 4, 3),
        xr.DataArray(16.5, attrs={"units": "seconds since 2018-04-03"}),
    ],
    ids=repr,
)
def test_anything_else_is_refused(time):
    with pytest.raises((TypeError, ValueError), match=r"time|calendar|seconds"):
        gamicscan.read_pyart(SAMPLE, end=time)


def as_datetime(element):
    return element.values.astype("datetime64[us]").item()


KINDS = {
    "element": lambda element: element,
    "datetime64": lambda element: element.values,
    "pandas": lambda element: pd.Timestamp(element.values),
    "datetime": as_datetime,
    "cftime": lambda element: cftime.DatetimeGregorian(
        *as_datetime(element).timetuple()[:6], as_datetime(element).microsecond
    ),
    "text": lambda element: str(element.values),
}


@pytest.mark.parametrize("kind", KINDS)
def test_a_rays_own_time_finds_that_ray(kind):
    times = [KINDS[kind](element) for element in xr.open_dataset(scan("zenith")).time[:300]]
    with gamicscan.open(scan("zenith")) as reader:
        assert [reader.find_ray(time) for time in times] == [(0, ray) for ray in range(300)]
        segment = reader.segments[0]
        for ray in range(299):
            assert segment.rays_between(times[ray], times[ray + 1]) == range(ray, ray + 1)
    assert gamicscan.read_pyart(scan("zenith"), end=times[100]).nrays == 100
    assert gamicscan.read_pyart(scan("zenith"), start=times[100]).nrays == 2200
