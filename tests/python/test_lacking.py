"""Two seconds of I/Q or of angles alone do not spoil a call that covers a whole file."""

import gamicscan
import numpy as np
import pytest
import xarray as xr
from recording import START, Recording
from support import gscan

ANGLES, IQ = 0, 3
RAIN = np.full((360, 4), 30.0)
THRESHOLD = {"min_z_1km": -23}

# The number of rays that each call gives.
CALLS = {
    "all means": lambda path, **how: sum(
        each.ray_count.sum() for each in gamicscan.read_all_means(path, 60, **how).values()
    ),
    "means": lambda path, **how: gamicscan.read_means(path, 60, **how).ray_count.sum(),
    "radar": lambda path, **how: gamicscan.read_pyart(path, **how).nrays,
    "dataset": lambda path, **how: xr.load_dataset(path, **how).sizes["time"],
    "campaign": lambda path, **how: gamicscan.open_mfdataset(path, **how).load().sizes["time"],
}


def interrupted(tmp_path, data_format):
    recording = Recording().add_other_format(data_format).add(RAIN)
    return recording.add_other_format(data_format).add(RAIN).save(tmp_path / "a.scan")


@pytest.mark.parametrize("call", CALLS)
@pytest.mark.parametrize(
    ("data_format", "how"), [(ANGLES, {}), (ANGLES, THRESHOLD), (IQ, THRESHOLD)]
)
def test_python_leaves_them_out(call, data_format, how, tmp_path):
    with pytest.warns(gamicscan.DamageWarning, match="segments 0, 2 are left out"):
        assert CALLS[call](interrupted(tmp_path, data_format), **how) == 720


@pytest.mark.parametrize("call", ["all means", "means", "radar"])
def test_a_segment_without_a_chosen_moment_is_left_out(call, tmp_path):
    with pytest.warns(gamicscan.DamageWarning, match='left out.*no moment "Z"'):
        assert CALLS[call](interrupted(tmp_path, IQ), moments="Z") == 720


def test_a_tree_keeps_the_names_of_its_other_groups(tmp_path):
    path = interrupted(tmp_path, IQ)
    with xr.open_datatree(path) as tree:
        assert list(tree) == ["group_0", "group_1"]
    with pytest.warns(gamicscan.DamageWarning, match="left out.*min_z_1km"):
        tree = xr.open_datatree(path, **THRESHOLD).load()
    assert list(tree) == ["group_1"] and tree["group_1"].DBZH.shape == (720, 4)


@pytest.mark.parametrize("data_format", [ANGLES, IQ])
def test_a_campaign_leaves_out_a_whole_file(data_format, tmp_path):
    Recording().add(RAIN).save(tmp_path / "a.scan")
    Recording(START + 100).add_other_format(data_format).save(tmp_path / "b.scan")
    with pytest.warns(gamicscan.DamageWarning, match="left out") as said:
        assert CALLS["campaign"](tmp_path / "*.scan", **THRESHOLD) == 360
    assert any("b.scan" in str(each.message) for each in said)


@pytest.mark.parametrize("data_format", [ANGLES, IQ])
def test_the_command_leaves_them_out(data_format, tmp_path):
    path = interrupted(tmp_path, data_format)
    for command, output, *flags in (
        ("plot", "a.png"),
        ("convert", "a.nc"),
        ("convert", "means.nc", "--average", 60),
    ):
        done = gscan(command, path, "-o", tmp_path / output, "-O", "min_z_1km=-23", *flags)
        assert done.stderr.count("is left out") == 2
    assert xr.load_dataset(tmp_path / "a.nc").sizes["time"] == 720
    assert xr.load_dataset(tmp_path / "means.nc").ray_count.sum() == 720


@pytest.mark.parametrize("call", CALLS)
def test_python_fails_if_none_is_left(call, tmp_path):
    path = Recording().add_other_format(IQ).save(tmp_path / "a.scan")
    with pytest.raises(gamicscan.ScanError, match="min_z_1km"):
        CALLS[call](path, **THRESHOLD)


def test_the_refusal_is_that_of_the_bulk_of_the_file(tmp_path):
    """The rain has no calibration, which the user can mend."""
    path = interrupted(tmp_path, IQ)
    with pytest.raises(gamicscan.ScanError, match="min_z_1km"):
        gamicscan.read_all_means(path, 60, min_snr=3)
    done = gscan("convert", path, "-o", tmp_path / "a.nc", "-O", "min_snr=3", expect=1)
    assert "min_z_1km" in done.stderr


@pytest.mark.parametrize("flags", [[], ["--average", "60"]])
def test_uf_leaves_out_a_little_iq(flags, tmp_path):
    recording = Recording().add(np.full((60, 4), 20.0)).add_other_format(3)
    source = recording.add(np.full((60, 4), 20.0)).save(tmp_path / "a.scan")
    done = gscan("convert", source, "-o", tmp_path / "a.uf", *flags)
    assert "segment 1 is left out: UF cannot hold I/Q" in done.stderr
    assert done.stdout.split() == [str(tmp_path / "a.uf")]
