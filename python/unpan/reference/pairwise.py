"""Pairwise: the exact two-source answer of every pair, weighted by how alone that pair is."""

from itertools import combinations

import numpy as np

from unpan._base.arrays import Complexes, Floats
from unpan.reference.steering import TINY, Layout

# No source counts as cancelled by more than 60 dB, which keeps the weights within float32.
_DEEPEST_NULL = np.float32(1e-6)
# Added to |d|⁴, so that a delayed pair gives up where inverting it would amplify by over 40 dB.
_PARALLEL = 1e-8


def presence(N: Complexes) -> Floats:
    """1 / E², to a common scale, where E is |N|² smoothed over three bins."""
    power = np.pad(N.real**2 + N.imag**2, [(0, 0)] * (N.ndim - 1) + [(1, 1)])
    E = power[..., :-2] + 2 * power[..., 1:-1] + power[..., 2:]
    total = E.sum(axis=0) + TINY
    return np.asarray((total / (E + _DEEPEST_NULL * total)) ** 2, np.float32)


def pairwise(spectra: Complexes, layout: Layout) -> Complexes:
    """(2, frames, bins) -> (sources, frames, bins), or (sources, 2, frames, bins) with delays."""
    if any(layout.delays):
        return pairwise_stems(spectra, layout.steering[:, :, None])
    return _average_pairs(spectra, layout.gains[:, :, None, None], 0)[0]


def pairwise_stems(spectra: Complexes, steering: Complexes) -> Complexes:
    """(2, ..., bins) and steering (sources, 2, ..., bins) -> (sources, 2, ..., bins).

    Where delayed sources point the same way, no pair explains the bin: the rest is shared out.
    """
    mono, q = _average_pairs(spectra, steering, _PARALLEL)
    stems = steering * mono[:, None]
    stems += (q / q.sum(axis=0))[:, None] * (spectra - stems.sum(axis=0))
    return stems


def _average_pairs(
    spectra: Complexes, steering: Complexes | Floats, parallel: float
) -> tuple[Complexes, Floats]:
    """The pair (i, j) says that sᵢ = Nⱼ / d and sⱼ = −Nᵢ / d, with the weight |d|⁴ qᵢ qⱼ."""
    a, b = steering.swapaxes(0, 1)
    N = b * spectra[0] - a * spectra[1]  # the mix with each source cancelled
    q = presence(N)
    qN, sums, total = q * N, np.zeros_like(N), np.zeros_like(q[0])
    for i, j in combinations(range(len(N)), 2):
        d = a[i] * b[j] - a[j] * b[i]
        sums[i] += abs(d) ** 2 * d.conj() * qN[j]
        sums[j] -= abs(d) ** 2 * d.conj() * qN[i]
        total += (abs(d) ** 4 + parallel) * q[i] * q[j]
    return q / total * sums, q
