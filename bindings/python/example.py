"""Prints the strongest echo of each segment: example.py FILE"""

import sys

import gamicscan
import numpy as np

with gamicscan.open(sys.argv[1]) as scan:
    for segment in scan.segments:
        if segment.ray_count and "Z" in segment.moments:
            dbz = segment.read("Z")
            ray, gate = np.unravel_index(np.nanargmax(dbz), dbz.shape)
            when, where = segment.times()[ray], segment.ranges[gate]
            print(f"segment {segment.index}: {dbz[ray, gate]:.1f} dBZ at {when}, {where:.0f} m")
