"""ADRess (Barry et al. 2005), and D-ADRess (Bagchi and de Fréin 2022)."""

import numpy as np

from unpan._base.arrays import Complexes, Floats
from unpan.reference.steering import MixingModel


def azimuth_plane(spectra: Complexes | Floats, steps: int) -> Floats:
    """Eq. 2: (2, ...) -> (..., 2·steps + 1), from hard left to hard right."""
    g = np.linspace(0, 1, steps + 1, dtype=np.float32)
    left, right = spectra[..., None]
    return np.concatenate([abs(right - g * left), abs(left - g[-2::-1] * right)], axis=-1)


def invert_nulls(plane: Floats) -> Floats:
    """Eq. 3: each bin's null becomes a peak of height max − min, and the rest zero."""
    column = plane.argmin(axis=-1, keepdims=True)
    depth = plane.max(axis=-1, keepdims=True) - np.take_along_axis(plane, column, axis=-1)
    peaks = np.zeros_like(plane)
    np.put_along_axis(peaks, column, depth, axis=-1)
    return peaks


def adress(spectra: Complexes, mixing: MixingModel, steps: int, subspace: int) -> Complexes:
    """Eq. 4: (2, frames, bins) -> (sources, frames, bins), cancelling each source's own delay."""
    a, b = mixing.gains.T
    step = np.rint(np.minimum(a, b) / np.maximum(a, b) * steps)
    own_column = np.where(a >= b, step, 2 * steps - step)
    inside = abs(np.arange(2 * steps + 1)[:, None] - own_column) <= subspace / 2
    # A peak has the source's magnitude in its louder channel; the paper leaves it so.
    gather = (inside / np.maximum(a, b)).astype(np.float32)  # (columns, sources)

    magnitudes = np.empty((len(a), *spectra.shape[1:]), np.float32)
    for delay in set(mixing.delays):
        kept = np.array(mixing.delays) == delay
        aligned = mixing.cancel(spectra, delay)
        for t in range(spectra.shape[1]):  # one frame's plane stays in cache
            peaks = invert_nulls(azimuth_plane(aligned[:, t], steps))
            magnitudes[kept, t] = (peaks @ gather[:, kept]).T
    return mixing.with_mixture_phase(magnitudes, spectra)
