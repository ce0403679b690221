"""Every way of choosing by time tells of rays that are lost there."""

import warnings
from contextlib import suppress

import gamicscan
import numpy as np
import pytest
from recording import START, Recording
from support import gscan

WINDOWS = {"at its start": (25, 38), "within": (15, 38), "at its end": (15, 25), "all": (23, 27)}


@pytest.fixture
def path(tmp_path):
    """A minute, whose seconds from 20 to 30 and from 50 to 60 fail their checksums."""
    recording = Recording().add(np.zeros((360, 4)), per_block=60)
    with gamicscan.open(bytes(recording.data)) as scan:
        ends = [scan.blocks[4].offset, len(recording.data)]
    for end in ends:
        recording.data[end - 6] ^= 1
    return recording.save(tmp_path / "a.scan")


def damage_told(call, *arguments, **keywords):
    with warnings.catch_warnings(record=True) as said, suppress(ValueError):
        warnings.simplefilter("always")
        call(*arguments, **keywords)
    return [str(each.message) for each in said if each.category is gamicscan.DamageWarning]


def between(start, end):
    return {"start": START + start, "end": START + end}


@pytest.mark.parametrize("lost", WINDOWS)
def test_a_segment_tells_once(lost, path):
    window = between(*WINDOWS[lost])
    with gamicscan.open(path) as scan:
        [segment] = scan.segments
        for call, *names in (
            (segment.read, "Z"),
            (segment.counts, "Z"),
            (segment.ray_field, "azimuth"),
            (segment.times,),
            (segment.rays_between,),
        ):
            assert len(damage_told(call, *names, **window)) == 1
            assert not damage_told(call, *names, **between(33, 45))


@pytest.mark.parametrize("lost", WINDOWS)
@pytest.mark.parametrize("read", [gamicscan.read_means, gamicscan.read_all_means])
def test_means_tell_once(read, lost, path):
    assert len(damage_told(read, path, 60, **between(*WINDOWS[lost]))) == 1


@pytest.mark.parametrize("lost", WINDOWS)
def test_a_radar_repeats_no_warning(lost, path):
    told = damage_told(gamicscan.read_pyart, path, **between(*WINDOWS[lost]))
    assert told and len(told) == len(set(told))


def test_finding_a_ray_tells_even_if_none_follows(path):
    with gamicscan.open(path) as scan:
        told = [len(damage_told(scan.find_ray, START + second)) for second in (5, 25, 55)]
    assert told == [0, 1, 1]


@pytest.mark.parametrize("lost", WINDOWS)
@pytest.mark.parametrize(
    "command", [["convert", "a.nc"], ["convert", "a.nc", "--average", 60], ["plot", "a.png"]]
)
def test_the_command_tells_once(command, lost, path):
    name, output, *flags = command
    start, end = (f"21:25:{second}" for second in WINDOWS[lost])
    flags += "-o", path.with_name(output), "--start", start, "--end", end
    done = gscan(name, path, *flags, expect=1 if lost == "all" else 3)
    assert done.stderr.count("damaged:") == 1
