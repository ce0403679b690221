"""gscan convert --grid, as the readers of each format see it."""

import netCDF4
import numpy as np
import pyart
import pytest
import xradar
from recording import START, Recording, three_settings
from support import assert_near, gscan, pyart_seconds, scan

NAMES = {"nc": ("DBZH", "VRADH"), "uf": ("reflectivity", "velocity")}


def convert(recording, folder, extension, *flags, expect=0):
    source, output = recording.save(folder / "a.scan"), folder / f"a.{extension}"
    return output, gscan("convert", source, "-o", output, *flags, expect=expect)


def three_settings_on_a_grid():
    """Z of each minute and gate: the pauses are empty, and so are the gates beyond the first 40."""
    z = np.full((8, 80), np.nan)
    z[0:2, :40], z[3:5, :40], z[6:8] = 20, 25, 30
    return z


@pytest.mark.parametrize("extension", NAMES)
def test_a_storm_whose_settings_change_makes_one_file(extension, tmp_path):
    output, done = convert(three_settings(), tmp_path, extension, "--grid", "60")
    assert done.stdout.split() == [str(output)]
    radar, z = pyart.io.read(output), three_settings_on_a_grid()
    assert_near(radar.fields[NAMES[extension][0]]["data"], z, 0.01)
    assert_near(radar.fields[NAMES[extension][1]]["data"], z * 0 - 3, 0.01)
    assert_near(pyart_seconds(radar), START + 30 + 60 * np.arange(8))
    assert radar.nsweeps == 1


def test_cfradial_describes_its_cells_and_intervals(tmp_path):
    output, _ = convert(three_settings(), tmp_path, "nc", "--grid", "60,200")
    with netCDF4.Dataset(output) as data:
        assert_near(data["range"][:], 100 + 200 * np.arange(20))
        assert data["range"].meters_to_center_of_first_gate == 100
        assert data["range"].meters_between_gates == 200
        assert list(data["ray_count"][:]) == [60, 60, 0] * 2 + [60, 60]
        assert_near(data["time_bounds"][2], [120, 180])
        assert data["DBZH"].cell_methods.startswith("range: time: mean")
        assert "60 s on one grid" in data.history
    sweep = xradar.io.open_cfradial1_datatree(output, first_dim="time")["sweep_0"]
    assert_near(sweep.DBZH, three_settings_on_a_grid()[:, ::4], 0.01)


def test_a_moment_that_the_first_segment_lacks_is_there(tmp_path):
    joined = tmp_path / "a.scan"
    early = Recording(START - 120).add(np.full((60, 21), 20.0))
    joined.write_bytes(early.data + scan("pattern").read_bytes())
    for flags in [], ["--moments", "SNR"]:
        gscan("convert", joined, "-o", tmp_path / "a.nc", "--grid", "60", "--force", *flags)
        with netCDF4.Dataset(tmp_path / "a.nc") as data:
            assert data["SNRH"][0].count() == 0 and data["SNRH"][-1].count() > 0


@pytest.mark.parametrize(
    "flags, code, words",
    [
        (["--grid", "60,25"], 1, "widest gates, 50 m"),
        (["--grid", "60,"], 2, "SECONDS,METRES"),
        (["--grid", "60", "--average", "60"], 2, "cannot be used with"),
        (["--grid", "60", "--moments", "SNR"], 1, "SNR"),
        (["--grid", "60", "--start", "2019-01-01"], 1, "the file runs from"),
    ],
)
def test_what_makes_no_grid_is_refused(flags, code, words, tmp_path):
    output, done = convert(three_settings(), tmp_path, "nc", *flags, expect=code)
    assert words in done.stderr and not output.exists()


def test_a_tilted_segment_is_left_out_with_a_warning(tmp_path):
    recording = Recording().add(np.full((60, 4), 20.0)).add(np.full((60, 8), 50.0), elevation=30)
    output, done = convert(recording, tmp_path, "nc", "--grid", "60")
    assert "segment 1 is left out" in done.stderr
    assert_near(pyart.io.read(output).fields["DBZH"]["data"], np.full((1, 4), 20), 0.01)
