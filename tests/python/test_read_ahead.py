"""How often the engine passes over a file, and what it holds meanwhile."""

import gc
import pickle
import time
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import gamicscan
import numpy as np
import pytest
import xarray as xr
from gamicscan import _rays, _read_ahead, _threads
from recording import Recording, ramp
from support import Truth, assert_near, scan

RAYS, GATES = 3000, 200
MOMENT_BYTES = RAYS * GATES * 4
Z = ramp(RAYS, GATES)
EXPECTED = {"DBZH": Z, "VRADH": -1.0, "DBTH": Z + 1, "WRADH": 1.0}


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return Recording().add(Z, per_block=60).save(tmp_path_factory.mktemp("ahead") / "a.scan")


@pytest.fixture
def reads(monkeypatch):
    """The moments and the number of rays of each call to the library."""
    calls, read = [], gamicscan.Segment.read

    def spy(segment, names, rays, **more):
        calls.append(([names] if isinstance(names, str) else names, len(rays)))
        return read(segment, names, rays, **more)

    monkeypatch.setattr(gamicscan.Segment, "read", spy)
    return calls


@pytest.fixture
def memory(path):
    """What numpy and Python hold now and held at most, in moments."""
    xr.open_dataset(path).DBZH.sel(range=1000, method="nearest").load()
    gc.collect()
    tracemalloc.start()
    yield lambda: [size / MOMENT_BYTES for size in tracemalloc.get_traced_memory()]
    tracemalloc.stop()


def passes(reads):
    return sum(rays for _, rays in reads) / RAYS


def check(dataset):
    for name, values in EXPECTED.items():
        assert_near(dataset[name], values, 0.002)


@pytest.mark.parametrize("threads", [1, 3])
def test_loading_everything_takes_one_pass(path, reads, threads, monkeypatch):
    monkeypatch.setattr(_threads, "_VALUES_PER_THREAD", 1000)
    monkeypatch.setattr(_rays, "_VALUES_PER_SLAB", 400_000)
    monkeypatch.setattr(_rays, "_FEWEST_VALUES_IN_A_SHARED_WINDOW", 1000)
    check(xr.open_dataset(path, options={"threads": threads}).load())
    assert passes(reads) == 1


@pytest.mark.filterwarnings("ignore:The specified chunks separate")
@pytest.mark.parametrize("chunks", [{}, {"time": 500}])
def test_a_mean_of_everything_with_dask_takes_two_passes(path, reads, chunks):
    means = xr.open_dataset(path, chunks=chunks).mean("time").compute()
    assert_near(means.DBTH, Z.mean(axis=0) + 1, 0.002)
    assert passes(reads) == 2


@pytest.mark.filterwarnings("ignore:The specified chunks separate")
def test_two_moments_with_dask_do_not_pile_up_the_others(path, reads):
    dataset = xr.open_dataset(path, chunks={"time": 250})
    difference = (dataset.DBTH - dataset.DBZH).mean().compute(scheduler="synchronous")
    assert_near(difference, 1, 0.002)
    # Of the twelve chunks, the first three show that V is not wanted.
    assert sum("V" in names for names, _ in reads) == 3


def test_a_walk_through_the_moments_takes_two_passes(path, reads):
    check(xr.open_dataset(path))
    assert passes(reads) == 2


def test_loading_two_moments_decodes_no_other(path, reads):
    dataset = xr.open_dataset(path)
    assert_near(dataset[["DBZH", "DBTH"]].compute().DBTH, Z + 1, 0.002)
    assert [set(names) for names, _ in reads] == [{"Z", "UZ"}]


def test_one_moment_keeps_no_other(path, reads, memory):
    dataset = xr.open_dataset(path)
    dataset.DBZH.load()
    assert {name for names, _ in reads for name in names} == {"Z"}
    assert 1 < memory()[0] < 1.3

    kept = dataset.load().DBTH.values
    del dataset
    gc.collect()
    assert 1 < memory()[0] < 1.3
    assert_near(kept, Z + 1, 0.002)


def test_one_gate_never_holds_every_gate(path, memory, monkeypatch):
    monkeypatch.setattr(_rays, "_VALUES_PER_SLAB", 100 * GATES)
    dataset = xr.open_dataset(path)
    tracemalloc.reset_peak()
    gate = dataset.DBZH.sel(range=1025).load()
    assert memory()[1] < 0.4
    assert_near(gate, Z[:, 20], 0.002)
    check(dataset.load())


def test_what_is_read_ahead_is_bounded_and_soon_freed(path, memory, monkeypatch):
    monkeypatch.setattr(_read_ahead, "MOST_BYTES_AHEAD", int(1.5 * MOMENT_BYTES))
    dataset = xr.open_dataset(path)
    dataset.DBZH.load()
    dataset.VRADH.load()
    assert 3 < memory()[0] < 3.3

    monkeypatch.setattr(_read_ahead, "IDLE_SECONDS", 0.01)
    deadline = time.monotonic() + 60
    while memory()[0] > 2.3:
        assert time.monotonic() < deadline
        time.sleep(0.05)
    check(dataset)


def test_closing_frees_what_was_read_ahead(path, memory):
    with xr.open_dataset(path) as dataset:
        dataset.DBZH.load()
        dataset.VRADH.load()
        assert memory()[0] > 4
    assert memory()[0] < 2.3


def test_dropped_moments_and_pickled_copies_are_not_read_ahead(path, reads):
    xr.open_dataset(path, drop_variables="WRADH").mean()
    assert [names for names, _ in reads] == [["Z"], ["V", "UZ"]]
    reads.clear()
    check(pickle.loads(pickle.dumps(xr.open_dataset(path))))
    assert all(len(names) == 1 for names, _ in reads)


def test_threads_get_their_own_moment_and_their_own_array(path):
    dataset = xr.open_dataset(path, cache=False)

    def read_and_spoil(name):
        values = dataset[name].values
        assert_near(values, EXPECTED[name], 0.002)
        values[:] = np.inf

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(read_and_spoil, [*EXPECTED] * 5))


def test_a_moment_that_cannot_be_read_fails_no_other(monkeypatch):
    monkeypatch.setattr("gamicscan._lazy._FEWEST_VALUES_READ_AHEAD", 0)
    dataset = xr.open_dataset(scan("no_nyquist"))
    for name in "DBZH", "DBTH", "SNRH":
        assert_near(dataset[name], Truth("no_nyquist").exported[name])
    with pytest.raises(gamicscan.ScanError, match="nyquist"):
        dataset.VRADH.load()
