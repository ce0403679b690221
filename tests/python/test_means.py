"""Unfolded V through each entry point, and means over time."""

from datetime import timedelta

import gamicscan
import matplotlib
import netCDF4
import numpy as np
import pytest
import xarray as xr
from recording import START, Recording, rain_under_snow, ramp
from support import assert_near, minute_means, seconds

matplotlib.use("Agg")
pytestmark = pytest.mark.filterwarnings("ignore::gamicscan.NoteWarning")

Z, TRUE_V = rain_under_snow(180)


@pytest.fixture
def path(tmp_path):
    return Recording(rate=1).add(Z, TRUE_V, prf=500).save(tmp_path / "rain.scan")


def test_the_reader_and_pyart_unfold(path):
    stored = gamicscan.open(path).segments[0].read("V")
    assert np.mean(np.abs(stored - TRUE_V) > 7) > 0.3
    segment = gamicscan.open(path, unfold=1).segments[0]
    assert_near(segment.read("V"), TRUE_V, 0.001)
    with pytest.raises(gamicscan.ScanError, match="unfold"):
        segment.counts("V")

    radar = gamicscan.read_pyart(path, unfold=1)
    assert_near(radar.fields["VRADH"]["data"], TRUE_V, 0.001)
    assert "unfolded" in radar.fields["VRADH"]["comment"]
    assert "unfolded" in radar.metadata["history"]


@pytest.mark.parametrize("entry", [xr.open_dataset, gamicscan.open_mfdataset])
@pytest.mark.parametrize(
    "keywords", [{"unfold": 1}, {"options": {"unfold": True}, "mask_and_scale": False}]
)
def test_unfolded_v_is_saved_without_loss(entry, keywords, path, tmp_path):
    dataset = entry(path, **keywords)
    assert_near(dataset.VRADH, TRUE_V, 0.001)
    dataset.to_netcdf(tmp_path / "a.nc")
    dataset.to_zarr(tmp_path / "a.zarr", consolidated=False)
    for saved in (
        xr.load_dataset(tmp_path / "a.nc"),
        xr.open_zarr(tmp_path / "a.zarr", consolidated=False),
    ):
        np.testing.assert_array_equal(saved.VRADH, dataset.VRADH)
        assert "unfolded" in saved.VRADH.comment and "unfolded" in saved.history
    assert "unfolded" not in entry(path).VRADH.comment


def test_means_have_the_usual_names_and_survive_netcdf(path, tmp_path):
    means = gamicscan.read_means(path, 60, unfold=1, altitude=170, fill=0)
    assert_near(seconds(means.time), START + np.array([30, 90, 150]))
    assert list(means.ray_count) == [60] * 3
    assert_near(means.VRADH, minute_means(TRUE_V), 0.001)
    power = minute_means(np.nan_to_num(10 ** (Z / 10)))
    assert_near(means.DBZH, 10 * np.log10(np.where(power > 0, power, np.nan)), 0.01)
    assert (means.altitude, means.sweep_mode) == (170, "vertical_pointing")
    assert_near([means.elevation, means.nyquist_velocity], [[90], [4]])

    rays = xr.open_dataset(path, unfold=1)
    in_one_only = {"ray_count", "time_bounds", "antenna_transition"}
    assert set(means.variables) ^ set(rays.variables) == in_one_only
    for name in "DBZH", "VRADH", "DBTH", "WRADH":
        assert means[name].cell_methods.startswith("time: mean")
        assert means[name].attrs.items() > rays[name].attrs.items()
    assert "unfolded" in means.history and "60 s" in means.history
    means.to_netcdf(tmp_path / "means.nc")
    xr.testing.assert_equal(xr.load_dataset(tmp_path / "means.nc", decode_timedelta=False), means)


def test_moments_a_window_and_any_kind_of_duration(path):
    for length in 60, timedelta(minutes=1), np.timedelta64(1, "m"):
        window = {"start": "2018-04-03T21:25:49.9", "end": START + 119.9}
        means = gamicscan.read_means(path, length, {"unfold": 1}, moments="VRADH", **window)
        assert "DBZH" not in means and list(means.ray_count) == [10, 60]
        assert_near(means.VRADH[1], minute_means(TRUE_V)[1], 0.001)


def test_intervals_follow_the_settings_and_skip_a_pause():
    recording = Recording(rate=1).add(ramp(60, 5), prf=500)
    recording.now += 120
    means = gamicscan.read_means(recording.add(ramp(60, 5), prf=1000).data, 60)
    assert_near(seconds(means.time), START + np.array([30, 210]))
    assert_near(means.nyquist_velocity, [4, 8])
    assert_near(means.VRADH, -1, 0.001)


def test_what_cannot_be_averaged_is_refused(path):
    turning = {"azimuth": np.arange(120) * 3.0, "elevation": 1.0, "prf": 1000}
    mixed = Recording(rate=1).add(ramp(120, 5), **turning).add(ramp(60, 5)).data
    with pytest.raises(ValueError, match=r"(?s)group_0.*ppi.*group_1.*vertical"):
        gamicscan.read_means(mixed, 60)
    with pytest.raises(gamicscan.ScanError, match="vertical or fixed"):
        gamicscan.read_means(mixed, 60, group=0)
    assert gamicscan.read_means(mixed, 60, group=1).ray_count.sum() == 60

    with pytest.raises(ValueError, match=r"rain\.scan: there is no ray"):
        gamicscan.read_means(path, 60, end="2000-01-01")
    with pytest.raises(gamicscan.ScanError, match=r"rain\.scan"):
        gamicscan.read_means(path, 0)


@pytest.mark.parametrize("engine", ["netcdf4", "scipy"])
def test_the_bounds_are_saved_as_cf_asks(engine, path, tmp_path):
    gamicscan.read_means(path, 60).to_netcdf(tmp_path / "a.nc", engine=engine)
    with netCDF4.Dataset(tmp_path / "a.nc") as file:
        assert file["time"].bounds == "time_bounds" and not file["time_bounds"].ncattrs()
    edges = START + np.array([[0, 60], [60, 120], [120, 180]])
    assert_near(seconds(xr.load_dataset(tmp_path / "a.nc").time_bounds), edges, 0)


def test_the_bounds_hinder_nothing_that_is_done_with_means(path, tmp_path):
    means = gamicscan.read_means(path, 60, unfold=1)
    assert_near((2 * means).where(means.DBZH > -99).VRADH, 2 * minute_means(TRUE_V), 0.002)
    assert means.VRADH.plot(x="time").get_array().size == 3 * 120
    matplotlib.pyplot.close("all")

    hourly = means.resample(time="1h").mean()
    assert_near(hourly.VRADH[0], TRUE_V.mean(axis=0), 0.001)
    hourly.to_netcdf(tmp_path / "hourly.nc")

    middle = "2018-04-03T21:26"
    halves = [gamicscan.read_means(path, 60, unfold=1, **{end: middle}) for end in ("end", "start")]
    xr.testing.assert_identical(xr.concat(halves, "time"), means)
    means.to_zarr(tmp_path / "a.zarr", consolidated=False)
    saved = xr.open_zarr(tmp_path / "a.zarr", consolidated=False)
    np.testing.assert_array_equal(saved.time_bounds, means.time_bounds)
