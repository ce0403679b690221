"""gscan convert, the xarray engine and read_pyart describe a file alike."""

import gamicscan
import netCDF4
import numpy as np
import pytest
import xarray as xr
import xradar
from pyart.io import read_cfradial
from recording import START, Recording, ramp
from support import assert_near, gscan, pyart_seconds, scan, seconds

pytestmark = pytest.mark.filterwarnings("ignore::gamicscan.NoteWarning")

# What the three must have, from CfRadial 1.4, sections 5.1 and 5.2.
INSTRUMENT = {
    "frequency",
    "n_samples",
    "nyquist_velocity",
    "prt",
    "prt_mode",
    "prt_ratio",
    "pulse_width",
    "radar_beam_width_h",
    "radar_beam_width_v",
    "unambiguous_range",
}
# These say how values are stored, and not what they are.
STORAGE = {"_FillValue", "scale_factor", "add_offset"}
OVERRIDES = "latitude=-33.5,longitude=151.25,altitude=12,elevation=45,azimuth=270,time_offset=-3600"


def from_convert(path, options, folder):
    gscan("convert", path, "-o", folder / "converted.nc", "-O", options or "mask=1")
    with netCDF4.Dataset(folder / "converted.nc") as file:
        found = {name: (each[...], each.__dict__) for name, each in file.variables.items()}
        origin = file["time"].units.removeprefix("seconds since ").removesuffix("Z")
    found["time"] = found["time"][0] + seconds(np.datetime64(origin)), {}
    return found


def from_pyart(radar):
    members = {name: each for name, each in vars(radar).items() if type(each) is dict}
    entries = members | radar.fields | radar.instrument_parameters
    found = {
        name: (each["data"], {key: value for key, value in each.items() if key != "data"})
        for name, each in entries.items()
        if "data" in each
    }
    return found | {"time": (pyart_seconds(radar), {})}


def from_xarray(dataset):
    found = {name: (each.values, each.attrs) for name, each in dataset.variables.items()}
    return found | {"time": (seconds(dataset.time), {})}


def as_text(values):
    values = netCDF4.chartostring(values) if values.dtype == "S1" else values
    return np.char.strip(values.astype(str))


def check_alike(name, ours, converted, spread=lambda texts: texts):
    (values, attributes), (expected, expected_attributes) = ours, converted
    if values.dtype.kind in "OSU":
        assert (as_text(values) == spread(as_text(expected))).all(), name
    else:
        got, wanted = (np.ma.filled(np.ma.asarray(x, float), np.nan) for x in (values, expected))
        assert got.size == wanted.size, name
        tolerance = {"atol": 2e-6} if name == "time" else {"atol": 2e-5 * (got.ndim == 2)}
        relative = 0 if name == "time" else 1e-6
        np.testing.assert_allclose(got.ravel(), wanted.ravel(), relative, err_msg=name, **tolerance)
    for key in attributes.keys() - STORAGE:
        assert attributes[key] == pytest.approx(expected_attributes[key]), (name, key)
    assert attributes.get("units") == expected_attributes.get("units"), name


def volume_with_a_zenith_sweep():
    elevation = np.repeat([0.5, 1.5, 90], 120)
    azimuth = np.arange(360) * 3.0 % 360
    return Recording().add(ramp(360, 8), azimuth=azimuth, elevation=elevation)


def sector_scan():
    azimuth = 10 + np.abs(np.arange(240) - 120) * 0.75
    return Recording().add(ramp(240, 8), azimuth=azimuth, elevation=np.repeat([1, 3], 120))


def new_pulses_and_no_position():
    recording = Recording()
    for pulse_width in 0.2, 0.5, 1.0:
        recording.add(ramp(12, 8), pulse_width=pulse_width, position=(0, 0, 0))
    return recording


@pytest.mark.parametrize(
    ("source", "options"),
    [
        *((name, "") for name in ["zenith", "ppi", "rhi", "fixed", "fractional", "iq16"]),
        ("zenith", OVERRIDES),
        ("ppi", "width_scale=extended"),
        (volume_with_a_zenith_sweep, ""),
        (sector_scan, ""),
        (new_pulses_and_no_position, ""),
    ],
)
def test_the_three_agree(source, options, tmp_path):
    path = scan(source) if isinstance(source, str) else source().save(tmp_path / "a.scan")
    radar = gamicscan.read_pyart(path, options)
    dataset = xr.open_dataset(path, options=options)
    converted = from_convert(path, options, tmp_path)
    pyart, xarray = from_pyart(radar), from_xarray(dataset)

    for found in converted, pyart, xarray:
        assert {name for name in found if "meta_group" in found[name][1]} == INSTRUMENT
    assert xarray.keys() <= pyart.keys() <= converted.keys()
    assert {"antenna_transition", "sweep_mode", "latitude", *radar.fields} <= xarray.keys()

    for name in pyart:
        check_alike(name, pyart[name], converted[name])
        assert pyart[name][1].keys() >= converted[name][1].keys() - STORAGE, name
    rays_per_sweep = radar.rays_per_sweep["data"]
    for name in xarray:
        check_alike(name, xarray[name], converted[name], lambda each: each.repeat(rays_per_sweep))


def test_a_zenith_sweep_within_a_volume_has_its_own_mode():
    content = bytes(volume_with_a_zenith_sweep().data)
    modes = ["azimuth_surveillance", "azimuth_surveillance", "vertical_pointing"]
    radar = gamicscan.read_pyart(content)
    assert (radar.scan_type, list(as_text(radar.sweep_mode["data"]))) == ("ppi", modes)
    assert_near(radar.fixed_angle["data"], [0.5, 1.5, 90], 0.01)
    dataset = xr.open_dataset(content)
    assert list(dataset.sweep_mode.values[60::120]) == modes
    assert gamicscan.read_pyart(content, start=dataset.time[250]).scan_type == "vpt"


def test_dual_prf_is_described():
    dataset = xr.open_dataset(scan("ppi"))
    assert (dataset.prt_mode, dataset.prt_ratio[0], dataset.prt[0]) == ("dual", 0.75, 1 / 1250)
    assert dataset.frequency == pytest.approx(299_792_458 / 0.032)


def all_three(path, options, folder):
    """The variables as convert, read_pyart and xarray give them."""
    return [
        from_convert(path, options, folder),
        from_pyart(gamicscan.read_pyart(path, options)),
        from_xarray(xr.open_dataset(path, options=options)),
    ]


def folding(attributes):
    return [attributes.get(key) for key in ("field_folds", "fold_limit_lower", "fold_limit_upper")]


@pytest.mark.parametrize(
    ("name", "options", "limit"),
    [
        ("zenith", "", 10),
        ("zenith", "nyquist=12.5,flip_velocity=1", 12.5),
        ("zenith", "unfold=1", None),
        ("ppi", "unfold=1", 30),
    ],
)
def test_folded_v_says_where_it_folds(name, options, limit, tmp_path):
    for found in all_three(scan(name), options, tmp_path):
        assert folding(found["VRADH"][1]) == (["true", -limit, limit] if limit else [None] * 3)
        assert folding(found["WRADH"][1]) == [None] * 3


def test_v_of_two_nyquist_velocities_names_neither(tmp_path):
    recording = Recording(rate=1).add(ramp(60, 5), prf=500).add(ramp(60, 5), prf=1000)
    path = recording.save(tmp_path / "a.scan")
    apart = [Recording(START + prf).add(ramp(6, 5), prf=prf).data for prf in (500, 1000)]
    gscan("convert", path, "-o", tmp_path / "means.nc", "--average", "60")
    for attributes in [
        xr.open_dataset(path).VRADH.attrs,
        gamicscan.read_pyart(path).fields["VRADH"],
        gamicscan.read_means(path, 60).VRADH.attrs,
        gamicscan.open_mfdataset(apart).VRADH.attrs,
        xr.load_dataset(tmp_path / "means.nc").VRADH.attrs,
    ]:
        assert folding(attributes) == [None] * 3 and attributes["units"] == "m/s"

    later = {"start": START + 70}
    parts = gscan("convert", path, "-o", tmp_path / "rays.nc").stdout.split()
    for attributes in [
        gamicscan.read_pyart(path, **later).fields["VRADH"],
        gamicscan.read_means(path, 60, **later).VRADH.attrs,
        gamicscan.open_mfdataset(apart[1:]).VRADH.attrs,
        xr.load_dataset(parts[1]).VRADH.attrs,
    ]:
        assert folding(attributes) == ["true", -8, 8]


def test_every_history_has_the_options_and_none_that_python_adds(tmp_path):
    path, options = scan("zenith"), "nyquist=12,time_offset=3600,gate_spacing=30"
    gscan("convert", path, "-o", tmp_path / "a.nc", "-O", options)
    for history in [
        xr.load_dataset(tmp_path / "a.nc").history,
        xr.open_dataset(path, gate_spacing=30, time_offset=3600, nyquist=12).history,
        gamicscan.open_mfdataset(path, options=options, threads=1).history,
        gamicscan.read_means(path, 60, options).history,
        gamicscan.read_pyart(path, options).metadata["history"],
    ]:
        assert f"Options given: {options}" in history.splitlines()
    xr.testing.assert_identical(xr.open_dataset(path), xr.open_dataset(path, cache_bytes=0))


def test_means_say_alike_what_they_cover(tmp_path):
    recording = Recording(START + 10.5, rate=1).add(ramp(30, 5), pulses=100)
    recording.add(ramp(50, 5), pulses=200).now += 60
    path = recording.add(ramp(20, 5)).save(tmp_path / "a.scan")
    gscan("convert", path, "-o", tmp_path / "a.nc", "--average", "60")
    converted, read = xr.load_dataset(tmp_path / "a.nc"), gamicscan.read_means(path, 60)

    for means in converted, read:
        bounds = means[means.time.attrs["bounds"]]
        assert_near(seconds(bounds) - START, [[0, 60], [60, 120], [120, 180]], 0)
        assert list(means.ray_count) == [50, 30, 20]
        assert_near(means.n_samples, [30 * 100 + 20 * 200, 30 * 200, np.nan], 0)
    for name in "ray_count", "time_bounds", "n_samples", "VRADH":
        assert converted[name].dims == read[name].dims
        assert converted[name].attrs == read[name].attrs
    coverage = converted.time_coverage_start.item(), converted.time_coverage_end.item()
    assert coverage == (b"2018-04-03T21:25:00Z", b"2018-04-03T21:28:00Z")

    assert_near(pyart_seconds(read_cfradial(tmp_path / "a.nc")) - START, [30, 90, 150], 0)
    sweep = xradar.io.open_cfradial1_datatree(tmp_path / "a.nc")["sweep_0"]
    assert_near(seconds(sweep.time) - START, [30, 90, 150], 0)
