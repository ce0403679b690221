"""Unfolded V and means over time in the files of gscan convert."""

import re

import gamicscan
import netCDF4
import numpy as np
import pyart
import pytest
import xradar
from rain import folded_rain
from recording import START, Recording, nyquist, ramp
from support import assert_near, gscan, pyart_seconds, scan

NAMES = {"nc": ("DBZH", "VRADH"), "uf": ("reflectivity", "velocity")}
# Half a step of UF, and half a count of the recording.
TOLERANCE = {"nc": 0.002, "uf": 0.007}


def convert(recording, folder, extension, *flags, expect=0):
    source, output = recording.save(folder / "a.scan"), folder / f"a.{extension}"
    return gscan("convert", source, "-o", output, "--force", *flags, expect=expect)


def z_and_v(path):
    radar = pyart.io.read(path)
    return (radar.fields[name]["data"] for name in NAMES[path.suffix[1:]])


@pytest.mark.parametrize("extension", NAMES)
def test_unfolded_v_is_kept_and_said_to_be(extension, tmp_path):
    z, v = folded_rain(30)
    recording, output = Recording().add(z, v, prf=500), tmp_path / f"a.{extension}"
    convert(recording, tmp_path, extension)
    stored_z, stored_v = z_and_v(output)
    assert stored_v.max() > 0 and b"is unfolded" not in output.read_bytes()

    convert(recording, tmp_path, extension, "-O", "unfold=1")
    same_z, unfolded = z_and_v(output)
    assert_near(same_z, stored_z.filled(np.nan), 0)
    assert_near(unfolded, v, TOLERANCE[extension])
    if extension == "nc":
        folds = (unfolded - stored_v) / (2 * nyquist(500))
        assert_near(folds, folds.round().filled(np.nan), 1e-6)
        file = netCDF4.Dataset(output)
        assert "is unfolded" in file["VRADH"].comment and "is unfolded" in file.history
        assert file["DBZH"].dtype == "i2"
    else:
        assert output.read_bytes().count(b"V of vertical rays is unfolded") == 30
        headers = pyart.io.uffile.UFFile(output).rays[0].field_headers
        assert [header["edit_code"] for header in headers] == [b"\0\0"] * 3 + [b"UN"]


def test_uf_marks_just_the_unfolded_rays_of_a_scan_through_the_zenith(tmp_path):
    elevation = np.arange(60.5, 120)
    recording = Recording().add(np.full((60, 4), 20.0), elevation=elevation)
    convert(recording, tmp_path, "uf", "-O", "unfold=1,scan_type=rhi")
    rays = pyart.io.uffile.UFFile(tmp_path / "a.uf").rays
    is_marked = [ray.field_headers[-1]["edit_code"] == b"UN" for ray in rays]
    assert is_marked == list(abs(elevation - 90) < 2)


def test_uf_refuses_an_unfolded_v_that_no_word_holds(tmp_path):
    # The Nyquist velocity is 320 m/s, and V rises by 60 m/s from gate to gate.
    recording = Recording().add(np.full((6, 40), 20.0), np.arange(40) * 60.0, prf=40_000)
    assert "CfRadial" in convert(recording, tmp_path, "uf", "-O", "unfold=1", expect=1).stderr
    assert not (tmp_path / "a.uf").exists()


def minutes():
    """At two rays a second: 30 s, a minute of two PRFs, a minute without rays, and 10 s."""
    z = np.tile([[10.0, 20.0, np.nan], [30.0, np.nan, np.nan]], (30, 1))
    recording = Recording(START + 30.25, rate=2).add(z, -2.0, per_block=60)
    recording.add(z[:40], -3.0, per_block=40).add(z[:40], -3.0, prf=2000, per_block=40)
    recording.add(z[:40], -3.0, prf=2000, per_block=40)
    recording.now = START + 200.25
    return recording.add(z[:20], -4.0, per_block=20)


@pytest.mark.parametrize("extension", NAMES)
def test_means_have_their_values_times_and_counts(extension, tmp_path):
    output = tmp_path / f"a.{extension}"
    assert convert(minutes(), tmp_path, extension, "--average", "60").stdout.split() == [
        str(output)
    ]
    radar, (z, v) = pyart.io.read(output), z_and_v(output)
    assert_near(pyart_seconds(radar) - START, [30, 90, 210], 0)
    assert_near(radar.elevation["data"], 90)
    assert_near(radar.instrument_parameters["nyquist_velocity"]["data"], [10, 16, 10])
    # A ray more or less in a minute, as the anchor of time allows, moves these by under 0.1 dB.
    assert_near(z, [10 * np.log10(505), 10 * np.log10(50), np.nan], 0.1)
    assert_near(v, np.array([[-2], [-3], [-4]]) + np.array([0, 0, np.nan]), 0.03)

    if extension == "nc":
        counts = netCDF4.Dataset(output)["ray_count"][:]
    else:
        counts = np.array(re.findall(rb"Mean of (\d+) rays in 60 s", output.read_bytes()), int)
    assert counts.sum() == 200
    assert_near(counts, [60, 120, 20], 1)


def test_cfradial_describes_its_means(tmp_path):
    convert(minutes(), tmp_path, "nc", "--average", "60")
    file = netCDF4.Dataset(tmp_path / "a.nc")
    assert "means over 60 s" in file.history
    assert all(file[name].cell_methods.startswith("time: mean") for name in NAMES["nc"])
    sweep = xradar.io.open_cfradial1_datatree(tmp_path / "a.nc", first_dim="time")["sweep_0"]
    assert sweep["DBZH"].shape == (3, 3) and sweep["ray_count"].sum() == 200


def test_means_of_unfolded_v_in_a_window(tmp_path):
    z, v = folded_rain(1080)
    flags = "--average", "60", "-O", "unfold=1", "--start", "21:26:30", "--moments", "V"
    convert(Recording().add(z, v, prf=500), tmp_path, "nc", *flags)
    file = netCDF4.Dataset(tmp_path / "a.nc")
    assert file.field_names == "VRADH"
    assert_near(file["ray_count"][:2], [180, 360], 3)
    assert_near(file["VRADH"][:], v, 0.002)


def test_each_shape_gets_its_own_file_of_means_and_scans_are_left_out(tmp_path):
    recording = Recording().add(ramp(120, 5)).add(ramp(120, 7))
    recording.add(ramp(120, 5), azimuth=np.arange(120) * 3, elevation=1.0)
    done = convert(recording, tmp_path, "nc", "--average", "3600")
    files = map(netCDF4.Dataset, done.stdout.split())
    assert [(file["DBZH"].shape, file["ray_count"][0]) for file in files] == [
        ((1, 5), 120),
        ((1, 7), 120),
    ]
    assert "left out, from segment 2 on" in done.stderr


@pytest.mark.parametrize(
    ("name", "flags", "code", "words"),
    [
        ("ppi", ["60"], 1, "vertical or fixed antenna"),
        ("zenith", ["60", "--start", "2019-01-01"], 1, "the file runs from"),
        ("zenith", ["0"], 2, "above 0"),
        ("zenith", ["nan"], 2, "above 0"),
    ],
)
def test_means_are_refused_with_the_cause(name, flags, code, words, tmp_path):
    done = gscan("convert", scan(name), "-o", tmp_path / "a.nc", "--average", *flags, expect=code)
    assert words in done.stderr and not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("change", "extension", "flags", "named"),
    [
        ({"prf": 2000}, "nc", [], "VRADH and WRADH"),
        ({"prf": 2000}, "nc", ["-O", "unfold=1"], "WRADH"),
        ({"prf": 2000}, "nc", ["--moments", "Z", "--rays-per-file", "60"], None),
        ({"prf": 2000}, "nc", ["--average", "5", "--rays-per-file", "1"], None),
        ({"prf": 2000}, "uf", [], None),
        ({"pulse_width": 1.0}, "nc", ["--rays-per-file", "60"], None),
    ],
)
def test_parts_that_ncrcat_would_spoil_get_a_warning(change, extension, flags, named, tmp_path):
    recording = Recording().add(ramp(60, 5)).add(ramp(60, 5), **change)
    done = convert(recording, tmp_path, extension, *flags)
    assert len(done.stdout.split()) > 1
    warned = re.findall(r"pack (.*) on different scales.*ncrcat.*ncpdq -U", done.stderr)
    assert warned == ([named] if named else [])


def test_so_do_the_outputs_of_two_inputs(tmp_path):
    for prf in 1000, 2000:
        Recording(START + prf).add(ramp(6, 5), prf=prf).save(tmp_path / f"{prf}.scan")
    assert "ncrcat" in gscan("convert", "1000.scan", "2000.scan", "-o", "out", cwd=tmp_path).stderr


@pytest.mark.parametrize("extension", NAMES)
def test_inputs_that_share_an_interval_get_a_warning_whose_advice_works(extension, tmp_path):
    def said(*inputs):
        flags = "--average", "60", "--format", extension, "--force", "-o", "out/"
        return gscan("convert", *inputs, *flags, cwd=tmp_path).stderr

    # The first has no ray in its second minute, which is all that the third has. Its own two
    # outputs share its last minute, and so does the second file.
    first = Recording(START + 10.5, rate=1).add(ramp(40, 5))
    first.now += 80
    first.add(ramp(10, 7)).add(ramp(10, 5)).save(tmp_path / "a.scan")
    second = Recording(first.now, rate=1).add(ramp(60, 5))
    second.save(tmp_path / "b.scan")
    Recording(START + 70.5, rate=1).add(ramp(40, 5)).save(tmp_path / "c.scan")

    assert "interval" not in said("a.scan", "c.scan")
    warning = said("b.scan", "c.scan", "a.scan")
    assert re.search(r"[ab]\.scan and [ab]\.scan both .* from 2018-04-03T21:27:00Z", warning)

    (tmp_path / "both.scan").write_bytes(first.data + second.data)
    assert "interval" not in said("both.scan")
    assert list(gamicscan.read_means(tmp_path / "both.scan", 60, group=0).ray_count) == [40, 40, 30]
