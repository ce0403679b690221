import gzip
import io
import pickle
import shutil
from types import SimpleNamespace

import cftime
import fsspec
import gamicscan
import netCDF4
import numpy as np
import pytest
import xarray as xr
from dask.distributed import Client, LocalCluster
from gamicscan.xarray_backend import ScanBackend
from recording import START, Recording, ramp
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
    del dataset
    shutil.copy(scan("pattern"), path)
    with pytest.raises(gamicscan.FileError, match="no longer") as raised:
        pickle.loads(pickled).load()
    assert raised.value.status == -15


def test_worker_processes_share_a_reader_among_chunks_and_keep_no_cache(tmp_path):
    whole, truth = scan("zenith").read_bytes(), Truth("zenith")
    blocks = gamicscan.open(whole).blocks
    (tmp_path / "a.scan").write_bytes(whole[: blocks[20].offset])
    (tmp_path / "b.scan").write_bytes(whole[: blocks[1].offset] + whole[blocks[20].offset :])

    def record_opens():
        from gamicscan import _shared

        reader, _shared.opened = _shared.Reader, []

        def spy(path, options, label):
            _shared.opened.append((path, options))
            return reader(path, options, label=label)

        _shared.Reader = spy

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
        opened = client.run(lambda: __import__("gamicscan")._shared.opened).values()
        assert all(len(each) == len(set(each)) for each in opened)
        assert len({path for each in opened for path, _ in each}) == 2

        assert_near(campaign.VRADH.mean("time").compute(), np.nanmean(truth.moments["V"], axis=0))
        client.submit(lambda: xr.open_dataset(tmp_path / "a.scan").close()).result()
        opened = client.run(lambda: __import__("gamicscan")._shared.opened).values()
    assert all(options.endswith("cache_bytes=0") for each in opened for _, options in each)


@pytest.mark.parametrize("format", ["NETCDF3_CLASSIC", "NETCDF4_CLASSIC", "NETCDF4"])
def test_an_hour_of_times_survives_netcdf(format, tmp_path):
    dataset = xr.open_dataset(bytes(Recording().add(ramp(21_600, 2), per_block=600).data))
    dataset.to_netcdf(tmp_path / "hour.nc", format=format)
    xr.testing.assert_equal(xr.load_dataset(tmp_path / "hour.nc", decode_timedelta=False), dataset)


def test_appending_to_zarr_after_a_single_ray_keeps_the_times(tmp_path):
    first = xr.open_dataset(bytes(Recording().add(ramp(1, 4)).data))
    later = xr.open_dataset(bytes(Recording(START + 30 * 86_400.01).add(ramp(50, 4)).data))
    first.to_zarr(tmp_path / "store", consolidated=False)
    later.to_zarr(tmp_path / "store", consolidated=False, append_dim="time")
    stored = xr.open_zarr(tmp_path / "store", consolidated=False)
    np.testing.assert_array_equal(stored.time, np.concatenate([first.time, later.time]))
    assert_near(stored.DBZH[1:], ramp(50, 4), 0.002)


def as_tree_node(source, **keywords):
    return xr.open_datatree(source, **keywords)["group_0"].to_dataset()


def as_group(source, **keywords):
    return xr.open_groups(source, **keywords)["/group_0"]


WAYS = [xr.open_dataset, as_tree_node, as_group]


@pytest.mark.filterwarnings("ignore:Usage of 'use_cftime'")
@pytest.mark.parametrize("way", WAYS)
def test_the_decoding_keywords_are_honoured(way):
    path, truth = scan("ppi"), Truth("ppi")
    usual = way(path, decode_coords="all", concat_characters=False)
    check(usual, truth)

    undecoded = way(path, decode_times=False)
    assert undecoded.time.dtype == np.float64
    np.testing.assert_array_equal(xr.decode_cf(undecoded[["time"]]).time, usual.time)

    calendar = way(path, use_cftime=True).time.values
    assert isinstance(calendar[0], cftime.datetime)
    np.testing.assert_array_equal(
        [np.datetime64(each.isoformat()) for each in calendar], usual.time
    )

    packed = way(path, mask_and_scale=False)
    assert_near(packed.DBZH, np.nan_to_num((truth.moments["Z"] + 32) * 2))
    assert (packed.DBZH.dtype, packed.DBZH.scale_factor) == (np.int32, 0.5)
    check(xr.decode_cf(packed, decode_timedelta=False), truth)
    partly = way(path, mask_and_scale={"VRADH": False})
    assert (partly.DBZH.dtype, partly.VRADH.dtype) == (np.float32, np.int32)

    plain = way(path, decode_coords=False)
    assert set(plain.coords) == {"time", "range"}
    assert set(xr.decode_cf(plain, decode_timedelta=False).coords) == set(usual.coords)

    assert usual.prt.dtype == way(path, decode_timedelta=False).prt.dtype == np.float64
    assert way(path, decode_timedelta=True).prt[0] == np.timedelta64(800, "us")

    dropped = way(path, drop_variables=np.array(["DBTH", "azimuth", "KDP"]))
    assert set(usual.variables) - set(dropped.variables) == {"DBTH", "azimuth"}


def test_a_moment_whose_scale_changes_has_no_counts():
    stored = xr.open_dataset(scan("changing"), group=0, decode_cf=False)
    assert (stored.DBZH.dtype, stored.VRADH.dtype) == (np.int32, np.float32)
    check(xr.decode_cf(stored, decode_timedelta=False), Truth("changing", [1, 2, 3, 5]))


def test_the_root_and_a_group_of_a_tree():
    check(xr.open_dataset(scan("ppi"), group="/"), Truth("ppi"))
    assert list(xr.open_datatree(scan("changing"), group="/")) == ["group_0", "group_1"]
    for group in 1, "group_1", "/group_1":
        with xr.open_datatree(scan("changing"), group=group) as tree:
            assert not tree.children
            check(tree, Truth("changing", [4]))
    with pytest.raises(ValueError, match="no group_2"):
        xr.open_groups(scan("changing"), group=2)


def test_bytes_and_file_objects_open_in_every_way(tmp_path):
    path, truth = scan("ppi"), Truth("ppi")
    content = path.read_bytes()
    fsspec.filesystem("memory").pipe("ppi", content)
    with path.open("rb") as file, fsspec.open("memory://ppi") as remote:
        file.seek(100)
        in_memory = content, bytearray(content), memoryview(content), gzip.compress(content)
        for source in *in_memory, io.BytesIO(content), file, remote, fsspec.open(path):
            for way in WAYS:
                check(way(source, engine="gamicscan"), truth)
            assert_near(gamicscan.open(source).segments[0].read("Z"), truth.moments["Z"])
            assert_near(gamicscan.read_pyart(source).fields["DBZH"]["data"], truth.moments["Z"])
        assert file.tell() == 100
        lazy = xr.open_dataset(remote, chunks={})
    check(pickle.loads(pickle.dumps(lazy)), truth)

    with path.open() as text, pytest.raises(TypeError, match="rb"):
        xr.open_dataset(text, engine="gamicscan")
    with pytest.raises(TypeError, match="not a list"):
        gamicscan.open([path])
    with pytest.raises(ValueError, match="did not find a match"):
        xr.open_dataset(b"<html>" * 100)
    check(xr.open_dataset(shutil.copy(path, tmp_path / "Münster 雷.scan")), truth)


def test_guessing_the_engine_spoils_nothing(tmp_path):
    xr.Dataset({"a": ("x", [1, 2])}).to_netcdf(tmp_path / "other.nc")
    with netCDF4.Dataset(tmp_path / "other.nc") as other:
        assert xr.open_dataset(xr.backends.NetCDF4DataStore(other)).a.sum() == 3

    stream = SimpleNamespace(read=io.BytesIO(scan("ppi").read_bytes()).read)
    assert not ScanBackend().guess_can_open(stream)
    check(xr.open_dataset(stream, engine="gamicscan"), Truth("ppi"))

    unopened = fsspec.open(scan("ppi"))
    with unopened as file:
        check(xr.open_dataset(unopened), Truth("ppi"))
        assert not file.closed


def test_thousands_of_segments_make_one_array():
    recording, z = Recording(), ramp(6000, 3)
    for second in range(2000):
        recording.add(z[3 * second : 3 * second + 3], pulse_width=0.5 + second * 1e-4)
    dataset = xr.open_dataset(bytes(recording.data))
    assert_near(dataset.DBZH[::7], z[::7], 0.002)
    assert_near(dataset.pulse_width * 1e6, np.repeat(0.5 + np.arange(2000) * 1e-4, 3), 1e-9)
    radar = gamicscan.read_pyart(recording.data)
    assert radar.nsweeps == 1
    assert_near(radar.fields["DBZH"]["data"], z, 0.002)


@pytest.mark.filterwarnings("error", "ignore::gamicscan.NoteWarning")
def test_a_mode_that_changes_hinders_neither_dask_nor_netcdf(tmp_path):
    z, aim = ramp(240, 8), {"azimuth": np.arange(240) * 3.0, "elevation": np.repeat([1, 90], 120)}
    dataset = xr.open_dataset(Recording().add(z, **aim).save(tmp_path / "a.scan"), chunks="auto")
    dataset.to_netcdf(tmp_path / "a.nc", format="NETCDF3_CLASSIC")
    modes = xr.load_dataset(tmp_path / "a.nc").sweep_mode
    assert list(modes.values[60::120]) == ["azimuth_surveillance", "vertical_pointing"]

    coarse = dataset.drop_vars(["sweep_mode", "prt_mode"]).coarsen(time=6).mean()
    assert_near(coarse.DBZH, z.reshape(40, 6, 8).mean(axis=1), 0.002)
