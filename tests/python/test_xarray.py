import pickle
import shutil

import gamicscan
import numpy as np
import pytest
import xarray as xr
from dask.distributed import Client, LocalCluster
from support import Truth, assert_near, scan, seconds


def check(dataset, truth):
    for name, values in truth.exported.items():
        assert dataset[name].dims == ("time", "range")
        assert_near(dataset[name], values)
    truth.check_times(seconds(dataset.time))
    assert_near(dataset.range, truth.range)
    assert_near(dataset.azimuth, truth.azimuth)
    assert_near(dataset.nyquist_velocity, truth.nyquist)


@pytest.mark.parametrize("name", ["zenith", "ppi", "iq16", "angles_only"])
def test_a_dataset_has_every_value(name):
    with xr.open_dataset(scan(name), engine="gamicscan") as dataset:
        check(dataset, Truth(name))


def test_attributes_options_and_netcdf_output(tmp_path):
    options = {"flip_velocity": 1, "fill": 0}
    dataset = xr.open_dataset(scan("zenith"), drop_variables=["SNRH"], options=options)
    assert dataset.DBZH.attrs["standard_name"] == "equivalent_reflectivity_factor"
    assert (dataset.VRADH.units, dataset.scan_type, dataset.longitude) == (
        "m/s",
        "vertical",
        -87.706,
    )
    assert "SNRH" not in dataset and "flip_velocity=1 (option)" in dataset.history
    dataset.to_netcdf(tmp_path / "copy.nc")
    assert_near(xr.load_dataset(tmp_path / "copy.nc").VRADH, -Truth("zenith").moments["V"])


def test_only_what_is_indexed_is_read(monkeypatch):
    windows, read = [], gamicscan.Segment.read

    def spy(segment, name, rays, **more):
        windows.append((name, rays))
        return read(segment, name, rays, **more)

    monkeypatch.setattr(gamicscan.Segment, "read", spy)
    dataset = xr.open_dataset(scan("zenith"), engine="gamicscan")
    assert windows == []
    dataset.DBZH.isel(time=[5, 6, 2000]).load()
    assert windows == [("Z", range(5, 7)), ("Z", range(2000, 2001))]


def test_any_indexing_works_across_joined_segments():
    expected = xr.DataArray(Truth("changing", [1, 2, 3, 5]).moments["V"], dims=("time", "range"))
    lazy = xr.open_dataset(scan("changing"), group=0, cache=False).VRADH
    for time in 20, -1, slice(10, 50), slice(None, None, -7), slice(3, 3), [40, 3, 3, 17]:
        for gate in 2, slice(None), slice(1, 9, 3), [5, 0]:
            got, wanted = (each.isel(time=time, range=gate).values for each in (lazy, expected))
            assert got.shape == wanted.shape
            assert_near(got, wanted)


def test_the_caller_chooses_where_settings_differ():
    with pytest.raises(
        ValueError, match=r"(?s)open_datatree.*group_1: segments \[4\], 16 rays of 33 gates"
    ):
        xr.open_dataset(scan("changing"))
    with pytest.raises(ValueError, match="no group_2"):
        xr.open_dataset(scan("changing"), group=2)
    check(xr.open_dataset(scan("changing"), group="group_1"), Truth("changing", [4]))
    with xr.open_datatree(scan("changing"), engine="gamicscan") as tree:
        assert list(tree) == ["group_0", "group_1"]
        check(tree["group_0"], Truth("changing", [1, 2, 3, 5]))


def test_nothing_is_dropped_silently():
    with pytest.warns(gamicscan.DamageWarning) as caught:
        dataset = xr.open_dataset(scan("damaged"), group=0)
    assert any("8 rays of segment 0" in str(each.message) for each in caught)
    check(dataset, Truth("damaged"))
    with pytest.raises(gamicscan.ScanError, match="ucSDP"):
        xr.open_dataset(scan("unsupported"))


def test_a_pickle_is_small_and_notices_another_file(tmp_path):
    path = shutil.copy(scan("zenith"), tmp_path / "a.scan")
    with xr.open_dataset(path) as dataset:
        pickled = pickle.dumps(dataset.DBZH.variable)
    assert len(pickled) < 3000
    assert_near(pickle.loads(pickled), Truth("zenith").moments["Z"])
    xr.open_dataset(path).close()
    shutil.copy(scan("pattern"), path)
    with pytest.raises(gamicscan.FileError, match="no longer"):
        pickle.loads(pickled).load()


def test_a_campaign_on_worker_processes_indexes_each_file_once(tmp_path):
    whole, truth = scan("zenith").read_bytes(), Truth("zenith")
    blocks = gamicscan.open(whole).blocks
    (tmp_path / "a.scan").write_bytes(whole[: blocks[20].offset])
    (tmp_path / "b.scan").write_bytes(whole[: blocks[1].offset] + whole[blocks[20].offset :])

    def record_opens():
        from gamicscan import _shared

        reader, _shared.opened = _shared.Reader, []
        _shared.Reader = lambda path, options: _shared.opened.append(path) or reader(path, options)

    local = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": tmp_path}
    with (
        LocalCluster(n_workers=2, threads_per_worker=2, processes=True, **local) as cluster,
        Client(cluster) as client,
    ):
        client.run(record_opens)
        campaign = xr.open_mfdataset(
            str(tmp_path / "*.scan"), engine="gamicscan", chunks={"time": 50}
        )
        assert campaign.DBZH.data.npartitions == 46
        assert_near(campaign.DBZH.compute(), truth.moments["Z"])
        assert_near(campaign.VRADH.mean("time").compute(), np.nanmean(truth.moments["V"], axis=0))
        opened = client.run(lambda: __import__("gamicscan")._shared.opened).values()
    assert all(len(paths) == len(set(paths)) for paths in opened)
    assert len({path for paths in opened for path in paths}) == 2
