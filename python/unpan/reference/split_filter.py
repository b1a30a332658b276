"""The last step of `split`: a multichannel Wiener filter, from each kind's power and position.

A kind with the share v of a cell's power and the position q has the covariance v (I + Q), where
Q = [[q0, q1], [q1, -q0]]. With M the mean of the Qs by share, its filter is

    v (I + Q) (I + M)⁻¹ = v I + v (Q - M) (I + M)⁻¹.

The first term is a mask, and the second cancels what sits elsewhere. The filters sum to I.
"""

import numpy as np

from unpan._base.arrays import Complexes, Floats
from unpan.reference.split_positions import distance
from unpan.reference.split_stage import softmax

LEAST_SHARE = 1e-3  # the first stage cannot rule a kind out
MOST_FOCUS = 6
LONGEST = 0.998  # no position is quite a point, so the covariances can be inverted
_CONTROL_LIMIT = 40  # beyond any that matters, and it keeps wild weights from giving NaN


def refine(
    controls: Floats, shares: Floats, positions: Floats, direction: Floats
) -> tuple[Floats, Floats]:
    """Each kind's share (kinds, frames, cells) and position (2, kinds, frames, cells) in a cell.

    The controls change its level, focus it on its position, and pull that towards the part of the
    cell's own direction which the positions do not explain.
    """
    level, focus, pull = np.fmin(np.fmax(controls, -_CONTROL_LIMIT), _CONTROL_LIMIT)
    shares = softmax(level + np.log(shares + LEAST_SHARE))
    unexplained = direction - (shares * positions).sum(1)
    scale = np.exp(focus.clip(-MOST_FOCUS, MOST_FOCUS)) / np.sqrt(distance(positions, positions))
    q = scale * (positions + 0.5 * pull * unexplained[:, None])
    return shares, LONGEST * q / np.sqrt(1 + (q**2).sum(0))


def filter_terms(shares: Floats, positions: Floats) -> tuple[Floats, Floats]:
    """The mix's position (2, ...), and for each kind (3, kinds, ...): v, then v (q - m)."""
    mean = (shares * positions).sum(1)
    return mean, np.stack([shares, *(shares * (positions - mean[:, None]))])


def apply_filter(mix: Complexes, mean: Floats, terms: Floats) -> Complexes:
    """(left and right, frames, bins), for one stem's terms."""
    (left, right), (v, d0, d1), (m0, m1) = mix, terms, mean
    determinant = 1 - m0**2 - m1**2
    z0 = ((1 - m0) * left - m1 * right) / determinant
    z1 = ((1 + m0) * right - m1 * left) / determinant
    return np.stack([v * left + d0 * z0 + d1 * z1, v * right + d1 * z0 - d0 * z1])
