"""Python and the command both say why a file has several groups."""

import gamicscan
import numpy as np
import pytest
from recording import Recording
from support import gscan

Z = np.zeros((12, 4))
MOVED = 34.712001, -87.706, 165.0


def two_settings(tmp_path, z=Z, **second):
    return Recording().add(Z).add(z, **second).save(tmp_path / "a.scan")


@pytest.mark.parametrize(
    ("second", "words"),
    [
        ({"position": MOVED}, "differ in position; if the radar stood still, set the options lat"),
        ({"z": Z[:, :3]}, "differ in gates;"),
        ({"z": Z[:, :3], "position": MOVED}, "differ in gates and position;"),
    ],
)
def test_all_name_the_same_difference(second, words, tmp_path):
    path = two_settings(tmp_path, **second)
    with pytest.raises(ValueError, match=words):
        gamicscan.read_means(path, 60)
    assert words in gscan("info", path).stdout
    assert words in gscan("convert", path, "-o", tmp_path / "a.nc").stderr


def test_the_options_that_are_named_join_the_groups(tmp_path):
    path = two_settings(tmp_path, position=MOVED)
    assert gamicscan.read_means(path, 60, latitude=34.712).ray_count.sum() == 24
    assert "differ in" not in gscan("info", path, "-O", "latitude=34.712").stdout


def test_another_prf_splits_only_the_output_of_rays(tmp_path):
    path = two_settings(tmp_path, prf=500)
    assert "differ in scales" in gscan("convert", path, "-o", tmp_path / "a.nc").stderr
    assert "differ" not in gscan("convert", path, "-o", tmp_path / "b.nc", "--average", 1).stderr
