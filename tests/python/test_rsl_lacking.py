"""The RSL adapter goes on where a segment lacks what is needed, and tells of it."""

import subprocess

import numpy as np
import pytest
from recording import START, Recording
from rsl_programs import BADVAL, DZ, SN, Printed, built
from support import scan


def window(source, options="", moments="", *times):
    return Printed(built("tests/dump_window"), source, options, moments, *times)


def rain_around(name, folder):
    """Twelve rays of 20 dBZ in format 6, the test writer's file `name`, and six of 30 dBZ."""
    before = Recording(START - 60).add(np.full((12, 21), 20.0))
    after = Recording(START + 60).add(np.full((6, 21), 30.0))
    path = folder / "joined.scan"
    path.write_bytes(before.data + scan(name).read_bytes() + after.data)
    return path


def test_a_segment_that_lacks_a_named_moment_gives_the_others(tmp_path):
    radar = window(rain_around("wide", tmp_path), "", "dbzh, snr")
    assert list(radar.volumes) == [DZ, SN]
    assert radar.volumes[DZ][::2] == [(1, 12, 20), (3, 6, 30)]
    assert radar.volumes[SN][::2] == [(1, 12, BADVAL), (3, 6, BADVAL)]
    assert radar.volumes[SN][1][2] != BADVAL
    assert radar.said.count("has no SNR") == 1 and "warning: segment 0 has no SNR" in radar.said


def test_a_moment_that_no_segment_has_is_refused():
    radar = window(scan("ppi"), "", "Z,SNR")
    assert radar.volumes is None and 'no segment has a moment called "SNR"' in radar.said


def test_a_named_moment_does_not_hide_why_no_segment_can_be_decoded(tmp_path):
    recording = Recording()
    recording.add_other_format(9)
    radar = window(recording.save(tmp_path / "a.scan"), "", "Z")
    assert radar.volumes is None and "the option data_format" in radar.said
    assert "no segment has a moment" not in radar.said


@pytest.mark.parametrize(
    ("name", "options", "moments"),
    [
        ("iq16", "", ""),
        ("iq16", "", "Z"),
        ("iq8", "min_z_1km=-60", ""),
        ("angles_only", "", "Z,V"),
        ("angles_only", "min_z_1km=-60", "Z"),
        ("quality", "", "Z"),
        ("quality", "min_z_1km=-60", ""),
        ("no_nyquist", "", ""),
    ],
)
def test_a_segment_that_lacks_what_is_needed_is_left_out(name, options, moments, tmp_path):
    source, output = rain_around(name, tmp_path), tmp_path / "a.uf"
    radar = window(source, options, moments)
    assert radar.volumes[DZ] == [(1, 12, 20), (2, 6, 30)]
    assert radar.said.count("warning: segment 1 is left out") == 1
    assert window(scan(name), options, moments).volumes is None

    converter = built("bindings/rsl/scan_to_uf")
    command = [converter, source, output, moments, options]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert done.stdout.split() == [str(output)] and "segment 1 is left out" in done.stderr
    assert subprocess.run([converter, scan(name), *command[2:]], capture_output=True).returncode


def test_a_window_that_begins_in_lost_rays_tells_of_them(tmp_path):
    """Rays 60 to 119 are lost, at one a second. Junk at the end is found first."""
    recording = Recording(START + 0.5, rate=1).add(np.full((60, 4), 10.0))
    recording.add(np.full((60, 4), 20.0), per_block=60)
    recording.data[-6] ^= 1
    recording.add(np.full((60, 4), 30.0)).data += b"junk" * 50
    source = recording.save(tmp_path / "a.scan")

    clear = window(source, "", "Z", START + 130, START + 150)
    assert clear.volumes == {DZ: [(1, 20, 30)]} and clear.said.count("damaged:") == 1
    for end, volumes in (150, {DZ: [(1, 30, 30)]}), (110, None):
        radar = window(source, "", "Z", START + 90, START + end)
        assert radar.volumes == volumes and radar.said.count("damaged:") == 2
