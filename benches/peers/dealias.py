"""Times and scores our unfolding and Py-ART's, for the benchmark.

Usage: dealias.py SCAN TRUTH. The first is a raw recording, and the second its true V as
little-endian doubles, with NaN where there is no clear echo.
"""

import contextlib
import statistics
import sys
import time
import timeit
from typing import Any

import gamicscan
import numpy as np

OUR_ROUNDS = 7
CASES = {"with its noise": "", "with min_snr=3": "min_snr=3"}


def report(what: str, figure: str) -> None:
    print(f"  {what:<58}{figure}", flush=True)


def compare(path: str, truth: Any, case: str, options: str) -> None:
    # Py-ART prints a greeting.
    with contextlib.redirect_stdout(sys.stderr):
        import pyart

    radar = gamicscan.read_pyart(path, moments="Z,V", field_names="pyart", options=options)
    nyquist = radar.get_nyquist_vel(0)

    def velocity(unfold: bool) -> Any:
        with gamicscan.open(path, unfold=unfold, options=options) as scan:
            return scan.segments[0].read("V")

    def share_right(values: Any) -> float:
        """Of the echo, in the true Nyquist interval."""
        return float(np.mean((np.abs(values.ravel() - truth) < nyquist)[np.isfinite(truth)]))

    report(f"{case}: as stored", f"{share_right(velocity(False)):.2%} of the echo right")
    ours = statistics.median(timeit.repeat(lambda: velocity(True), number=1, repeat=OUR_ROUNDS))
    report(
        f"{case}: unfold=1, with opening and reading",
        f"{share_right(velocity(True)):.2%} right in {ours:.3f} s",
    )

    # Only once, since it can take minutes.
    start = time.perf_counter()
    field = pyart.correct.dealias_region_based(radar, rays_wrap_around=False)
    seconds = time.perf_counter() - start
    theirs = np.ma.filled(field["data"], np.nan)
    report(
        f"{case}: Py-ART's dealias_region_based alone",
        f"{share_right(theirs):.2%} right in {seconds:.2f} s, {seconds / ours:.0f}x ours",
    )
    # It assumes that most of the echo is not folded, which a user could correct afterwards.
    best = max(share_right(theirs + folds * 2 * nyquist) for folds in (-1, 0, 1))
    report("the same, moved by the whole interval that fits best", f"{best:.2%} right")


def main(path: str, truth: str) -> None:
    for case, options in CASES.items():
        compare(path, np.fromfile(truth, "<f8"), case, options)


if __name__ == "__main__":
    main(*sys.argv[1:])
