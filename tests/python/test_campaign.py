"""Several files as one dataset."""

import io

import gamicscan
import numpy as np
import pytest
import xarray as xr
from recording import START, Recording, ramp
from support import ROOT, assert_near, code_blocks, scan, seconds

pytestmark = pytest.mark.filterwarnings("error", "ignore::gamicscan.NoteWarning")


def consecutive_files(folder, starts, rays):
    """Each is named so that the order of names is not that of time."""
    z = ramp(rays * len(starts), 5)
    for index, start in enumerate(starts):
        part = z[index * rays : (index + 1) * rays]
        Recording(START + start).add(part).save(folder / f"simulated_{9 - index}.scan")
    return z


def test_the_documented_call_gives_one_increasing_axis(tmp_path, monkeypatch):
    (tmp_path / "samples").mkdir()
    # Whole seconds in the headers hide these fractions, so each file's times are off differently.
    starts = 0.1 + np.arange(4) * 62 / 6
    z = consecutive_files(tmp_path / "samples", starts, 62)
    alone = [xr.open_dataset(path).time.values for path in sorted(tmp_path.glob("*/*"))[::-1]]
    assert (np.diff(np.concatenate(alone)) <= np.timedelta64(0, "s")).any()

    monkeypatch.chdir(tmp_path)
    (code,) = [each for each in code_blocks("python.md", "python") if "open_mfdataset" in each]
    names = {}
    exec(code, names)
    with names["campaign"] as campaign:
        assert (np.diff(campaign.time) > np.timedelta64(0, "s")).all()
        assert_near(seconds(campaign.time), START + 0.1 + np.arange(len(z)) / 6, 1)
        assert np.mean(campaign.time.values == np.concatenate(alone)) > 0.9
        assert campaign.DBZH.chunks and campaign.latitude.ndim == 0
        assert_near(campaign.DBZH, z, 0.002)
        campaign.to_netcdf("campaign.nc", format="NETCDF3_64BIT", engine="scipy")
        np.testing.assert_array_equal(xr.load_dataset("campaign.nc").time, campaign.time)

    monkeypatch.chdir(ROOT)
    exec(code, names)
    assert names["campaign"].sizes == {"time": 900, "range": 200}


def test_a_radar_that_moved_has_a_position_for_each_ray():
    here = Recording().add(ramp(12, 5))
    there = Recording(START + 9000).add(ramp(6, 5), position=(35, -86, 200))
    campaign = gamicscan.open_mfdataset([there.data, here.data])
    assert_near(campaign.latitude, [34.712] * 12 + [35] * 6)


def test_files_that_do_not_follow_each_other_are_refused(tmp_path):
    first = Recording().add(ramp(120, 5)).data
    refused = {
        "overlap by 9": [first, Recording(START + 10).add(ramp(120, 5)).data],
        "overlap by 0": [Recording().add(ramp(3, 5)).data] * 2,
        "different gates": [first, Recording(START + 100).add(ramp(6, 7)).data],
        "goes back": [scan("backwards")],
    }
    for words, sources in refused.items():
        with pytest.raises(ValueError, match=words):
            gamicscan.open_mfdataset(sources)
    with pytest.raises(FileNotFoundError, match="no file matches"):
        gamicscan.open_mfdataset(tmp_path / "*.scan")
    with pytest.raises(TypeError, match="decode_times"):
        gamicscan.open_mfdataset([first], decode_times=False)
    with pytest.raises(ValueError, match="time cannot be dropped"):
        gamicscan.open_mfdataset([first], drop_variables="time")


def test_counts_on_different_scales_are_not_joined():
    sources = [
        Recording(START + start).add(ramp(12, 5), -3.0, prf=prf).data
        for start, prf in [(0, 1250), (10, 500)]
    ]
    with pytest.raises(ValueError, match="VRADH on different scales"):
        gamicscan.open_mfdataset(sources, mask_and_scale=False)

    stored = gamicscan.open_mfdataset(sources, mask_and_scale={"DBZH": False})
    assert stored.DBZH.dtype == np.int32
    assert_near(xr.decode_cf(stored[["DBZH"]]).DBZH, np.tile(ramp(12, 5), (2, 1)), 0.002)
    assert_near(stored.VRADH, -3, 0.001)


def test_the_attributes_speak_of_every_file(tmp_path):
    Recording().add(ramp(12, 5)).save(tmp_path / "a.scan")
    turning = {"azimuth": np.arange(120) * 3.0, "elevation": 1.0}
    later = Recording(START + 100).add(ramp(120, 5), **turning)
    (tmp_path / "b.scan").write_bytes(later.data[:-20])
    with pytest.warns(gamicscan.DamageWarning):
        campaign = gamicscan.open_mfdataset(tmp_path / "*.scan")

    of_a, of_b = campaign.history.split("\nb.scan: ")
    assert of_a.startswith("a.scan: ") and "cut short" not in of_a and "cut short" in of_b
    assert (campaign.scan_type, campaign.Conventions) == ("ppi,vertical", "CF-1.8")


def test_one_file_in_memory_needs_no_list():
    content = Recording().add(ramp(12, 5)).data
    for source in content, bytes(content), io.BytesIO(content):
        assert_near(gamicscan.open_mfdataset(source).DBZH, ramp(12, 5), 0.002)


@pytest.mark.parametrize("gates", [5, 400])
def test_xarrays_own_call_joins_files_that_do_not_overlap_and_warns_of_nothing(tmp_path, gates):
    z = ramp(20_010, gates)
    Recording().add(z, per_block=600).save(tmp_path / "a.scan")
    Recording(START + 4000).add(z[:6]).save(tmp_path / "b.scan")
    campaign = xr.open_mfdataset(
        str(tmp_path / "*.scan"), engine="gamicscan", chunks={"time": 20_000}, options="threads=1"
    )
    assert campaign.chunks["time"] == (20_000, 10, 6)
    assert_near(campaign.DBZH[-16:], np.concatenate([z[-10:], z[:6]]), 0.002)


def test_every_variable_is_chunked_alike_so_that_map_blocks_works(tmp_path):
    z = ramp(10_010, 5)
    path = Recording().add(z, per_block=600).save(tmp_path / "a.scan")
    dataset = xr.open_dataset(path, chunks={})
    assert dataset.chunks["time"] == (10_000, 10)
    assert_near(dataset.DBZH.map_blocks(lambda block: block + 1), z + 1, 0.002)

    # A position that differs between the files becomes one more variable along time.
    elsewhere = Recording(START + 4000).add(z[:6], position=(35, -86, 200))
    campaign = gamicscan.open_mfdataset([path, elsewhere.data])
    assert campaign.latitude.dims == ("time",)
    assert campaign.chunks["time"] == (10_000, 10, 6)


def test_a_mode_that_differs_between_files_can_be_chunked_and_saved(tmp_path):
    staring = Recording().add(ramp(12, 5))
    turning = Recording(START + 100).add(ramp(120, 5), azimuth=np.arange(120) * 3.0, elevation=1.0)
    campaign = gamicscan.open_mfdataset([staring.data, turning.data]).chunk("auto")
    campaign.to_netcdf(tmp_path / "a.nc", engine="scipy")
    modes = xr.load_dataset(tmp_path / "a.nc").sweep_mode.values
    assert list(modes) == ["vertical_pointing"] * 12 + ["azimuth_surveillance"] * 120
