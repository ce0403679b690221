"""Runs the code of docs/guide.md, and compares its results with the true values."""

import os
import shlex
from pathlib import Path

import matplotlib
import netCDF4
import numpy as np
import pytest
import scipy.io
import xarray as xr
from recording import GATE_SPACING, Recording
from support import ROOT, assert_near, code_blocks, gscan, need, run

matplotlib.use("Agg")
pytestmark = pytest.mark.filterwarnings("ignore::gamicscan.NoteWarning")

SETTINGS, *STEPS = code_blocks("guide.md", "python")
ZENITH = Path(os.environ.get("GSCAN_CORPUS", "no corpus")).resolve().parent / "zenith"
PROFILES = sorted(ZENITH.glob("*.scan")) or [
    pytest.param(None, marks=pytest.mark.skip("no folder zenith lies beside GSCAN_CORPUS"))
]
# Octave has no ncread of its own, and may have nothing to draw on.
STAND_INS = """
function values = ncread(~, name), values = load('storm.mat').(name); end
function imagesc(varargin), end
function axis(varargin), end"""


@pytest.fixture
def follow_guide(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "samples").symlink_to(ROOT / "samples")

    def follow(**settings):
        names = {}
        exec(SETTINGS, names)
        names |= settings
        for step in STEPS:
            exec(step, names)
        matplotlib.pyplot.close("all")
        return names

    return follow


def share_right(got, truth, tolerance):
    known = ~np.isnan(truth)
    return np.mean(np.abs(np.asarray(got) - truth)[known] < tolerance)


def minute_means(values, times):
    minutes = times.values.astype("datetime64[m]")
    each = (values[minutes == minute] for minute in np.unique(minutes))
    return np.array([np.ma.masked_invalid(rays).mean(0).filled(np.nan) for rays in each])


def check_unfolding(names, truth, least_share):
    """Both of the page's ways: on minutes, and on every ray."""
    window = names["window"]
    assert share_right(names["velocity"], minute_means(truth, window.time), 1.0) >= least_share
    rays = names["unfold"](window.VRADH.where(window.DBZH.notnull()), names["nyquist"])
    assert share_right(rays, truth, 0.05) >= least_share


def test_the_page_as_it_stands(follow_guide):
    names = follow_guide(options={"latitude": 35.5, "longitude": -86.25, "altitude": 300})
    assert matplotlib.image.imread("storm_minutes.png").shape[:2] == (1050, 1500)
    saved = xr.load_dataset("storm_minutes.nc")
    assert (saved.latitude, saved.longitude, names["heights"][1]) == (35.5, -86.25, 350)
    assert saved.sizes == {"time": 26, "range": 200}
    assert_near(saved.VRADH, names["velocity"])
    # The sample's rain falls at 3.4 m/s or more, and is not folded.
    assert (saved.VRADH.sel(range=1025) < -3.4).all()
    assert_near(names["velocity"], names["folded"])


def storm(melting_height, top, rain_speed):
    """Z and the true V of ten minutes of rain under snow, with one ray a second."""
    rng = np.random.default_rng(2018)
    heights = (np.arange(120) + 0.5) * GATE_SPACING
    swell = np.sin(np.arange(600) / 70)[:, None]
    melted = 1 / (1 + np.exp((heights - melting_height) / 120))
    v = -melted * (rain_speed + 0.7 * swell) - (1 - melted) + rng.normal(0, 0.2, (600, 120))
    z = 15 + 20 * melted + rng.normal(0, 3, v.shape)
    is_echo = heights < top + 200 * swell
    noise = rng.uniform(-50, 50, v.shape)
    return np.where(is_echo, z, np.nan), np.where(is_echo, v, np.nan), np.where(is_echo, v, noise)


@pytest.mark.parametrize(
    ("melting_height", "top", "rain_speed", "prf", "share_folded"),
    [
        (1500, 5500, 7, 1250, (0, 0)),
        (1500, 5500, 7, 500, (0.2, 0.4)),
        # Py-ART alone puts these one interval too high.
        (4000, 5500, 7, 500, (0.6, 0.9)),
        (4000, 5500, 14, 500, (0.6, 0.9)),
        (9000, 3000, 5.5, 500, (0.99, 1)),
    ],
)
def test_simulated_rain(follow_guide, tmp_path, melting_height, top, rain_speed, prf, share_folded):
    z, true_v, measured_v = storm(melting_height, top, rain_speed)
    path = Recording(rate=1).add(z, measured_v, prf=prf).save(tmp_path / "rain.scan")
    names = follow_guide(path=path, start=None, end=None)
    assert (
        share_folded[0] <= 1 - share_right(names["window"].VRADH, true_v, 0.05) <= share_folded[1]
    )
    check_unfolding(names, true_v, 0.999)

    linear = minute_means(np.nan_to_num(10 ** (z / 10)), names["window"].time)
    assert_near(names["dbz"], 10 * np.log10(np.where(linear > 0, linear, np.nan)), 0.01)


def test_separate_storms_are_unfolded_each_by_its_own_top(follow_guide, tmp_path):
    clear_air = storm(0, -1000, 0)
    parts = storm(4000, 5500, 7), clear_air, storm(9000, 3000, 5.5), clear_air, storm(1000, 5500, 7)
    z, true_v, measured_v = (np.vstack(each) for each in zip(*parts, strict=True))
    is_speckle = np.isnan(z) & (np.random.default_rng(1).random(z.shape) < 0.0005)
    recording = Recording(rate=1).add(np.where(is_speckle, -10, z), measured_v, prf=500)
    names = follow_guide(path=recording.save(tmp_path / "storms.scan"), start=None, end=None)
    check_unfolding(names, true_v, 0.999)


@pytest.mark.parametrize("path", PROFILES, ids=lambda path: path and path.stem)
def test_measured_profiles(follow_guide, path):
    options = {"flip_velocity": int("reversed" in path.stem)}
    names = follow_guide(path=path, options=options, start=None, end=None)
    truth = np.fromfile(path.with_suffix(".f32"), "<f4").reshape(names["window"].VRADH.shape)
    check_unfolding(names, truth, 0.99)


def test_the_commands_and_the_route_through_cfradial(follow_guide):
    for block in code_blocks("guide.md", "sh"):
        gscan(*shlex.split(block.replace("\\\n", ""))[1:])
    need("octave-cli")
    with netCDF4.Dataset("window.nc") as file:
        wanted = "DBZH", "range", "altitude", "time"
        stored = {name: np.ma.filled(file[name][...], np.nan).T for name in wanted}
    scipy.io.savemat("storm.mat", stored, oned_as="column")

    (code,) = code_blocks("guide.md", "matlab")
    saving = "save -v7 results.mat height means"
    run("octave-cli", "--norc", "--eval", "\n".join([STAND_INS, code, saving]))
    results, minutes = scipy.io.loadmat("results.mat"), follow_guide()["minutes"]
    assert_near(results["height"][:, 0], (165 + minutes.range) / 1000)
    assert_near(
        np.where(np.isinf(results["means"]), np.nan, results["means"]).T, minutes.DBZH, 0.01
    )
