"""Fortran programs as radar groups have them: fixed form, COMMON, and old compiler flags."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from recording import Recording, nyquist, ramp
from support import PREFIX, assert_near, code_blocks, need, scan
from test_guide import shell

SOURCES = PREFIX / "share/gamicscan/fortran"
FLAGS = ["-fno-automatic", "-fdefault-integer-8", "-fdefault-real-8"]
STRETCHES = ramp(60, 40), ramp(30, 80) + 1

# Under -fno-automatic, what a first call leaves allocated would fail the second.
REPEATED_CALLS = """
use gamicscan
type(scan_file) :: scan
integer, allocatable :: segments(:)
call scan%open('samples/folded_storm.scan', istat)
do i = 1, 2
    call scan%first_segments(segments, istat)
    print *, istat, segments
end do
end
"""


@pytest.fixture(autouse=True)
def samples(tmp_path, monkeypatch):
    need("gfortran")
    monkeypatch.chdir(tmp_path)
    Path("samples").mkdir()
    recording = Recording().add(STRETCHES[0], dbz0=-30).add(STRETCHES[1], dbz0=-30)
    for name in "storm", "simulated_storm", "folded_storm":
        recording.save(Path(f"samples/{name}.scan"))


@pytest.mark.parametrize("flags", [*FLAGS, " ".join(FLAGS)])
def test_the_sources_and_the_page_work_under(flags):
    compiler = f"gfortran -Wall -Werror {flags}"
    shell(f"{compiler} -c {SOURCES}/gamicscan_c.f90 {SOURCES}/gamicscan.f90")

    def printed(name, code, argument=""):
        Path(name).write_text(code)
        return shell(f"{compiler} {name} *.o $(pkg-config --libs gamicscan); ./a.out {argument}")

    blocks = np.loadtxt(printed("blocks.f", *code_blocks("fortran.md", "f77")).splitlines())
    expected = [(z.shape[1], 6, nyquist(1250), last) for z in STRETCHES for last in z[5::6, 0]]
    assert_near(blocks, expected, 0.002)

    grid = np.loadtxt(printed("grid.f90", code_blocks("fortran.md", "fortran")[0]).splitlines())
    assert_near(grid[..., 1], -1, 0.006)

    means = np.loadtxt(printed("means.f90", code_blocks("fortran.md", "fortran")[1]).splitlines())
    assert_near(means[:, 2], -1, 0.006)

    example = (SOURCES / "example.f90").read_text()
    assert "segment 1: 16.3 dBZ" in printed("example.f90", example, "samples/folded_storm.scan")
    assert printed("repeated.f90", REPEATED_CALLS).split() == ["0", "0", "1"] * 2


def test_the_fixed_form_example_builds_with_its_makefile():
    need("make")
    shutil.copytree(SOURCES / "fixed-form", ".", dirs_exist_ok=True)
    shell("make")
    rows = [line.split() for line in shell("./peaks samples/folded_storm.scan").splitlines()]
    peaks = [(peak, 50 * z.shape[1] - 25) for z in STRETCHES for peak in z[5::6, -1]]
    assert_near([(float(row[0]), float(row[3])) for row in rows], peaks, 0.06)
    assert [int(row[-1]) for row in rows] == list(range(5, 90, 6))

    said = shell(f"./peaks {scan('mixed')} 2>&1")
    assert 'no moment "Z"' in said and "ucSDP" in said
    assert said.count("Simulated           ") == 4 + 3 + 4
