"""What `gscan convert` advises can be followed."""

import numpy as np
from recording import Recording
from support import gscan


def test_uf_advises_fewer_moments_only_where_some_fit(tmp_path):
    def refusal(gates):
        source = Recording().add(np.zeros((2, gates))).save(tmp_path / "a.scan")
        return gscan("convert", source, "-o", tmp_path / "a.uf", expect=1).stderr

    assert "choose at most 2 with --moments" in refusal(10_000)
    too_many = refusal(65_536)
    assert "even one moment" in too_many and "CfRadial" in too_many and "--moments" not in too_many
