"""Pairwise: the exact two-source answer of every pair, weighted by how likely that pair is.

A first pass judges the pairs by the bin alone. A second also asks how loud the first found each
source lately and nearby.
"""

from itertools import combinations

import numpy as np

from unpan._base.arrays import Complexes, Floats
from unpan.reference.smoothing import moving_sum, smooth, smooth_wide
from unpan.reference.steering import TINY, MixingModel, power

_MEMORY = 8  # frames: about as long as a note
# No source counts as more than 60 dB below the others, which keeps the weights within float32.
_FLOOR = np.float32(1e-6)
# Added to |d|⁴, so that a delayed pair gives up where inverting it would amplify by over 40 dB.
_PARALLEL = 1e-8


def pairwise(spectra: Complexes, mixing: MixingModel) -> Complexes:
    """(2, frames, bins) -> (sources, frames, bins), or (sources, 2, frames, bins) with delays."""
    if any(mixing.delays):
        return pairwise_stems(spectra, mixing.steering[:, :, None])
    return _estimate(spectra, mixing.gains[:, :, None, None], 0)[0]


def pairwise_stems(spectra: Complexes, steering: Complexes) -> Complexes:
    """(2, ..., frames, bins), steering (sources, 2, ..., 1, bins) -> (sources, *spectra.shape).

    Where delayed sources point the same way, no pair explains the bin: the rest is shared out.
    """
    mono, q = _estimate(spectra, steering, _PARALLEL)
    stems = steering * mono[:, None]
    stems += (q / q.sum(axis=0))[:, None] * (spectra - stems.sum(axis=0))
    return stems


def _estimate(
    spectra: Complexes, steering: Complexes | Floats, parallel: float
) -> tuple[Complexes, Floats]:
    """The sources, and their presence q."""
    a, b = steering.swapaxes(0, 1)
    N = b * spectra[0] - a * spectra[1]  # the mix with each source cancelled
    E = _shares(smooth(power(N)))
    q: Floats = np.reciprocal(E**2)
    if len(N) > 2:  # two sources are one pair, and leave nothing to weigh
        level = smooth(abs(_average_pairs(N, q, steering, parallel)))
        q = np.divide(_shares(moving_sum(level, _MEMORY) * smooth_wide(level)), E)
    return _average_pairs(N, q, steering, parallel), q


def _shares(powers: Floats) -> Floats:
    return np.asarray(powers / (powers.sum(axis=0) + TINY) + _FLOOR, np.float32)


def _average_pairs(
    N: Complexes, q: Floats, steering: Complexes | Floats, parallel: float
) -> Complexes:
    """The pair (i, j) says that sᵢ = Nⱼ / d and sⱼ = −Nᵢ / d, with the weight |d|⁴ qᵢ qⱼ."""
    a, b = steering.swapaxes(0, 1)
    qN, sums, total = q * N, np.zeros_like(N), np.zeros_like(q[0])
    for i, j in combinations(range(len(N)), 2):
        d = a[i] * b[j] - a[j] * b[i]
        sums[i] += abs(d) ** 2 * d.conj() * qN[j]
        sums[j] -= abs(d) ** 2 * d.conj() * qN[i]
        total += (abs(d) ** 4 + parallel) * q[i] * q[j]
    return np.asarray(q / total * sums, np.complex64)
