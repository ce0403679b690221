"""gscan convert, the xarray engine and read_pyart describe a file alike."""

import gamicscan
import netCDF4
import numpy as np
import pytest
import xarray as xr
from recording import Recording, ramp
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
