"""Rain that folds at a Nyquist velocity of 4 m/s, for the tests of the command and of RSL."""

import numpy as np


def folded_rain(rays):
    """Z of every ray, and the true V of each: rain at 6 m/s, slowing to snow at 1 m/s."""
    gates = np.arange(120)
    z = np.interp(gates, [40, 60, 99], [35, 20, 10], right=np.nan)
    v = np.interp(gates, [40, 60, 99], [-6, -1.2, -1], right=np.nan)
    return np.tile(z, (rays, 1)), v
