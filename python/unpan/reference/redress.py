"""Redress (de Fréin 2020) and its two forms for delays (Bagchi and de Fréin 2022).

A is the plane (bins, columns), H the trajectories (sources, columns), and W the sources'
magnitudes (bins, sources).
"""

import numpy as np

from unpan._base.arrays import Complexes, Floats
from unpan.reference.adress import azimuth_plane
from unpan.reference.steering import TINY, MixingModel


def trajectories(gains: Floats | Complexes, steps: int) -> Floats:
    """H: the plane of each source's own steering vector, which eq. 22–23 give with loose signs.

    (sources, 2, ...) -> (sources, ..., columns).
    """
    return azimuth_plane(gains.swapaxes(0, 1), steps)


def update(A: Floats, H: Floats, iterations: int) -> Floats:
    """Eq. 25 by W ← W ⊙ AHᵀ ⊘ WHHᵀ, from W = 1. Leading axes, if any, are separate programmes."""
    AHt, HHt = A @ H.swapaxes(-1, -2), H @ H.swapaxes(-1, -2)
    W = np.ones_like(AHt)
    for _ in range(iterations):
        W *= AHt / (W @ HHt + TINY)
    return W


def redress(
    spectra: Complexes, mixing: MixingModel, steps: int, iterations: int, cancel: str
) -> Complexes:
    """(2, frames, bins) -> (sources, frames, bins), cancelling the median delay or each one."""
    H = trajectories(mixing.gains, steps)
    own = cancel == "own"
    cancelled = np.array(mixing.delays if own else [np.median(mixing.delays)] * len(H))
    magnitudes = np.empty((len(H), *spectra.shape[1:]), np.float32)
    for delay in set(cancelled):
        kept = cancelled == delay
        aligned = mixing.cancel(spectra, delay)
        for t in range(spectra.shape[1]):  # one frame's plane stays in cache
            W = update(azimuth_plane(aligned[:, t], steps), H, iterations)
            magnitudes[kept, t] = W.T[kept]
    return mixing.with_mixture_phase(magnitudes, spectra)


def redress_complex(
    spectra: Complexes, mixing: MixingModel, steps: int, iterations: int
) -> Complexes:
    """Eq. 12–13 give each frequency its own H; the paper spreads frequency along the gains."""
    H = trajectories(mixing.steering, steps).swapaxes(0, 1)  # (bins, sources, columns)
    magnitudes = np.empty((len(mixing.pans), *spectra.shape[1:]), np.float32)
    band = 16  # of bins, whose planes over all frames stay in cache
    for k in range(0, mixing.bins, band):
        A = azimuth_plane(spectra[:, :, k : k + band].swapaxes(1, 2), steps)
        magnitudes[:, :, k : k + band] = update(A, H[k : k + band], iterations).T
    return mixing.with_mixture_phase(magnitudes, spectra)
