"""The options that correct a file, and the notes that ask for them, through each entry point."""

import warnings

import gamicscan
import numpy as np
import pytest
import xarray as xr
from recording import START, Recording, ramp
from support import Truth, assert_near, pyart_seconds, scan, seconds


def through_the_reader(source, **options):
    segment = gamicscan.open(source, **options).segments[0]
    keys = {key: segment.params[key] for key in ("latitude", "longitude", "altitude", "scan_type")}
    fields = "time", "azimuth", "elevation", "antenna_transition"
    return keys | {name: segment.ray_field(name) for name in fields} | {"WRADH": segment.read("W")}


def through_pyart(source, **options):
    radar = gamicscan.read_pyart(source, **options)
    names = "latitude", "longitude", "altitude", "azimuth", "elevation", "antenna_transition"
    return {name: getattr(radar, name)["data"] for name in names} | {
        "time": pyart_seconds(radar),
        "scan_type": {"vpt": "vertical", "other": "fixed"}.get(radar.scan_type, radar.scan_type),
        "WRADH": radar.fields["WRADH"]["data"],
    }


def contents(dataset):
    return {**dataset.variables, "time": seconds(dataset.time), "scan_type": dataset.scan_type}


def through_a_dataset(source, **options):
    return contents(xr.open_dataset(source, options=options))


def through_a_tree(source, **options):
    return contents(xr.open_datatree(source, options=options)["group_0"])


def through_a_campaign(source, **options):
    return contents(gamicscan.open_mfdataset([source], options=options))


EXPORTS = [through_pyart, through_a_dataset, through_a_tree, through_a_campaign]
EVERY_WAY = [through_the_reader, *EXPORTS]


@pytest.mark.filterwarnings("ignore::gamicscan.NoteWarning")
@pytest.mark.parametrize("way", EVERY_WAY)
def test_options_replace_what_the_file_says(way):
    content = bytes(Recording().add(ramp(60, 4), elevation=0, position=(0, 0, 0)).data)
    given = {"latitude": 35.5, "longitude": -86.25, "altitude": 300, "elevation": 90, "azimuth": 12}
    found = way(content, **given, time_offset=-21_600)
    for name, value in given.items():
        assert_near(found[name], value)
    assert_near(found["time"], START - 21_600 + np.arange(60) / 6, 1)
    assert found["scan_type"] == "vertical"
    assert way(content, scan_type="vertical")["scan_type"] == "vertical"

    # The fixture's dual PRF triples the Nyquist velocity.
    extended = way(scan("ppi"), width_scale="extended")["WRADH"]
    assert_near(extended, 3 * Truth("ppi").moments["W"])

    drifting = Recording().add(ramp(6, 4)).add(ramp(6, 4), pulse_width=0.6)
    assert way(bytes(drifting.data), join=True)["WRADH"].shape == (12, 4)


@pytest.mark.parametrize("way", EVERY_WAY)
def test_rays_off_the_zenith_are_marked(way):
    elevation = np.where(np.arange(600) == 100, 3.0, 90.0)
    found = way(bytes(Recording().add(ramp(600, 4), elevation=elevation).data))
    assert found["scan_type"] == "vertical"
    assert_near(found["antenna_transition"], elevation != 90)


def warnings_of(way, *arguments, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        found = way(*arguments, **options)
    ours = gamicscan.NoteWarning, gamicscan.DamageWarning
    return found, [each for each in caught if issubclass(each.category, ours)]


@pytest.mark.parametrize("stored", [0, -999])
@pytest.mark.parametrize("way", EXPORTS)
def test_the_notes_that_bear_on_values_are_one_warning(way, stored):
    rain = 25 + ramp(600, 100) / 10
    content = bytes(Recording().add(rain, v=6.0, position=(stored, stored, 0)).data)
    found, (warning,) = warnings_of(way, content)
    assert warning.category is gamicscan.NoteWarning
    assert "latitude" in str(warning.message) and "flip_velocity" in str(warning.message)
    assert warning.filename == __file__
    assert np.isnan(found["latitude"]) and np.isnan(found["longitude"])

    corrections = {"latitude": 35, "longitude": -87, "altitude": 200, "flip_velocity": 1}
    assert warnings_of(way, content, **corrections)[1] == []
