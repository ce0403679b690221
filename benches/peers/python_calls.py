"""Times the calls that users of the Python package make, for the benchmark.

Usage: python_calls.py FILE. Each line of input names a call, and is answered with its seconds.
"""

import sys
import time
import warnings
from collections.abc import Callable

import gamicscan
import xarray as xr


def load(path: str) -> object:
    with xr.open_dataset(path, engine="gamicscan") as dataset:
        return dataset.load()


def five_heights(path: str) -> object:
    with xr.open_dataset(path, engine="gamicscan") as dataset:
        heights = range(1000, 6000, 1000)
        return [dataset["DBZH"].sel(range=each, method="nearest").values for each in heights]


def mean_over_time(path: str) -> object:
    with xr.open_dataset(path, engine="gamicscan", chunks={}) as dataset:
        moments = [name for name, data in dataset.data_vars.items() if data.ndim == 2]
        return dataset[moments].mean("time").compute()


CALLS: dict[str, Callable[[str], object]] = {
    "heights": five_heights,
    "load": load,
    "mean": mean_over_time,
    "pyart": gamicscan.read_pyart,
}


def main(path: str) -> None:
    # Standard output is for the answers, and Py-ART prints a greeting.
    answers, sys.stdout = sys.stdout, sys.stderr
    # Notes on the file are still worked out; printing them every round would only be clutter.
    warnings.simplefilter("ignore")

    for line in sys.stdin:
        start = time.perf_counter()
        result = CALLS[line.strip()](path)
        seconds = time.perf_counter() - start
        del result
        print(seconds, file=answers, flush=True)


if __name__ == "__main__":
    main(sys.argv[1])
