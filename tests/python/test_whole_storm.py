"""A recording whose PRF and gates change: choosing its groups, and the examples on it."""

import doctest
import re
import sys
from functools import partial

import gamicscan
import numpy as np
import pytest
import xarray as xr
from recording import START, Recording, ramp, three_settings
from support import PREFIX, ROOT, assert_near, code_blocks, run

pytestmark = pytest.mark.filterwarnings("ignore::gamicscan.NoteWarning")

DAY = "2018-04-03T"
LISTING = (
    rf"group_0: .* 40 gates of 50.0 m.* from {DAY}21:25:0.* to {DAY}21:29:59.*\n"
    rf"  group_1: .* 80 gates of 50.0 m.* from {DAY}21:31:0.* to {DAY}21:32:59"
)


@pytest.fixture
def path(tmp_path):
    return three_settings().save(tmp_path / "storm.scan")


def z_of_means(source, **keywords):
    return gamicscan.read_means(source, 60, **keywords).DBZH.values


def z_of_pyart(source, **keywords):
    return gamicscan.read_pyart(source, **keywords).fields["DBZH"]["data"]


with_a_window = pytest.mark.parametrize("read_z", [z_of_means, z_of_pyart])


@with_a_window
@pytest.mark.parametrize(
    ("window", "dbz", "gates"),
    [
        ({"start": f"{DAY}21:31", "end": f"{DAY}21:33"}, 30, 80),
        ({"start": f"{DAY}21:30:30"}, 30, 80),
        ({"end": f"{DAY}21:27:30"}, 20, 40),
        ({"start": f"{DAY}21:28", "end": f"{DAY}21:30:30"}, 25, 40),
        ({"start": f"{DAY}21:28", "group": 0}, 25, 40),
    ],
)
def test_a_window_within_one_group_chooses_it(read_z, window, dbz, gates, path):
    z = read_z(path, **window)
    assert z.shape[1] == gates
    assert_near(z, dbz, 0.01)


@with_a_window
def test_so_does_a_window_between_two_stretches_of_another_group(read_z):
    recording = three_settings().add(np.full((60, 40), 35.0))
    assert_near(read_z(recording.data, start=f"{DAY}21:30:30", end=f"{DAY}21:33:30"), 30, 0.01)


@pytest.mark.parametrize(
    "entry", [z_of_means, z_of_pyart, xr.open_dataset, gamicscan.open_mfdataset]
)
def test_a_refusal_lists_each_group_with_its_times_and_gates(entry, path):
    with pytest.raises(ValueError, match=f"several groups.*group=.*\\n  {LISTING}"):
        entry(path)


@with_a_window
@pytest.mark.parametrize(
    ("window", "problem"),
    [
        ({"start": f"{DAY}21:29", "end": f"{DAY}21:32"}, "several groups"),
        ({"start": f"{DAY}21:30:10", "end": f"{DAY}21:30:50"}, "there is no ray between"),
        ({"start": f"{DAY}21:31", "group": 0}, "no ray of group_0"),
        ({"start": f"{DAY}21:31", "group": 2}, "there is no group_2"),
    ],
)
def test_so_does_that_of_a_window(read_z, window, problem, path):
    with pytest.raises(ValueError, match=f"{problem}.*\\n  {LISTING}"):
        read_z(path, **window)


def test_of_many_groups_those_in_the_window_are_listed():
    recording = Recording(START + 0.5, rate=1)
    for gates in range(1, 41):
        recording.add(ramp(10, gates))
    with pytest.raises(ValueError) as refusal:
        z_of_means(recording.data, start=START + 205, end=START + 215)
    assert re.findall(r"group_\d+", str(refusal.value)) == ["group_20", "group_21"]


def test_files_with_other_gates_are_refused_with_their_times_and_gates():
    files = [Recording(START + 0.5 + gates, rate=1).add(ramp(6, gates)).data for gates in (10, 20)]
    lines = [f"{gates} gates at 25 to .* m, from {DAY}21:25:{gates}" for gates in (10, 20)]
    with pytest.raises(ValueError, match=".*\\n.*".join(lines)):
        gamicscan.open_mfdataset(files)


def test_all_means_are_those_of_each_group(path):
    every = gamicscan.read_all_means(path, 60, unfold=1)
    assert [means.DBZH.shape for means in every.values()] == [(4, 40), (2, 80)]
    for name, means in every.items():
        xr.testing.assert_identical(means, gamicscan.read_means(path, 60, unfold=1, group=name))
    late = gamicscan.read_all_means(path, 60, moments="Z", start=f"{DAY}21:32")
    assert list(late) == ["group_1"] and "VRADH" not in late["group_1"]


def test_all_means_say_what_they_leave_out():
    turning = partial(Recording.add, z=ramp(120, 5), azimuth=np.arange(120) * 3.0, elevation=1.0)
    with pytest.warns(gamicscan.DamageWarning, match="group_2 is left out.*scanning.*120 rays"):
        every = gamicscan.read_all_means(turning(three_settings()).data, 60)
    assert list(every) == ["group_0", "group_1"]
    with pytest.raises(gamicscan.ScanError, match="vertical or fixed"):
        gamicscan.read_all_means(turning(Recording()).data, 60)

    recording = three_settings().add(ramp(6, 5))
    recording.data[-20] ^= 1
    with pytest.warns(gamicscan.DamageWarning) as caught:
        assert list(gamicscan.read_all_means(recording.data, 60)) == ["group_0", "group_1"]
    assert any("group_2 is left out" in str(each.message) for each in caught)


def test_each_example_of_the_manual_covers_the_file_or_says_so(tmp_path, monkeypatch, capsys):
    (tmp_path / "samples").mkdir()
    for name in "storm", "simulated_storm", "folded_storm":
        three_settings().save(tmp_path / f"samples/{name}.scan")
    monkeypatch.chdir(tmp_path)

    for code in code_blocks("python.md", "python"):
        exec(code, {})
        rays = [int(count) for count in re.findall(r"(\d+) rays", capsys.readouterr().out)]
        assert sum(rays) == (240 if "left out" in code else 360), code


def test_the_examples_beside_the_package(tmp_path, monkeypatch):
    recording = three_settings().add(np.full((6, 40), np.nan), dbz0=-30).add(ramp(0, 5))
    path, examples = recording.save(tmp_path / "storm.scan"), ROOT / "bindings/python"
    printed = run(sys.executable, "-I", examples / "example.py", path)
    found = re.findall(r"segment \d: (\S+ \w+)", printed)
    assert found == ["20.0 dBZ", "25.0 dBZ", "30.0 dBZ", "no echo", "no rays"]

    library = PREFIX / "lib/libgamicscan.so"
    first_ray = run(sys.executable, "-S", examples / "bare_ctypes.py", library, path)
    assert_near([float(word) for word in first_ray.split()], [20] * 40, 0.01)

    monkeypatch.chdir(tmp_path)
    names = {"gamicscan": gamicscan}
    exec(doctest.script_from_examples(gamicscan.__doc__), names)
    assert [len(dbz) for dbz in names["dbz"]] == [120, 120, 120, 6]
    assert names["storm"].ray_count.sum() == 366
