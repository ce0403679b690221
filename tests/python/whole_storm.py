"""A storm whose settings change, for the manual's examples to be run on in place of the samples."""

from dataclasses import dataclass

import numpy as np
from recording import START, Recording, rain_under_snow
from support import minute_means


@dataclass
class Stretch:
    """Whole minutes of one setting, with a ray a second."""

    first_minute: int
    minutes: int
    gates: int
    prf: int

    def __post_init__(self):
        z, v = rain_under_snow(60 * (self.first_minute + self.minutes))
        self.z, self.v = (values[60 * self.first_minute :, : self.gates] for values in (z, v))


# A new PRF, a pause, one minute of other gates, and the first gates again.
STRETCHES = [
    Stretch(0, 2, 120, 500),
    Stretch(2, 2, 120, 1250),
    Stretch(5, 1, 112, 1250),
    Stretch(6, 3, 120, 500),
]
RAY_COUNT = sum(len(each.z) for each in STRETCHES)
# The true mean V of every minute that has rays, by its number.
MEAN_V = {
    each.first_minute + minute: means
    for each in STRETCHES
    for minute, means in enumerate(minute_means(each.v))
}


def minute_at(time):
    """The number of the minute that holds `time`, in seconds since 1970."""
    return int((time - START) // 60)


def save_as_samples(folder):
    """Its first segment has no rays."""
    recording = Recording(rate=1).add(np.empty((0, 7)))
    for each in STRETCHES:
        recording.now = START + 60 * each.first_minute
        recording.add(each.z, each.v, prf=each.prf, dbz0=-30)
    (folder / "samples").mkdir()
    for name in "storm.scan", "folded_storm.scan", "simulated_storm.scan":
        recording.save(folder / "samples" / name)
