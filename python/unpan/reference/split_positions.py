"""Where each kind sits: what the first stage of `split` finds, and the second is told.

A position is the mean direction (see `split_cues.Cues`) of the recent cells that a kind has to
itself. It stands for the real covariance I + [[p0, p1], [p1, -p0]] of left and right.
"""

from functools import reduce
from operator import add

import numpy as np

from unpan._base.arrays import Floats
from unpan._weights.split_layout import BAND_CELLS, BANDS
from unpan.reference.split_grid import delayed

# The mean's weights fall in a straight line, to nothing at these distances.
FRAMES, BAND_REACH = 40, 9
PRIOR = 0.01  # the weight of "everywhere", which a kind is until it has been heard
CLOSEST = 0.004  # no distance between directions counts as less


def positions(shares: Floats, direction: Floats, loudness: Floats) -> Floats:
    """(2, kinds, frames, bands), from each kind's share (kinds, frames, cells) of the power."""
    weight = shares**4 * loudness
    sums = np.stack([weight, *(weight * direction[:, None])])
    sums = sums.reshape(*sums.shape[:-1], BANDS, BAND_CELLS).sum(-1)
    reach = range(1 - BAND_REACH, BAND_REACH)
    sums = reduce(add, ((1 - abs(n) / BAND_REACH) * delayed(sums, n, 3) for n in reach))
    sums = reduce(add, ((1 - age / FRAMES) * delayed(sums, age, 2) for age in range(FRAMES)))
    mean: Floats = sums[1:] / (sums[0] + PRIOR)
    return mean


def distance(first: Floats, second: Floats) -> Floats:
    """From about 0 for one point source to 2 for opposites. From itself, a position's spread."""
    apart: Floats = 1 + CLOSEST - (first * second).sum(0)
    return apart
