"""What the engine keeps in memory, and how the datasets of a process share the cache."""

import gc
import pickle
import re
import sys
import threading
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import gamicscan
import numpy as np
import pytest
import xarray as xr
from gamicscan import _cache, _lazy, _shared
from recording import Recording, ramp
from support import Truth, assert_near, run, scan

# More than the library keeps unasked.
RAYS, GATES = 6000, 200
INFLATED_BYTES = RAYS * (56 + GATES * 8)
MOMENT_BYTES = RAYS * GATES * 4
Z = ramp(RAYS, GATES)
EXPECTED = {"DBZH": Z, "VRADH": -1.0, "DBTH": Z + 1, "WRADH": 1.0}


@pytest.fixture(scope="module")
def content():
    return bytes(Recording().add(Z, per_block=60).data)


@pytest.fixture
def path(content, tmp_path):
    (tmp_path / "a.scan").write_bytes(content)
    return tmp_path / "a.scan"


@pytest.fixture
def granted(monkeypatch):
    """The cache_bytes of each reader that the engine opens, in a process without other datasets."""
    sizes = []

    def spy(source, options, label):
        sizes.append(int(re.findall(r"cache_bytes=(\d+)", options)[-1]))
        return gamicscan.Reader(source, options, label=label)

    gc.collect()
    monkeypatch.setattr(_shared, "Reader", spy)
    monkeypatch.setattr(_cache, "_limit", _cache._limit + sum(_cache._shares.values()))
    return sizes


def set_free_bytes(size):
    gamicscan.set_cache_limit(size + sum(_cache._shares.values()))


def check(dataset):
    for name, values in EXPECTED.items():
        assert_near(dataset[name], values, 0.002)


def test_opening_is_the_only_pass_over_the_file(path, granted):
    cached, uncached = xr.open_dataset(path), xr.open_dataset(path, cache_bytes=0)
    assert granted == [1 << 30, 0]
    with path.open("r+b") as file:
        file.seek(path.stat().st_size // 2)
        file.write(bytes(100))
    check(cached)
    with pytest.raises((gamicscan.ScanError, gamicscan.DamageWarning), match=r"a\.scan"):
        uncached.load()


def test_datasets_share_the_limit_and_return_their_part(path, granted):
    limit = INFLATED_BYTES * 3 // 2
    set_free_bytes(limit)
    first, second, third = (xr.open_dataset(path) for _ in range(3))
    assert granted[0] == limit and granted[2] == 0
    assert 0.3 * INFLATED_BYTES < granted[1] <= 0.5 * INFLATED_BYTES
    check(third)

    first.close()
    del second
    with pytest.raises(ValueError, match="no group_5"):
        xr.open_dataset(path, group=5)
    with pytest.raises(FileNotFoundError):
        xr.open_dataset(path.with_name("missing.scan"))
    xr.open_dataset(path)
    assert granted[3:] == [limit] * 3


def test_a_user_can_size_one_cache_or_all(path, granted):
    set_free_bytes(0)
    check(xr.open_dataset(path, options={"cache_bytes": 1 << 31}))
    assert granted == [1 << 31]
    with pytest.raises(ValueError, match="-1 bytes"):
        gamicscan.set_cache_limit(-1)


def test_a_copy_shares_the_reader(path, granted):
    dataset = xr.open_dataset(path)
    check(pickle.loads(pickle.dumps(dataset)))
    check(dataset.copy(deep=True))
    assert len(granted) == 1


def test_one_gate_never_holds_every_gate(path, monkeypatch):
    monkeypatch.setattr(_lazy, "_VALUES_PER_SLAB", 100 * GATES)
    dataset = xr.open_dataset(path)
    dataset.VRADH.sel(range=1025).load()
    tracemalloc.start()
    gate = dataset.DBZH.sel(range=1025).load()
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 0.4 * MOMENT_BYTES
    assert_near(gate, Z[:, 20], 0.002)


def test_python_starts_no_thread(path, monkeypatch):
    monkeypatch.setattr(threading.Thread, "start", lambda _: pytest.fail("a thread was started"))
    check(xr.open_dataset(path).load())
    assert_near(gamicscan.read_pyart(path).fields["DBZH"]["data"], Z, 0.002)


def test_threads_get_their_own_moment_and_their_own_array(path):
    dataset = xr.open_dataset(path, cache=False)

    def read_and_spoil(name):
        values = dataset[name].values
        assert_near(values, EXPECTED[name], 0.002)
        values[:] = np.inf

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(read_and_spoil, [*EXPECTED] * 3))


def test_a_moment_that_cannot_be_read_fails_no_other():
    dataset = xr.open_dataset(scan("no_nyquist"))
    for name in "DBZH", "DBTH", "SNRH":
        assert_near(dataset[name], Truth("no_nyquist").exported[name])
    with pytest.raises(gamicscan.ScanError, match="nyquist"):
        dataset.VRADH.load()


# The long file takes 98 MB when inflated, and one moment of it 48 MB.
CAPPED = """
import resource, gamicscan, numpy, xarray

def leave(megabytes):
    with open("/proc/self/statm") as file:
        used = int(file.read().split()[0]) * resource.getpagesize()
    resource.setrlimit(resource.RLIMIT_AS, (used + megabytes * 1_000_000, resource.RLIM_INFINITY))

def open_long():
    return xarray.open_dataset("long.scan", threads=1)

def check(z):
    assert abs(z.min() - 20) < 0.01 and abs(z.max() - 20) < 0.01

xarray.open_dataset("short.scan").load().close()
"""


@pytest.fixture(scope="module")
def long_and_short(tmp_path_factory):
    folder = tmp_path_factory.mktemp("capped")
    Recording().add(np.full((30_000, 400), 20.0), per_block=60).save(folder / "long.scan")
    Recording().add(np.full((6, 400), 20.0)).save(folder / "short.scan")
    return folder


@pytest.mark.skipif(sys.platform != "linux", reason="it needs /proc, and a cap that is enforced")
@pytest.mark.parametrize(
    "steps",
    [
        "leave(40); check(open_long().DBZH[:, 20].values)",
        "leave(130); dataset = open_long(); check(numpy.full(100_000_000, 20, 'i1'))",
        "dataset = open_long(); leave(20); check(dataset.DBZH.values)",
        "dataset = open_long(); leave(20); check(gamicscan.open('long.scan').segment(0).read('Z'))",
        # The library copies these bytes, which is what meets the cap.
        "dataset = open_long(); content = open('short.scan', 'rb').read() + bytes(50_000_000); "
        "leave(20); assert gamicscan.open(content).segment(0).ray_count == 6",
    ],
    ids=["opening", "the user's array", "a moment", "another reader's moment", "the library"],
)
def test_the_cache_gives_way_under_a_memory_cap(steps, long_and_short):
    run(sys.executable, "-c", CAPPED + steps, cwd=long_and_short)
