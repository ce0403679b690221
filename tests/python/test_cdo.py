"""What is saved from xarray keeps its times and ranges in CDO."""

import gamicscan
import numpy as np
import pytest
import xarray as xr
from recording import START, Recording, ramp
from support import assert_near, gscan, need, run, seconds


@pytest.fixture
def source(tmp_path):
    return Recording(START + 0.5, rate=1).add(ramp(240, 4)).save(tmp_path / "a.scan")


def after_cdo(dataset, operator, folder):
    need("cdo")
    dataset.to_netcdf(folder / "in.nc")
    run("cdo", operator, folder / "in.nc", folder / "out.nc")
    return xr.load_dataset(folder / "out.nc")


def test_saved_means_count_seconds_and_come_back_whole(source, tmp_path):
    means = gamicscan.read_means(source, 60)
    means.to_netcdf(tmp_path / "a.nc")
    stored = xr.load_dataset(tmp_path / "a.nc", decode_cf=False)
    assert stored.time.units.startswith("seconds since 2018-04-03")
    assert stored.time_bounds[0].values.tolist() == [77_100, 77_160]
    assert "latitude" not in stored.DBZH.attrs["coordinates"]
    xr.testing.assert_equal(xr.load_dataset(tmp_path / "a.nc"), means)


def test_cdo_keeps_the_times_and_ranges_of_means(source, tmp_path):
    result = after_cdo(gamicscan.read_means(source, 60), "timselmean,2", tmp_path)
    assert_near(seconds(result.time), START + np.array([60, 180]))
    assert result.DBZH.range.values.tolist() == [25, 75, 125, 175]


def test_cdo_keeps_the_times_and_ranges_of_a_grid(source, tmp_path):
    saved = after_cdo(gamicscan.read_grid(source, 60, metres=100), "timselmean,2", tmp_path)
    gscan("convert", source, "-o", tmp_path / "grid.nc", "--grid", "60,100")
    run("cdo", "timselmean,2", tmp_path / "grid.nc", tmp_path / "converted.nc")
    for result in saved, xr.load_dataset(tmp_path / "converted.nc"):
        assert_near(seconds(result.time), START + np.array([60, 180]))
        assert result.DBZH.range.values.tolist() == [50, 150]


def test_cdo_takes_rays_as_the_manual_advises(source, tmp_path):
    rays = xr.load_dataset(source)
    rays.time.encoding["units"] = "seconds since 2018-04-03"
    rays["linear"] = 10 ** (rays.DBZH / 10)
    result = after_cdo(rays.reset_coords(["latitude", "longitude"]), "copy", tmp_path)
    assert_near(seconds(result.time), START + 0.5 + np.arange(240), 1.5)
    assert result.linear.range.values.tolist() == [25, 75, 125, 175]
