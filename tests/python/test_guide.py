"""Runs the code of the guide, the README and the bindings' pages, and checks its results."""

import os
import re
import shlex
from pathlib import Path

import matplotlib
import matplotlib.dates
import netCDF4
import numpy as np
import pytest
import scipy.io
import whole_storm
import xarray as xr
from support import PREFIX, ROOT, assert_near, code_blocks, gscan, need, run, scan, seconds
from test_fortran_and_matlab import octave  # noqa: F401
from whole_storm import MEAN_V, RAY_COUNT, STRETCHES, minute_at

matplotlib.use("Agg")

MOST_GATES = max(each.gates for each in STRETCHES)
INSTALLED = os.environ | {
    "PKG_CONFIG_PATH": f"{PREFIX}/lib/pkgconfig",
    "LD_LIBRARY_PATH": f"{PREFIX}/lib",
}
# Octave has no ncread of its own, and may have nothing to draw on.
STAND_INS = """
function values = ncread(file, name), values = load([file, '.mat']).(name); end
function imagesc(x, ~, v, varargin)
    save('-v7', sprintf('drawn_%d.mat', numel(dir('.'))), 'x', 'v');
end
function axis(varargin), end
function caxis(varargin), end
function colorbar(varargin), end
function xlabel(varargin), end
function ylabel(varargin), end"""


@pytest.fixture
def samples(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "samples").symlink_to(ROOT / "samples")


@pytest.fixture
def changing_storm(tmp_path, monkeypatch):
    """Stands in for the samples."""
    monkeypatch.chdir(tmp_path)
    whole_storm.save_as_samples(tmp_path)


def run_commands():
    for block in code_blocks("guide.md", "sh"):
        if block.startswith("gscan"):
            gscan(*shlex.split(block)[1:])


def run_python():
    (code,) = code_blocks("guide.md", "python")
    names = {}
    exec(code, names)
    matplotlib.pyplot.close("all")
    return names


def shell(commands):
    need("pkg-config")
    return run("sh", "-ec", commands, env=INSTALLED)


def check_minutes(found, tolerance=0.001, gates=slice(None)):
    """`found` has a number and a profile of V for each minute, and must have every minute once."""
    found = [(minute, v) for minute, v in found if not np.isnan(v).all()]
    assert sorted(minute for minute, _ in found) == sorted(MEAN_V)
    for minute, v in found:
        # On a grid, the minute with fewer gates has no data beyond them.
        on_grid = np.pad(MEAN_V[minute], (0, MOST_GATES), constant_values=np.nan)[:MOST_GATES]
        assert_near(v, on_grid[gates], tolerance)


@pytest.mark.filterwarnings("error::gamicscan.NoteWarning")
def test_the_page_as_it_stands(samples):
    run_commands()
    run_python()
    for picture in "cleaned.png", "minutes.png":
        assert matplotlib.image.imread(picture).std() > 0.1
    rain = xr.load_dataset("storm.nc").sel(range=1000, method="nearest")
    assert rain.VRADH.max() < 0 and (rain.VRADH + rain.nyquist_velocity).min() < 0


def test_the_command_saves_and_python_draws_the_true_means(changing_storm):
    run_commands()
    saved = xr.load_dataset("storm.nc")
    assert saved.ray_count.sum() == RAY_COUNT and saved.altitude == 165
    check_minutes((minute_at(seconds(v.time)), v) for v in saved.VRADH)

    (mesh,) = run_python()["lower"].collections
    starts = matplotlib.dates.num2date(mesh.get_coordinates()[0, :-1, 0])
    minutes = [minute_at(start.timestamp() + 30) for start in starts]
    assert minutes == list(range(9))
    check_minutes(zip(minutes, mesh.get_array().filled(np.nan).T, strict=True))


@pytest.mark.parametrize("example", ["grid", "means"])
def test_c_prints_the_true_means(changing_storm, example):
    need("cc")
    Path("c-examples").symlink_to(ROOT / "c-examples")
    (commands,) = [block for block in code_blocks("guide.md", "sh") if block.startswith("cc")]
    printed = shell(commands.replace("grid", example))
    time, _, _, v = np.loadtxt(printed.splitlines()[1:], delimiter=",").T
    # means.c prints only the gates with echo.
    profiles = [(minute_at(each), v[time == each][:110]) for each in np.unique(time)]
    check_minutes(profiles, 0.006, gates=slice(110))


def test_fortran_prints_the_true_means(changing_storm):
    need("gfortran")
    Path("page.f90").write_text(*code_blocks("guide.md", "fortran"))
    flags = "-Wall -Werror -fcheck=all $(pkg-config --cflags --libs gamicscan-fortran)"
    printed = shell(f"gfortran page.f90 {flags}; ./a.out")
    check_minutes(enumerate(np.array(printed.split(), float)), gates=20)


def test_the_fortran_page_covers_the_storm(changing_storm):
    need("gfortran")
    Path("page.f90").write_text(code_blocks("fortran.md", "fortran")[1])
    flags = "-Wall -Werror -fcheck=all $(pkg-config --cflags --libs gamicscan-fortran)"
    rows = np.loadtxt(shell(f"gfortran page.f90 {flags}; ./a.out").splitlines())
    check_minutes([(minute_at(time), v) for time, _, v in rows], 0.006, gates=20)

    Path("bindings").symlink_to(ROOT / "bindings")
    check_peaks(shell(*code_blocks("fortran.md", "sh")))


def check_peaks(printed):
    peaks = re.findall(r"segment (\d): ([\d.]+) dBZ", printed)
    expected = [(1 + index, np.nanmax(each.z)) for index, each in enumerate(STRETCHES)]
    assert_near(np.array(peaks, float), expected, 0.06)


@pytest.mark.parametrize("route", [0, 1], ids=["gscan_read", "ncread"])
def test_matlab_draws_the_true_means(changing_storm, octave, route):  # noqa: F811
    run_commands()
    with netCDF4.Dataset("storm.nc") as file:
        stored = {
            name: np.ma.filled(file[name][...], np.nan).T for name in ("VRADH", "range", "time")
        }
    scipy.io.savemat("storm.nc.mat", stored, oned_as="column")

    octave("\n".join([STAND_INS, code_blocks("guide.md", "matlab")[route]]))
    images = [scipy.io.loadmat(path) for path in Path().glob("drawn_*.mat")]
    check_minutes(
        pair for each in images for pair in zip(each["x"].ravel(), each["v"].T, strict=True)
    )


def test_the_matlab_page_and_example_cover_the_storm(changing_storm, octave):  # noqa: F811
    _, code = code_blocks("matlab.md", "matlab")
    printed = octave(f"{code}\ngscan_example('samples/folded_storm.scan')")
    assert "7 minutes of 120 gates\n1 minutes of 112 gates" in printed
    check_peaks(printed)


def test_the_readmes_python_covers_the_storm(changing_storm, capsys):
    names = {}
    exec(*code_blocks("../README.md", "python"), names)
    assert "time: 9, range: 120" in capsys.readouterr().out
    check_minutes(enumerate(names["storm"].VRADH))


def run_the_readmes_c(redirection=""):
    need("cc")
    Path("page.c").write_text(*code_blocks("../README.md", "c"))
    flags = "-Wall -Wextra -Werror $(pkg-config --cflags --libs gamicscan)"
    return shell(f"cc page.c {flags}; ./a.out {redirection}")


def test_the_readmes_c_covers_the_storm(changing_storm):
    lowest = np.loadtxt(run_the_readmes_c().splitlines(), usecols=0)
    assert_near(lowest, np.concatenate([each.z[:, 0] for each in STRETCHES]), 0.06)


@pytest.mark.parametrize(("name", "words"), [("damaged", "block"), ("unsupported", "no rays read")])
def test_the_readmes_c_says_what_it_left_out(tmp_path, monkeypatch, name, words):
    monkeypatch.chdir(tmp_path)
    Path("samples").mkdir()
    Path("samples/simulated_storm.scan").symlink_to(scan(name))
    assert words in run_the_readmes_c("2>&1 >/dev/null")
