"""Prints the strongest echo of each segment: example.py FILE"""

import sys

import gamicscan
import numpy as np

with gamicscan.open(sys.argv[1]) as scan:
    for segment in scan.segments:
        if not segment.ray_count or "Z" not in segment.moments:
            print(f"segment {segment.index}: no rays with Z")
            continue
        dbz = segment.read("Z")
        if np.isnan(dbz).all():
            print(f"segment {segment.index}: no echo")
            continue
        ray, gate = np.unravel_index(np.nanargmax(dbz), dbz.shape)
        when, where = segment.times()[ray], segment.ranges[gate]
        print(f"segment {segment.index}: {dbz[ray, gate]:.1f} dBZ at {when}, {where:.0f} m")
