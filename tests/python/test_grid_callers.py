"""The grid from C, Fortran and MATLAB, and the first example on each one's page."""

from pathlib import Path

import numpy as np
import pytest
import recording
import whole_storm
from recording import START, Recording
from support import PREFIX, ROOT, assert_near, code_blocks, need
from test_fortran_and_matlab import octave  # noqa: F401
from test_guide import shell
from test_old_fortran import FLAGS, SOURCES
from whole_storm import MEAN_V

NAN = np.nan
C_FLAGS = "-std=c99 -Wall -Wextra -pedantic -Werror $(pkg-config --cflags --libs gamicscan)"

# What `changing` must give. The first cell holds gates of 10 and 20 dBZ.
TIMES = START + 30 + 60 * np.arange(5)
RANGES = [50, 150, 250]
RAY_COUNTS = [60, 60, 0, 0, 60]
Z = [[10 * np.log10(55), 30, NAN]] * 2 + [[NAN] * 3] * 2 + [[35, 35, 40]]
V = [[-3, -3, NAN]] * 2 + [[NAN] * 3] * 2 + [[-5, -5, -5]]

FORTRAN = """
use, intrinsic :: iso_fortran_env, only: real32, real64
use gamicscan
implicit none
type(scan_file) :: scan
real(real32), allocatable :: grid(:, :, :)
real(real64), allocatable :: times(:), ranges(:)
real(real64), parameter :: minute = 60, wider = 200, late = 1522790700 + 200
integer, allocatable :: counts(:)
integer :: status

call scan%open('changing.scan', status)
call scan%read_grid('Z,V', minute, grid, times, ranges, status, counts)
call show()
call scan%read_grid('Z', minute, grid, times, ranges, status, counts, metres=wider, start_time=late)
call show()
call scan%read_grid('KDP', minute, grid, times, ranges, status, counts)
print '(*(l2))', status < 0, allocated(grid), allocated(times), allocated(ranges), allocated(counts)

call scan%open('damaged.scan', status)
call scan%read_grid('Z', minute, grid, times, ranges, status)
print '(l1, 1x, a)', status == GSCAN_DAMAGED, scan%message
call scan%read_grid('Z', minute, grid, times, ranges, status)
print '(l1, 1x, a)', status == GSCAN_DAMAGED, scan%message

call scan%open('half_calibrated.scan', status, 'min_snr=3')
call scan%read_means(0, 'Z', minute, grid, status)
print '(l1, 1x, a)', status == GSCAN_LEFT_OUT, scan%message
contains
    subroutine show()
        print '(i0, 1x, *(f16.3))', status, times, ranges, real(counts), grid
    end subroutine
end
"""


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("samples").symlink_to(ROOT / "samples")

    # Two minutes of narrow gates, a little I/Q, a pause, and a minute of wide gates.
    changing = Recording(START + 0.5, rate=1)
    changing.add(np.tile([10.0, 20, 30, 30], (120, 1)), -3.0).add_other_format(3)
    changing.now = START + 240.5
    with monkeypatch.context() as patch:
        patch.setattr(recording, "GATE_SPACING", 100.0)
        changing.add(np.tile([35.0, 35, 40], (60, 1)), -5.0, prf=2000)
    changing.save(Path("changing.scan"))
    # This spoils the checksum of the last block.
    changing.data[-6] ^= 0xFF
    changing.save(Path("damaged.scan"))

    half = Recording(START + 0.5, rate=1).add(np.full((60, 4), 20.0), dbz0=-30)
    half.add(np.full((60, 4), 30.0)).save(Path("half_calibrated.scan"))


def assert_row(printed, *parts):
    expected = np.concatenate([np.ravel(part) for part in parts])
    assert_near(np.array(printed.split(), float), expected, 0.006)


def build_example(name):
    need("cc")
    shell(f"cc {PREFIX}/share/gamicscan/c-examples/{name}.c {C_FLAGS} -o {name}")


def test_c_prints_every_cell_and_says_what_is_missing():
    build_example("grid")
    rows = np.loadtxt(shell("./grid changing.scan").splitlines()[1:], delimiter=",")
    expected = np.repeat(TIMES, 3), np.tile(RANGES, 5), np.ravel(Z), np.ravel(V)
    assert_near(rows.T, expected, 0.006)

    said = shell("./grid damaged.scan 2>&1 >/dev/null")
    assert said.count("segment 1 is left out") == 1 and said.count("checksum") == 1
    assert "unfold=1" in shell("./grid samples/storm.scan 2>&1 >/dev/null")
    assert "dbz0" in shell("! ./grid changing.scan min_snr=3 2>&1")


def test_c_says_what_means_leave_out():
    build_example("means")
    assert "segment 1 is left out" in shell("./means half_calibrated.scan min_snr=3 2>&1")


@pytest.mark.parametrize("flags", ["-fcheck=all", *FLAGS])
def test_fortran_under(flags):
    need("gfortran")
    Path("test.f90").write_text(FORTRAN)
    sources = f"{SOURCES}/gamicscan_c.f90 {SOURCES}/gamicscan.f90 test.f90"
    build = f"gfortran -Wall -Wextra -Werror {flags} {sources} $(pkg-config --libs gamicscan)"
    whole, part, failure, damaged, again, means = shell(f"{build}; ./a.out").splitlines()

    left_out, ok = 3, 0
    assert_row(whole, left_out, TIMES, RANGES, RAY_COUNTS, Z, V)
    assert_row(part, ok, TIMES[-1], [100, 300], 60, [35, 40])
    assert failure.split() == list("TFFFF")
    assert damaged.startswith("T") and "checksum" in damaged and "segment 1 is left out" in damaged
    assert again == damaged
    assert means.startswith("T segment 1 is left out")


def test_matlab(octave):  # noqa: F811
    def read(arguments):
        code = f"""
            said = evalc("s = gscan_read({arguments});");
            fprintf('%.3f ', s.time, s.range, s.ray_count, s.nyquist);
            fprintf('%.3f ', s.moments.Z, s.moments.V);
            fprintf('\\n%s', said);"""
        return octave(code).split("\n", 1)

    whole, said = read("'changing.scan', 'Grid', 60")
    assert_row(whole, TIMES, RANGES, RAY_COUNTS, [10, 10, 10, 10, 16], Z, V)
    assert said.count("segment 1 is left out") == 1

    part, said = read(f"'changing.scan', 'Grid', [60, 200], 'Start', {START + 200}")
    assert_row(part, TIMES[-1], [100, 300], 60, 16, [35, 40], [-5, -5])
    assert "left out" not in said

    _, said = read("'damaged.scan', 'Grid', 60")
    assert said.count("segment 1 is left out") == 1 and said.count("checksum") == 1
    _, said = read("'half_calibrated.scan', 'Average', 60, 'Options', 'min_snr=3'")
    assert said.count("segment 1 is left out") == 1


@pytest.fixture
def calibrated_storm(tmp_path):
    """Stands in for the sample that the pages read."""
    Path("samples").unlink()
    whole_storm.save_as_samples(tmp_path)


def check_page(printed):
    """Each line must be a time and V in cell 21, with the pause among them."""
    rows = np.loadtxt(printed.splitlines())
    assert_near(rows[:, 0], START + 30 + 60 * np.arange(9), 0)
    assert_near(rows[:, 1], [MEAN_V[at][20] if at in MEAN_V else NAN for at in range(9)], 0.006)


def test_the_c_page(calibrated_storm):
    need("cc")
    Path("page.c").write_text(code_blocks("c-api.md", "c")[0])
    check_page(shell(f"cc page.c {C_FLAGS}; ./a.out"))


def test_the_fortran_page(calibrated_storm):
    need("gfortran")
    Path("page.f90").write_text(code_blocks("fortran.md", "fortran")[0])
    flags = "-Wall -Werror -fcheck=all $(pkg-config --cflags --libs gamicscan-fortran)"
    check_page(shell(f"gfortran page.f90 {flags}; ./a.out"))


def test_the_matlab_page(calibrated_storm, octave):  # noqa: F811
    check_page(octave(code_blocks("matlab.md", "matlab")[0]))
