"""Runs the programs of tests/rsl that print a radar's sweeps."""

import os
import subprocess

from support import BUILD, missing

VOLUMES = {"Z": 0, "V": 1, "W": 2, "UZ": 4, "SQI": 24, "CCOR": 37, "SNR": 46}
DZ, VR, SN = VOLUMES["Z"], VOLUMES["V"], VOLUMES["SNR"]
BADVAL = 131072


def built(program):
    if not (BUILD / program).exists():
        missing("RSL")
    return BUILD / program


class Printed:
    """`volumes` has each volume's sweeps as (number, rays, first value), or is None."""

    def __init__(self, *command, **variables):
        done = subprocess.run(
            list(map(str, command)), capture_output=True, text=True, env=os.environ | variables
        )
        assert done.returncode in (0, 1), done.stderr
        self.said, self.volumes = done.stderr, None
        if done.returncode == 0:
            self.start, *lines = done.stdout.splitlines()
            self.volumes = {}
            for volume, *sweep in (map(int, line.split()) for line in lines):
                self.volumes.setdefault(volume, []).append(tuple(sweep))
