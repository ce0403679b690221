"""What `gscan convert` advises can be followed."""

import numpy as np
from recording import START, Recording
from support import gscan


def test_uf_advises_fewer_moments_only_where_some_fit(tmp_path):
    def refusal(gates):
        source = Recording().add(np.zeros((2, gates))).save(tmp_path / "a.scan")
        return gscan("convert", source, "-o", tmp_path / "a.uf", expect=1).stderr

    assert "choose at most 2 with --moments" in refusal(10_000)
    too_many = refusal(65_536)
    assert "even one moment" in too_many and "CfRadial" in too_many and "--moments" not in too_many


def averaged(tmp_path, *gate_counts):
    """What is said of two minutes with each number of gates. None is an outage."""
    recording = Recording(START + 0.5, rate=1)
    for gates in gate_counts:
        if gates:
            recording.add(np.zeros((120, gates)))
        else:
            recording.now += 120
    source = recording.save(tmp_path / "a.scan")
    return gscan("convert", source, "-o", tmp_path / "a.nc", "--average", 60, "--force").stderr


def test_a_hole_whose_means_are_in_another_output_is_warned_of(tmp_path):
    said = averaged(tmp_path, 4, 8, 4)
    assert "a_001.nc has a hole from 2018-04-03T21:27:00Z to 2018-04-03T21:29:00Z" in said
    assert "--grid in place of --average" in said


def test_an_outage_is_no_such_hole(tmp_path):
    assert "has a hole" not in averaged(tmp_path, 4, None, 4, 8)
