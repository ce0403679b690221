"""Against the real RSL, where CMake found one. ctest runs the adapter's own test."""

import io
import subprocess
from datetime import datetime, timezone

import numpy as np
import pyart
import pytest
from late_failure import failing_at
from rain import folded_rain
from recording import Recording, ramp
from rsl_programs import VOLUMES
from support import BUILD, FIXTURES, UF_NAMES, Truth, assert_near, gscan, missing, need, run, scan
from variants import UNSET, stare, variant

DUMP = BUILD / "tests/dump_uf"
SCAN_TO_UF = BUILD / "bindings/rsl/scan_to_uf"


@pytest.fixture(autouse=True)
def rsl():
    if not DUMP.exists():
        missing("RSL")


def check_in_rsl(path, truth):
    rays = np.loadtxt(io.StringIO(run(DUMP, path)))
    for moment, values in truth.moments.items():
        of_moment = rays[rays[:, 0] == VOLUMES[moment]]
        # RSL's UF reader keeps nothing below -50 dB.
        expected = np.where(np.round(values, 2) < -50, np.nan, values)
        assert_near(of_moment[:, 14:], expected, 0.0052)
        assert np.bincount(of_moment[:, 1].astype(int)).max() <= 1000
        times = [
            datetime(*map(int, ray[2:8]), tzinfo=timezone.utc).timestamp() for ray in of_moment
        ]
        assert_near(times, truth.time - 0.5, 1)
        assert_near(of_moment[:, 9], truth.elevation, 1 / 60)
        assert_near(of_moment[:, 11:13], [truth.range[0], 2 * truth.range[0]])
        if moment == "V":
            assert_near(of_moment[:, 13], truth.nyquist, 0.011)


@pytest.mark.parametrize("name", ["zenith", "ppi", "rhi", "fixed"])
def test_rsl_reads_the_uf_of_gscan(name, tmp_path):
    gscan("convert", scan(name), "-o", tmp_path / "a.uf")
    check_in_rsl(tmp_path / "a.uf", Truth(name))


@pytest.mark.parametrize(
    ("name", "files"),
    [
        ("zenith", [[0]]),
        ("ppi", [[0]]),
        ("rhi", [[0]]),
        ("changing", [[1, 2, 3], [4], [5]]),
        ("damaged", [[0], [1]]),
    ],
)
def test_rsl_and_pyart_read_the_uf_of_the_example_converter(name, files, tmp_path):
    paths = run(SCAN_TO_UF, scan(name), tmp_path / "a.uf").split()
    for path, segments in zip(paths, files, strict=True):
        truth, radar = Truth(name, segments), pyart.io.read_uf(path, file_field_names=True)
        check_in_rsl(path, truth)
        for moment, values in truth.moments.items():
            assert_near(radar.fields[UF_NAMES[moment]]["data"], values, 0.0052)
        assert_near(radar.longitude["data"], -87.706)
        if name == "rhi":
            assert_near(radar.fixed_angle["data"], [0, 0, 135])


def messages_of_the_adapter(source, folder):
    command = [SCAN_TO_UF, source, folder / "a.uf"]
    return subprocess.run(command, capture_output=True, text=True, check=True).stderr


@pytest.mark.parametrize(
    ("parameters", "words"),
    [
        (UNSET, "warning: the position is unknown"),
        (UNSET, "note: in segment 1, the stored latitude and longitude"),
        ({"dRadLocLatitude": 999}, "warning: the position is unknown"),
        ({"ucPulseWidth": 9}, "pulse width is unknown"),
        ({"u64Mode": 2}, "number of pulses in a ray is unknown"),
    ],
)
def test_the_adapter_warns_of_placeholders(parameters, words, tmp_path):
    said = messages_of_the_adapter(scan("changing"), tmp_path)
    assert words not in said and "warning" not in said
    # Once for each of its three radars at most, and not for each of its five segments.
    source = variant(tmp_path, "changing", **parameters)
    assert 1 <= messages_of_the_adapter(source, tmp_path).count(words) <= 3


def test_a_stare_among_rhis_has_an_azimuth_for_its_fixed_angle(tmp_path):
    run(SCAN_TO_UF, variant(tmp_path, "rhi", stare), tmp_path / "a.uf")
    assert_near(pyart.io.read_uf(tmp_path / "a.uf").fixed_angle["data"], [0, 0, 135])


def test_a_long_ppi_is_whole_for_look_ups_and_cut_for_uf(tmp_path):
    z = ramp(1440, 10)
    recording = Recording().add(z, azimuth=np.arange(1440) / 4, elevation=1.0)
    source = recording.save(tmp_path / "a.scan")
    done = subprocess.run([DUMP, source, "1"], capture_output=True, text=True, check=True)
    assert_near(np.loadtxt(io.StringIO(done.stdout)), z[::4, 0], 0.007)
    assert "for UF, use gscan_next_radar" in done.stderr

    run(SCAN_TO_UF, source, tmp_path / "a.uf")
    assert pyart.io.read_uf(tmp_path / "a.uf").rays_per_sweep["data"].tolist() == [1000, 440]


@pytest.mark.parametrize("route", ["adapter", "gscan", "gscan's means"])
def test_rsl_gets_unfolded_v(route, tmp_path):
    z, v = folded_rain(30)
    source, output = Recording().add(z, v, prf=500).save(tmp_path / "a.scan"), tmp_path / "a.uf"
    if route == "adapter":
        run(SCAN_TO_UF, source, output, "", "unfold=1")
    else:
        means = ["--average", "2"] if "means" in route else []
        gscan("convert", source, "-o", output, "-O", "unfold=1", *means)
    rays = np.loadtxt(io.StringIO(run(DUMP, output)))
    assert_near(rays[rays[:, 0] == VOLUMES["V"], 14:], v, 0.007)


def test_the_adapter_warns_of_values_that_rsl_cannot_hold(tmp_path):
    for v, is_lost in (-100.0, False), (-150.0, True):
        source = Recording().add(ramp(6, 4), v, prf=25_000).save(tmp_path / "a.scan")
        assert messages_of_the_adapter(source, tmp_path).count("holds V only from -127") == is_lost


@pytest.mark.parametrize("call", ["fsync", "close"])
def test_the_example_converter_keeps_the_old_file_after_a_late_failure(call, tmp_path):
    output = tmp_path / "out/a.uf"
    output.parent.mkdir()
    output.write_text("old")
    command = [SCAN_TO_UF, scan("ppi"), output]
    done = subprocess.run(command, capture_output=True, text=True, env=failing_at(call, tmp_path))
    assert (done.returncode, done.stdout) == (1, "") and "quota" in done.stderr
    assert [file.read_text() for file in output.parent.iterdir()] == ["old"]


def test_the_example_converter_fails_where_it_cannot_write(tmp_path):
    (tmp_path / "full.uf").symlink_to("/dev/full")
    for name in "absent/a.uf", "full.uf":
        command = [SCAN_TO_UF, scan("ppi"), tmp_path / name]
        done = subprocess.run(command, capture_output=True, text=True)
        assert (done.returncode, done.stdout) == (1, "") and name in done.stderr


def test_the_example_converter_overwrites_no_recording(tmp_path):
    output = tmp_path / "second.scan"
    output.write_bytes(scan("rhi").read_bytes())
    done = subprocess.run([SCAN_TO_UF, scan("ppi"), output], capture_output=True, text=True)
    assert done.returncode == 1 and "never overwritten" in done.stderr
    assert output.read_bytes() == scan("rhi").read_bytes()


def test_the_example_converter_names_the_parts_of_an_earlier_run(tmp_path):
    assert "earlier" not in messages_of_the_adapter(scan("changing"), tmp_path)
    said = messages_of_the_adapter(scan("ppi"), tmp_path)
    assert "a.uf.2" in said and "a.uf.3" in said


def test_the_adapter_leaks_nothing():
    need("valgrind")
    flags = (
        "--quiet",
        "--error-exitcode=9",
        "--leak-check=full",
        "--errors-for-leak-kinds=definite,indirect",
    )
    run("valgrind", *flags, BUILD / "tests/rsl_test", FIXTURES)
