"""c-examples/follow.c on files that are written in pieces, which end in the middle of blocks."""

import subprocess
import time

import numpy as np
import pytest
from recording import Recording
from support import ROOT, assert_near, need, scan
from test_guide import INSTALLED, shell

PIECES = 15
# Longer than the example's pause, so that it usually sees each piece.
SECONDS_PER_PIECE = 0.12
QUIET_SECONDS = 3


@pytest.fixture(scope="module")
def program(tmp_path_factory):
    need("cc")
    built = tmp_path_factory.mktemp("follow") / "follow"
    flags = "-std=c99 -Wall -Wextra -pedantic -Werror $(pkg-config --cflags --libs gamicscan)"
    shell(f"cc {ROOT}/c-examples/follow.c {flags} -o {built}")
    return built


def follow(program, path, data=None, allocates_ahead=False):
    """The rows and the messages, while `data` is written to `path`."""
    command = [program, path, str(QUIET_SECONDS if data else 0)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    follower = subprocess.Popen(command, text=True, env=INSTALLED, **pipes)
    if data:
        with open(path, "wb", buffering=0) as file:
            file.truncate(len(data) if allocates_ahead else 0)
            for piece in np.array_split(np.frombuffer(data, np.uint8), PIECES):
                time.sleep(SECONDS_PER_PIECE)
                file.write(piece)
    printed, said = follower.communicate(timeout=60)
    assert follower.returncode == 0, said
    return np.loadtxt(printed.splitlines()), said


def indices(*ray_counts):
    return [[segment, ray] for segment, count in enumerate(ray_counts) for ray in range(count)]


@pytest.mark.parametrize("allocates_ahead", [False, True])
def test_each_ray_is_printed_once_and_nothing_is_damage(program, tmp_path, allocates_ahead):
    rng = np.random.default_rng(1)
    first, second = rng.uniform(0, 40, (120, 40)), rng.uniform(0, 40, (60, 80))
    data = Recording().add(first, per_block=20).add(second, per_block=20).data
    rows, said = follow(program, tmp_path / "a.scan", data, allocates_ahead)
    assert rows[:, :2].tolist() == indices(120, 60)
    assert_near(rows[:, 3], [*first.max(axis=1), *second.max(axis=1)], 0.06)
    assert "damaged" not in said


def test_real_damage_is_reported_once(program, tmp_path):
    rows, said = follow(program, tmp_path / "a.scan", scan("damaged").read_bytes())
    assert rows[:, :2].tolist() == indices(48, 12)
    assert np.isnan(rows[:, 3]).nonzero()[0].tolist() == list(range(16, 24))
    assert said.count("damaged:") == 1 and "checksum" in said


def test_a_block_that_is_never_finished_is_damage(program, tmp_path):
    z = np.random.default_rng(1).uniform(0, 40, (40, 400))
    (tmp_path / "a.scan").write_bytes(Recording().add(z, per_block=20).data[:-5000])
    rows, said = follow(program, tmp_path / "a.scan")
    assert 20 < len(rows) < 40 and rows[:, :2].tolist() == indices(len(rows))
    assert "damaged: block 2" in said


def test_segments_without_z_are_named(program):
    rows, said = follow(program, scan("mixed"))
    assert rows[:, :2].tolist() == indices(16, 120, 16, 0, 16)
    assert said.count("no Z in segment") == 2
