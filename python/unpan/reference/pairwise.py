"""Pairwise: the exact two-source answer of every pair, weighted by how likely that pair is.

A first pass judges the pairs by the bin alone. A second also asks how loud the first found each
source lately and nearby. Where the recording does not fit the positions, a guard fades the stems
into those of a soft mask, which amplifies nothing.
"""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from unpan._base.arrays import Complexes, Floats
from unpan.reference.guard import excess_share, misfit
from unpan.reference.smoothing import moving_sum, smooth, smooth_wide
from unpan.reference.steering import TINY, MixingModel, power

_MEMORY = 8  # frames: about as long as a note
# No source counts as more than 60 dB below the others, which keeps the weights within float32.
_FLOOR = np.float32(1e-6)
# Added to |d|⁴, so that a delayed pair gives up where inverting it would amplify by over 40 dB.
_PARALLEL = 1e-8


def pairwise(spectra: Complexes, mixing: MixingModel) -> Complexes:
    """(2, frames, bins) -> (sources, 2, frames, bins)."""
    delayed = any(mixing.delays)
    turned = mixing.steering_over(spectra.shape[1])
    steering = turned if delayed else turned[..., :1].real
    return guarded_stems(spectra, steering, _PARALLEL if delayed else 0, mixing.diffuse)


def guarded_stems(
    spectra: Complexes,
    steering: Complexes | Floats,
    parallel: float = _PARALLEL,
    diffuse: float = 0,
) -> Complexes:
    """As `pairwise_stems`, with the guard. The mask's share is never less than `diffuse`."""
    passes = _estimate(spectra, steering, parallel)
    stems = _panned(passes, spectra, steering) if parallel else steering * passes.last[:, None]
    depth = np.reciprocal(passes.E)
    mask = (depth / depth.sum(axis=0) + passes.q / passes.q.sum(axis=0)) / 2
    P = power(spectra).sum(axis=0)
    opening = misfit(P, power(passes.first).sum(axis=0), len(stems))
    fade = np.maximum(opening * excess_share(P, power(stems).sum(axis=(0, 1))), diffuse)
    return np.asarray(stems + fade * (mask[:, None] * spectra - stems), np.complex64)


def pairwise_stems(spectra: Complexes, steering: Complexes) -> Complexes:
    """(2, ..., frames, bins), steering (sources, 2, ..., 1, bins) -> (sources, *spectra.shape).

    These are the stems before the guard, which the learned method starts from.
    """
    return _panned(_estimate(spectra, steering, _PARALLEL), spectra, steering)


class _Passes(NamedTuple):
    first: Complexes  # the sources after each pass
    last: Complexes
    q: Floats  # their presence
    E: Floats  # |N|², smoothed, as a share of all sources'


def _estimate(spectra: Complexes, steering: Complexes | Floats, parallel: float) -> _Passes:
    a, b = steering.swapaxes(0, 1)
    N = b * spectra[0] - a * spectra[1]  # the mix with each source cancelled
    E = _shares(smooth(power(N)))
    q: Floats = np.reciprocal(E**2)
    first = _average_pairs(N, q, steering, parallel)
    if len(N) == 2:  # two sources are one pair, and leave nothing to weigh
        return _Passes(first, first, q, E)
    level = smooth(abs(first))
    q = np.divide(_shares(moving_sum(level, _MEMORY) * smooth_wide(level)), E)
    return _Passes(first, _average_pairs(N, q, steering, parallel), q, E)


def _panned(passes: _Passes, spectra: Complexes, steering: Complexes | Floats) -> Complexes:
    """Where delayed sources point the same way, no pair explains the bin: the rest is shared."""
    stems = steering * passes.last[:, None]
    stems += (passes.q / passes.q.sum(axis=0))[:, None] * (spectra - stems.sum(axis=0))
    return np.asarray(stems, np.complex64)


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
