"""How files are named, found, held and let go."""

import gc
import gzip
import os
import pickle
import shutil
import sys
from functools import partial
from pathlib import Path

import gamicscan
import netCDF4
import numpy as np
import pytest
import xarray as xr
from recording import START, Recording, ramp
from support import Truth, assert_near, scan

Z = ramp(12, 5)
EXPORTS = [
    partial(gamicscan.read_means, seconds=60),
    xr.open_dataset,
    xr.load_dataset,
    xr.open_datatree,
    xr.open_mfdataset,
    gamicscan.open_mfdataset,
    gamicscan.read_pyart,
]
on_linux = pytest.mark.skipif(
    sys.platform != "linux", reason="it needs /proc, or any byte in a name"
)


def open_files(folder):
    links = (os.readlink(each) for each in Path("/proc/self/fd").iterdir() if each.is_symlink())
    return [link for link in links if link.startswith(str(folder.resolve()))]


@pytest.mark.parametrize("entry", EXPORTS)
@pytest.mark.parametrize(
    "content",
    [
        lambda: b"",
        lambda: b"<html>" * 100,
        lambda: Recording().add(ramp(0, 5)).data,
        lambda: scan("unsupported").read_bytes(),
    ],
    ids=["empty", "web page", "no rays", "unsupported"],
)
def test_a_refusal_names_the_file_once(entry, content, tmp_path):
    path = tmp_path / "bad.scan"
    path.write_bytes(content())
    with pytest.raises((gamicscan.ScanError, ValueError)) as caught:
        entry(str(path))
    assert str(caught.value).count(str(path)) == 1


def test_later_failures_name_the_file():
    with scan("pattern").open("rb") as file, gamicscan.open(file) as reader:
        segment = reader.segments[0]
        for call in (
            lambda: segment.read("KDP"),
            lambda: segment.params["colour"],
            lambda: reader.segment(9),
            lambda: reader.blocks[99],
            lambda: reader.block_text(0),
        ):
            with pytest.raises(Exception, match=r"pattern\.scan: "):
                call()
    with pytest.raises(ValueError, match=r"pattern\.scan is closed"):
        segment.read("Z")
    with pytest.raises(ValueError, match=r"changing\.scan: the file has several"):
        xr.open_dataset(scan("changing"))
    with pytest.raises(gamicscan.ScanError, match=r"^item 1 of the list: "):
        gamicscan.open_mfdataset([Recording().add(Z).data, b"<html>"])


@pytest.mark.parametrize("entry", EXPORTS)
def test_warnings_name_the_file_and_the_callers_line(entry, tmp_path):
    path = tmp_path / "cut.scan"
    path.write_bytes(Recording().add(Z, position=(0, 0, 0)).data[:-20])
    with pytest.warns((gamicscan.DamageWarning, gamicscan.NoteWarning)) as caught:
        entry(str(path))
    ours = [each for each in caught if each.category.__module__.startswith("gamicscan")]
    assert {each.category for each in ours} == {gamicscan.DamageWarning, gamicscan.NoteWarning}
    assert all(str(each.message).startswith(f"{path}: ") for each in ours)
    assert {each.filename for each in ours} == {__file__}


def test_a_warning_from_a_lazy_read_points_at_the_caller(tmp_path):
    recording = Recording().add(Z)
    dataset = xr.open_dataset(recording.save(tmp_path / "a.scan"))
    dataset.close()
    (tmp_path / "a.scan").write_bytes(recording.data + b"\0\0\0\0\0\0\0\x0a")
    with pytest.warns(gamicscan.DamageWarning, match=r"a\.scan") as caught:
        np.mean(dataset.DBZH)
    assert caught[0].filename == __file__


@pytest.mark.parametrize("entry", [gamicscan.open, *EXPORTS])
def test_a_tilde_is_the_home_folder(entry, tmp_path, monkeypatch):
    for name in "HOME", "USERPROFILE":
        monkeypatch.setenv(name, str(tmp_path))
    Recording().add(Z).save(tmp_path / "a.scan")
    for path in "~/a.scan", Path("~/a.scan"):
        assert entry([path] if entry is xr.open_mfdataset else path) is not None


@on_linux
def test_a_name_that_is_not_utf8_can_be_saved(tmp_path):
    Recording().add(Z).save(tmp_path / os.fsdecode(b"K\xf6ln.scan"))
    gamicscan.open_mfdataset(tmp_path / "*.scan").to_netcdf(tmp_path / "a.nc")
    assert xr.load_dataset(tmp_path / "a.nc").history.startswith(r"K\xf6ln.scan: ")


@on_linux
@pytest.mark.parametrize("entry", [xr.open_dataset, xr.open_datatree, gamicscan.open_mfdataset])
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_dropping_or_closing_releases_the_file_and_its_copy(entry, pack, tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    path = tmp_path / "a.scan"
    path.write_bytes(pack(Recording().add(Z).data))
    opened = entry(path)
    assert open_files(tmp_path)
    opened.close()
    assert not open_files(tmp_path)

    opened = entry(path)
    del opened
    gc.collect()
    assert list(tmp_path.iterdir()) == [path] and not open_files(tmp_path)


@on_linux
def test_closing_one_dataset_leaves_another_open(tmp_path):
    path = shutil.copy(scan("changing"), tmp_path / "a.scan")
    first, second = (xr.open_dataset(path, group=1) for _ in range(2))
    groups = xr.open_groups(path)
    os.remove(path)
    for each in first, groups["/"], groups["/group_0"]:
        each.close()
    for each in second, groups["/group_1"]:
        assert_near(each.DBZH, Truth("changing", [4]).moments["Z"])


def test_files_beyond_xarrays_limit_are_opened_again_from_any_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for number in range(3):
        Recording().add(Z + number).save(tmp_path / f"{number}.scan")
    with xr.set_options(file_cache_maxsize=1):
        datasets = [xr.open_dataset(f"{number}.scan") for number in range(3)]
        monkeypatch.chdir(tmp_path.parent)
        for number, dataset in enumerate(datasets):
            assert_near(dataset.DBZH, Z + number, 0.002)


def test_dask_tells_apart_files_of_one_name_and_age(tmp_path, monkeypatch):
    campaigns = []
    for number in range(2):
        (tmp_path / str(number)).mkdir()
        monkeypatch.chdir(tmp_path / str(number))
        os.utime(Recording().add(Z + number).save(Path("a.scan")), (START, START))
        campaigns.append(gamicscan.open_mfdataset("a.scan"))
    assert_near((campaigns[1].DBZH - campaigns[0].DBZH).compute(), 1, 0.004)


def test_a_campaign_and_a_tree_can_be_pickled(tmp_path):
    path = Recording().add(Z).save(tmp_path / "a.scan")
    with gamicscan.open_mfdataset(path) as campaign, xr.open_datatree(path) as tree:
        pickled = pickle.dumps([campaign, tree])
    campaign, tree = pickle.loads(pickled)
    assert_near([campaign.DBZH, tree["group_0"].DBZH], Z, 0.002)


@pytest.mark.parametrize("entry", [xr.open_dataset, gamicscan.open_mfdataset])
def test_saved_coordinates_have_no_fill_value(entry, tmp_path):
    entry(Recording().add(Z).save(tmp_path / "a.scan")).to_netcdf(tmp_path / "a.nc")
    with netCDF4.Dataset(tmp_path / "a.nc") as file:
        for name in "time", "range", "frequency":
            assert "_FillValue" not in file[name].ncattrs()


def without_block(content, number, filler):
    """The rays of that block lose their place, and every later ray gets a lower number."""
    block, after = gamicscan.open(content).blocks[number : number + 2]
    return (
        content[: block.offset] + filler * (after.offset - block.offset) + content[after.offset :]
    )


@pytest.mark.filterwarnings("ignore::gamicscan.DamageWarning")
@pytest.mark.parametrize("number", [1, 37, 97, 98, 99])
@pytest.mark.parametrize("order", [1, -1], ids=["mended", "spoiled"])
@pytest.mark.parametrize("filler", [b"\xff", b""], ids=["overwritten", "missing"])
def test_a_copy_whose_rays_have_other_numbers_is_refused(number, order, filler, tmp_path):
    good = bytes(Recording().add(ramp(600, 5)).data)
    first, second = [without_block(good, number, filler), good][::order]
    (tmp_path / "a.scan").write_bytes(first)
    dataset = xr.open_dataset(tmp_path / "a.scan")
    dataset.close()
    (tmp_path / "a.scan").write_bytes(second)
    with pytest.raises(gamicscan.FileError, match="no longer the file"):
        dataset.DBZH.load()


@pytest.mark.filterwarnings("ignore::gamicscan.DamageWarning")
@pytest.mark.parametrize("missing_bytes", [0, 30, 3000])
def test_a_file_that_has_only_grown_is_opened_again(missing_bytes, tmp_path):
    z = ramp(600, 50)
    recording = Recording().add(z, per_block=300)
    (tmp_path / "a.scan").write_bytes(recording.data[: len(recording.data) - missing_bytes])
    dataset = xr.open_dataset(tmp_path / "a.scan")
    dataset.close()
    recording.add(ramp(6, 7)).save(tmp_path / "a.scan")
    assert dataset.sizes["time"] >= 300
    assert_near(dataset.DBZH, z[: dataset.sizes["time"]], 0.002)
