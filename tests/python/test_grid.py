"""gamicscan.read_grid."""

import gamicscan
import numpy as np
import pytest
import xarray as xr
from recording import POSITION, START, Recording, three_settings
from support import assert_near, scan, seconds
from test_convert_grid import three_settings_on_a_grid

pytestmark = pytest.mark.filterwarnings("error::gamicscan.DamageWarning")


def test_a_storm_whose_settings_change_is_one_array(tmp_path):
    grid = gamicscan.read_grid(bytes(three_settings().data), 60)
    assert_near(grid.DBZH, three_settings_on_a_grid(), 0.01)
    assert_near(seconds(grid.time), START + 30 + 60 * np.arange(8))
    assert_near(seconds(grid.time_bounds[2]), [START + 120, START + 180])
    assert list(grid.ray_count) == [60, 60, 0] * 2 + [60, 60]
    assert_near(grid.nyquist_velocity, [10] * 3 + [16] * 3 + [10] * 2)
    assert set(grid.data_vars) >= {"DBZH", "DBTH", "VRADH", "WRADH"}
    assert "field_folds" not in grid.VRADH.attrs and grid.scan_type == "vertical"

    grid.to_netcdf(tmp_path / "a.nc")
    xr.testing.assert_equal(xr.load_dataset(tmp_path / "a.nc").DBZH, grid.DBZH)


def test_cells_times_and_moments_can_be_chosen():
    window = {"start": START + 180, "end": "2018-04-03T21:30"}
    minute = np.timedelta64(1, "m")
    grid = gamicscan.read_grid(
        bytes(three_settings().data), minute, metres=500, moments="v", **window
    )
    assert_near(grid.range, [250, 750, 1250, 1750])
    assert (grid.range.meters_to_center_of_first_gate, grid.range.meters_between_gates) == (
        250,
        500,
    )
    assert_near(grid.VRADH, np.full((2, 4), -3), 0.01)
    assert "DBZH" not in grid and grid.VRADH.fold_limit_upper == 16


@pytest.mark.parametrize("metres", [0, -1, np.nan, 25])
def test_narrower_cells_are_refused(metres):
    with pytest.raises((ValueError, gamicscan.ScanError), match=r"above 0|widest gates"):
        gamicscan.read_grid(bytes(three_settings().data), 60, metres=metres)


def test_a_wandering_position_is_one_site():
    recording = Recording()
    for step in range(3):
        position = POSITION[0] + 1e-5 * step, *POSITION[1:]
        recording.add(np.full((360, 4), 20.0), position=position)
    assert gamicscan.read_grid(bytes(recording.data), 60).latitude.item() == POSITION[0]


def test_what_is_left_out_or_lost_is_warned_of():
    tilted = Recording().add(np.full((60, 4), 20.0)).add(np.full((60, 8), 50.0), elevation=30)
    with pytest.warns(gamicscan.DamageWarning, match="segment 1 is left out"):
        assert gamicscan.read_grid(bytes(tilted.data), 60).ray_count.sum() == 60
    with pytest.warns(gamicscan.DamageWarning, match="block"):
        gamicscan.read_grid(scan("damaged"), 60)


def test_the_american_spelling_is_pointed_to_ours():
    with pytest.raises(TypeError, match="metres="):
        gamicscan.read_grid(bytes(three_settings().data), 60, meters=100)


def test_a_calibration_may_be_a_list_and_must_be_plausible():
    data = bytes(Recording().add(np.full((6, 4), -35.0), dbz0=-70).data)
    # The gates' centres are 32, 22, 18 and 15 dB nearer than 1 km.
    grid = gamicscan.read_grid(data, 60, min_snr=3, dbz0=[-18, 0, 0, 0])
    assert_near(grid.DBZH, [[-35, -35, np.nan, np.nan]], 0.01)
    with pytest.raises(gamicscan.ScanError, match=r"given dbz0 is 18.*min_z_1km"):
        gamicscan.read_grid(data, 60, min_snr=3, dbz0=18)
