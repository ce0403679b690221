"""Times and scores our unfolding and Py-ART's, for the benchmark.

Usage: dealias.py FOLDED TRUE, which are recordings of one storm at a low PRF and at a high one.
"""

import contextlib
import statistics
import sys
import time
import timeit
from typing import Any

import gamicscan
import numpy as np

# In m/s: far above the rounding of either file, and far below a Nyquist interval.
TOLERANCE = 0.2
OUR_ROUNDS = 7


def velocity(path: str, unfold: bool = False) -> Any:
    with gamicscan.open(path, unfold=unfold) as scan:
        return scan.segments[0].read("V")


def share_right(values: Any, truth: Any) -> float:
    return float(np.mean((np.abs(values - truth) < TOLERANCE)[np.isfinite(truth)]))


def report(what: str, figure: str) -> None:
    print(f"  {what:<58}{figure}", flush=True)


def main(folded: str, true: str) -> None:
    # Py-ART prints a greeting.
    with contextlib.redirect_stdout(sys.stderr):
        import pyart

    truth = velocity(true)
    report("as stored", f"{share_right(velocity(folded), truth):.2%} of gates right")

    rounds = timeit.repeat(lambda: velocity(folded, unfold=True), number=1, repeat=OUR_ROUNDS)
    ours = statistics.median(rounds)
    right = share_right(velocity(folded, unfold=True), truth)
    report("unfold=1, with opening and reading", f"{right:.2%} right in {ours:.3f} s")

    # Only once, since it can take minutes.
    radar = gamicscan.read_pyart(folded, moments="Z,V", field_names="pyart")
    start = time.perf_counter()
    field = pyart.correct.dealias_region_based(radar, rays_wrap_around=False)
    seconds = time.perf_counter() - start
    theirs = np.ma.filled(field["data"], np.nan)
    report(
        "Py-ART's dealias_region_based, without reading",
        f"{share_right(theirs, truth):.2%} right in {seconds:.1f} s, {seconds / ours:.0f}x ours",
    )
    # It assumes that most of the echo is not folded, which a user could correct afterwards.
    interval = 2 * radar.get_nyquist_vel(0)
    best = max(share_right(theirs + folds * interval, truth) for folds in (-1, 0, 1))
    report("the same, moved by the whole interval that fits best", f"{best:.2%} right")


if __name__ == "__main__":
    main(*sys.argv[1:])
