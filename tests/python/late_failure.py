"""A file system that reports a failed write only at fsync or close."""

import errno
import os
import sys

import pytest
from support import ROOT, need, run


def failing_at(call, folder, *errors):
    """The environment in which `call` fails on every output. Its library is built in `folder`.

    The calls get `errors` in turn, and the last from then on. By default a quota is full.
    """
    if sys.platform != "linux":
        pytest.skip("it needs Linux's LD_PRELOAD")
    need("cc")
    source, library = ROOT / "tests/c/late_failure.c", folder / "late_failure.so"
    run("cc", "-Wall", "-Wextra", "-Werror", "-shared", "-fPIC", source, "-o", library, "-ldl")
    numbers = " ".join(map(str, errors or [errno.EDQUOT]))
    return os.environ | {"LD_PRELOAD": str(library), "FAILING": call, "ERRNO": numbers}
