"""gscan convert, read back with Py-ART and xradar."""

import netCDF4
import numpy as np
import pyart
import pytest
import xradar
from support import UF_NAMES, Truth, assert_near, gscan, pyart_seconds, scan, seconds
from variants import UNSET, stare, variant

# For each input: the segments of each output file, the scan type, and the rays of a sweep.
CASES = {
    "zenith": ([[0]], "vpt", None),
    "changing": ([[1, 2], [3], [4], [5]], "vpt", None),
    "damaged": ([[0], [1]], "vpt", None),
    "quality": ([[0]], "vpt", None),
    "fixed": ([[0]], None, None),
    "ppi": ([[0]], "ppi", 120),
    "rhi": ([[0]], "rhi", 41),
}
CFRADIAL_ONLY = {
    name: ([[0]], "vpt", None) for name in ("iq8", "iq16", "spectrum", "fractional", "wide")
}

# Readers unpack to floats, which hold 250 dB no more closely than this.
FLOAT_ROUNDING = 3e-5


def convert(name, output, *arguments):
    done = gscan(
        "convert", scan(name), "-o", output, *arguments, expect=3 if name == "damaged" else 0
    )
    return done.stdout.splitlines()


def check_site_and_angles(radar, truth, tolerance):
    site = [radar.latitude["data"][0], radar.longitude["data"][0], radar.altitude["data"][0]]
    assert_near(site, [34.712, -87.706, 165], 1e-5)
    assert_near((radar.azimuth["data"] - truth.azimuth + 180) % 360, 180, tolerance)
    assert_near(radar.elevation["data"], truth.elevation, tolerance)


@pytest.mark.parametrize("name", CASES | CFRADIAL_ONLY)
def test_cfradial_in_pyart_and_xradar(name, tmp_path):
    files, scan_type, sweep_rays = (CASES | CFRADIAL_ONLY)[name]
    for path, segments in zip(convert(name, tmp_path / "out.nc"), files, strict=True):
        truth, radar = Truth(name, segments), pyart.io.read_cfradial(path)
        assert set(radar.fields) == set(truth.exported)
        for field, values in truth.exported.items():
            assert_near(radar.fields[field]["data"], values, FLOAT_ROUNDING)
        truth.check_times(pyart_seconds(radar))
        check_site_and_angles(radar, truth, 1e-4)
        assert_near(radar.range["data"], truth.range)
        instrument = radar.instrument_parameters
        assert_near(instrument["nyquist_velocity"]["data"], truth.nyquist)
        assert_near(1 / instrument["prt"]["data"], truth.prf, 1e-3)
        assert_near(instrument["pulse_width"]["data"], truth.pulse_width, 1e-12)
        assert_near(instrument["frequency"]["data"] / 1e9, 9.3685)
        assert scan_type in (radar.scan_type, None)
        assert set(radar.rays_per_sweep["data"]) == {sweep_rays or truth.time.size}

        tree = xradar.io.open_cfradial1_datatree(path, first_dim="time")
        sweeps = [tree[f"sweep_{index}"] for index in range(radar.nsweeps)]
        for field, values in truth.exported.items():
            assert_near(np.concatenate([sweep[field] for sweep in sweeps]), values, FLOAT_ROUNDING)
        truth.check_times(seconds(np.concatenate([sweep["time"] for sweep in sweeps])))
        assert_near(sweeps[0]["range"], truth.range)


@pytest.mark.parametrize("name", CASES)
def test_uf_in_pyart(name, tmp_path):
    files, scan_type, sweep_rays = CASES[name]
    for path, segments in zip(convert(name, tmp_path / "out.uf"), files, strict=True):
        truth, radar = Truth(name, segments), pyart.io.read_uf(path, file_field_names=True)
        assert set(radar.fields) == {UF_NAMES[moment] for moment in truth.moments}
        for moment, values in truth.moments.items():
            assert_near(
                radar.fields[UF_NAMES[moment]]["data"],
                values,
                0.000051 if moment == "SQI" else 0.00502,
            )
        # Whole seconds, from an anchor that is good to half a second.
        assert_near(pyart_seconds(radar), truth.time - 0.5, 1)
        assert (np.diff(pyart_seconds(radar)) >= 0).all()
        check_site_and_angles(radar, truth, 1 / 127)
        # Py-ART takes the first gate's centre for its start.
        assert_near(radar.range["data"] - truth.range[0], truth.range)
        if "V" in truth.moments:
            assert_near(radar.instrument_parameters["nyquist_velocity"]["data"], truth.nyquist)
        assert_near(radar.instrument_parameters["pulse_width"]["data"], truth.pulse_width, 2e-9)
        assert scan_type in (radar.scan_type, None)
        expected = (
            [1000, 1000, 300]
            if name == "zenith"
            else [sweep_rays] * 3
            if sweep_rays
            else [truth.time.size]
        )
        assert list(radar.rays_per_sweep["data"]) == expected


def test_uf_of_a_ppi_in_xradar(tmp_path):
    (path,), truth = convert("ppi", tmp_path / "out.uf"), Truth("ppi")
    sweep = xradar.io.open_uf_datatree(path)["sweep_1"]
    assert_near(
        sweep["VRADH"], truth.moments["V"][120:240][np.argsort(truth.azimuth[120:240])], 0.00502
    )


def read_z(paths):
    return [netCDF4.Dataset(path)["DBZH"][:] for path in paths]


def test_a_window_over_midnight_some_moments_and_split_files(tmp_path):
    truth = Truth("zenith")
    flags = [
        "--start",
        "23:59:50",
        "--end",
        "00:00:15",
        "--moments",
        "v,Z,z",
        "--rays-per-file",
        "60",
    ]
    paths = convert("zenith", tmp_path / "out.nc", *flags)
    assert paths == [str(tmp_path / "out_001.nc"), str(tmp_path / "out_002.nc")]
    radar = pyart.io.read_cfradial(paths[0])
    assert list(radar.fields) == ["VRADH", "DBZH"] and radar.nrays == 60
    first = np.abs(truth.time - pyart_seconds(radar)[0]).argmin()
    assert 1160 <= first <= 1161
    assert_near(np.ma.concatenate(read_z(paths)), truth.moments["Z"][first : first + 100])


@pytest.mark.parametrize(
    "flags",
    [["--start", "00:00", "--end", "23:59"], ["--start", "06:00"], ["--end", "23:59"]],
)
def test_times_of_day_around_a_file_take_all_of_it(flags, tmp_path):
    assert len(read_z(convert("ppi", tmp_path / "out.nc", *flags))[0]) == 360


def test_hours_that_a_file_has_on_two_days_are_remarked_on(tmp_path):
    flags = "convert", scan("zenith"), "-o", tmp_path / "a.nc", "--force", "--start", "00:00"
    assert "from 2018-04-04T00:00:00Z are taken" in gscan(*flags, "--end", "23:59").stderr
    assert gscan(*flags, "--end", "23:00").stderr == ""


def test_time_going_back_starts_a_new_file(tmp_path):
    parts = read_z(convert("backwards", tmp_path / "out.nc"))
    assert [len(part) for part in parts] == [16, 16]
    assert_near(np.ma.concatenate(parts), Truth("backwards").moments["Z"])


def test_the_librarys_options_reach_the_output(tmp_path):
    (path,), truth = (
        convert("zenith", tmp_path / "out.nc", "-O", "mask=0,flip_velocity=1"),
        Truth("zenith"),
    )
    assert_near(read_z([path])[0], np.nan_to_num(truth.moments["Z"], nan=-64))
    assert_near(netCDF4.Dataset(path)["VRADH"][:], -np.nan_to_num(truth.moments["V"], nan=-10))
    (path,) = convert("zenith", tmp_path / "out.uf", "-O", "fill=5", "-O", "nyquist=500")
    assert_near(pyart.io.read_uf(path).fields["velocity"]["data"], 50 * truth.moments["V"], 0.051)


@pytest.mark.parametrize("output", ["out.nc", "out.uf"])
def test_a_given_position_aim_and_time_reach_the_output(output, tmp_path):
    options = "latitude=-33.5,longitude=151.25,altitude=12,elevation=90,azimuth=10,time_offset=3600"
    source, truth = variant(tmp_path, "fixed", **UNSET), Truth("fixed")
    assert "position" not in gscan("convert", source, "-o", tmp_path / output, "-O", options).stderr
    radar = pyart.io.read(tmp_path / output)
    site = [radar.latitude["data"][0], radar.longitude["data"][0], radar.altitude["data"][0]]
    assert_near(site, [-33.5, 151.25, 12])
    assert_near(radar.azimuth["data"], 10)
    assert_near(radar.elevation["data"], 90)
    assert_near(pyart_seconds(radar), truth.time + 3600, 1.5)
    assert radar.scan_type == "vpt"

    gscan("convert", source, "-o", tmp_path / output, "--force", "-O", "scan_type=rhi")
    assert pyart.io.read(tmp_path / output).scan_type == "rhi"


def test_the_dataset_s_spellings_of_time_choose_the_same_rays(tmp_path):
    windows = [
        ("2018-04-03T23:56:00Z", "2018-04-03T23:57:00Z"),
        ("2018/04/03 2356Z", "20180403x235700"),
        ("2018/04/03 23:56 UTC", "2357 UTC"),
    ]
    for start, end in windows:
        (path,) = convert("zenith", tmp_path / "out.nc", "--force", "--start", start, "--end", end)
        radar = pyart.io.read_cfradial(path)
        assert radar.nrays == 240 and radar.time["units"].endswith("23:56:00Z")


@pytest.mark.parametrize(
    ("parameters", "words"),
    [
        (UNSET, "position is unknown"),
        ({"dRadLocLatitude": 999}, "position is unknown"),
        ({"dRadLocHeight": -9999}, "position is unknown"),
        ({"ucPulseWidth": 9}, "pulse width is unknown"),
        ({"u64Mode": 2}, "number of samples is unknown"),
        ({"dAntBeamWidthHor": 0}, "beam width is unknown"),
        ({"dRangeStart": 40_000, "dRangeStop": 41_050}, "misplace every gate by 40 km"),
    ],
)
def test_uf_warns_of_what_readers_will_get_wrong(parameters, words, tmp_path):
    assert words not in gscan("convert", scan("fixed"), "-o", tmp_path / "a.uf").stderr
    done = gscan("convert", variant(tmp_path, "fixed", **parameters), "-o", tmp_path / "b.uf")
    assert done.stderr.count(words) == 1


@pytest.mark.parametrize(("start", "lost"), [(32_000, 0), (40_000, 40_000)])
def test_xradar_loses_the_kilometres_only_where_gscan_warns(start, lost, tmp_path):
    source = variant(tmp_path, "ppi", dRangeStart=start, dRangeStop=start + 10_000)
    assert ("xradar" in gscan("convert", source, "-o", tmp_path / "a.uf").stderr) == bool(lost)
    # Both take the first gate's centre for its start.
    assert pyart.io.read_uf(tmp_path / "a.uf").range["data"][0] == start + 250
    sweep = xradar.io.open_uf_datatree(str(tmp_path / "a.uf"))["sweep_0"]
    assert sweep["range"][0] == start + 250 - lost


def test_a_stare_among_rhis_has_an_azimuth_for_its_fixed_angle_in_uf(tmp_path):
    gscan("convert", variant(tmp_path, "rhi", stare), "-o", tmp_path / "a.uf")
    assert_near(pyart.io.read_uf(tmp_path / "a.uf").fixed_angle["data"], [0, 0, 135])


def test_uf_says_once_what_it_cannot_hold(tmp_path):
    done = gscan("convert", scan("fractional"), "-o", tmp_path / "out.uf", "--rays-per-file", "4")
    assert done.stderr.count("37.5 m") == done.stderr.count("whole seconds") == 1


@pytest.mark.parametrize(
    ("name", "output", "flags", "words"),
    [
        ("iq16", "out.uf", [], "CfRadial"),
        ("spectrum", "out.uf", [], "FFT"),
        ("wide", "out.uf", [], "at most 6 with --moments"),
        ("no_nyquist", "out.nc", [], "option nyquist"),
        ("unsupported", "out.nc", [], "ucSDP"),
        ("angles_only", "out.nc", [], "only angles"),
        ("damaged", "out.nc", ["-O", "strict=1"], "checksum"),
        ("zenith", "out.nc", ["--moments", "Z,KDP"], "KDP"),
        ("zenith", "out.nc", ["--start", "2019-01-01"], "runs from 2018-04-03T23:5"),
        ("zenith", "out.txt", [], ".nc or .uf"),
        ("zenith", "out.nc", ["--format", "uf"], "disagree"),
        ("zenith", "absent/out.nc", [], "cannot write"),
    ],
)
def test_refusals_name_their_cause_and_write_nothing(name, output, flags, words, tmp_path):
    assert words in gscan("convert", scan(name), "-o", tmp_path / output, *flags, expect=1).stderr
    assert not list(tmp_path.iterdir())
