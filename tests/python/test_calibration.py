"""The calibration `dbz0`, in Python and in the command."""

import json

import gamicscan
from support import ROOT, SAMPLE, gscan

STORM = ROOT / "samples/storm.scan"


def calibrations(path, **options):
    with gamicscan.open(path, **options) as scan:
        return [segment.params["dbz0"] for segment in scan.segments]


def test_each_segment_has_its_calibration_or_none():
    assert calibrations(STORM) == [-34, -20, -28, -34]
    assert calibrations(STORM, dbz0="-1/-2/-3/-4") == [-3, -1, -2, -3]
    assert calibrations(SAMPLE) == [None]


def test_info_shows_the_calibration_with_its_pulse_setting():
    assert "pulse setting 0, dbz0 -20 (its calibration" in gscan("info", STORM).stdout
    storm, sample = json.loads(gscan("info", "--json", STORM, SAMPLE).stdout)
    shown = [(each["pulse_setting"], each["dbz0"]) for each in storm["segments"]]
    assert shown == [(2, -34), (0, -20), (1, -28), (2, -34)]
    assert sample["segments"][0]["dbz0"] is None


def test_check_lists_the_calibration_as_assumed_where_it_is_used():
    lines = gscan("check", STORM, "-O", "min_snr=3").stdout.splitlines()
    assert any("assumed:" in line and "dbz0=dCalibRef" in line for line in lines)
    assert "dbz0" not in gscan("check", STORM).stdout
