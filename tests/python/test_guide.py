"""Runs the code of docs/guide.md, and compares its results with the true values."""

import shlex

import matplotlib
import netCDF4
import numpy as np
import pytest
import scipy.io
import xarray as xr
from recording import Recording, rain_under_snow
from support import ROOT, assert_near, code_blocks, gscan, minute_means
from test_fortran_and_matlab import octave  # noqa: F401

matplotlib.use("Agg")

Z, TRUE_V = rain_under_snow(300)
# Octave has no ncread of its own, and may have nothing to draw on.
STAND_INS = """
function values = ncread(~, name), values = load('means.mat').(name); end
function imagesc(~, ~, drawn, ~), save -v7 drawn.mat drawn; end
function axis(varargin), end"""


@pytest.fixture
def samples(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path / "samples"


@pytest.fixture
def known_storm(samples):
    """Stands in for the sample."""
    samples.mkdir()
    Recording(rate=1).add(Z, TRUE_V, prf=500).save(samples / "folded_storm.scan")


def run_commands():
    for block in code_blocks("guide.md", "sh"):
        if block.startswith("gscan"):
            gscan(*shlex.split(block)[1:])


def run_python():
    (code,) = code_blocks("guide.md", "python")
    exec(code, {})
    matplotlib.pyplot.close("all")
    return xr.load_dataset("minutes.nc")


@pytest.mark.filterwarnings("error::gamicscan.NoteWarning")
def test_the_page_as_it_stands(samples):
    samples.symlink_to(ROOT / "samples")
    run_commands()
    minutes = run_python()
    for picture in "storm.png", "minutes.png":
        assert matplotlib.image.imread(picture).std() > 0.1
    rain = minutes.VRADH.sel(range=1000, method="nearest")
    assert rain.max() < 0 and rain.min() < -minutes.nyquist_velocity.max()


def test_python_gets_the_true_means(known_storm):
    assert_near(run_python().VRADH, minute_means(TRUE_V), 0.001)


@pytest.mark.parametrize("route", [0, 1], ids=["gscan_read", "ncread"])
def test_matlab_draws_the_true_means(known_storm, octave, route):  # noqa: F811
    run_commands()
    with netCDF4.Dataset("means.nc") as file:
        wanted = "VRADH", "range", "time"
        stored = {name: np.ma.filled(file[name][...], np.nan).T for name in wanted}
    scipy.io.savemat("means.mat", stored, oned_as="column")

    octave("\n".join([STAND_INS, code_blocks("guide.md", "matlab")[route]]))
    assert_near(scipy.io.loadmat("drawn.mat")["drawn"].T, minute_means(TRUE_V), 0.001)
