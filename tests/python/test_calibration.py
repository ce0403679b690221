"""The calibration `dbz0`, in Python and in the command."""

import gamicscan
from support import ROOT, SAMPLE

STORM = ROOT / "samples/storm.scan"


def calibrations(path, **options):
    with gamicscan.open(path, **options) as scan:
        return [segment.params["dbz0"] for segment in scan.segments]


def test_each_segment_has_its_calibration_or_none():
    assert calibrations(STORM) == [-34, -20, -28, -34]
    assert calibrations(STORM, dbz0="-1/-2/-3/-4") == [-3, -1, -2, -3]
    assert calibrations(SAMPLE) == [None]
