"""`gscan info` shows when the radar was out."""

import json

import numpy as np
from recording import Recording
from support import gscan


def with_outages(tmp_path, outages, rate=1):
    """Twenty rays before and after each outage."""
    recording = Recording(rate=rate)
    for seconds in *outages, 0:
        recording.add(np.zeros((20, 2))).now += seconds
    return recording.save(tmp_path / "a.scan")


def described(path):
    [file] = json.loads(gscan("info", "--json", path).stdout)
    return file


def test_the_longest_pauses_are_listed_first(tmp_path):
    path = with_outages(tmp_path, [10, 660, 30, 5, 20, 40, 7])
    file = described(path)
    assert [pause["seconds"] for pause in file["pauses"]] == [661, 41, 31, 21, 11]
    assert file["pause_count"] == 7
    assert file["pauses"][0]["start"].startswith("2018-04-03T21:25:49")
    assert file["pauses"][0]["end"].startswith("2018-04-03T21:36:50")

    text = gscan("info", path).stdout
    assert "pause      661 s without rays" in text and "the longest of 7 pauses" in text


def test_slow_rays_make_no_pause(tmp_path):
    path = with_outages(tmp_path, [0, 0], rate=0.1)
    assert described(path)["pauses"] == []
    assert "  pause" not in gscan("info", path).stdout
