"""The sigmoid mask (Marinelli and Kirchhoff), on their axis x = (pan + 1) / 2."""

import numpy as np

from unpan._base.arrays import Complexes, Floats
from unpan.reference.steering import MixingModel


def panning_map(spectra: Complexes) -> Floats:
    """Eq. 4 in units of pan: (2, frames, bins) -> (frames, bins). A silent bin is at 0."""
    left, right = abs(spectra)
    return np.asarray(np.arctan2(right - left, right + left) * (4 / np.pi), np.float32)


def mask(x: Floats, T: float, R: float, beta: float) -> Floats:
    """Eq. 5 and 6: the range of width R around T."""
    with np.errstate(over="ignore"):
        sigma_left = 1 / (1 + np.exp(-beta * (x - T + R / 2)))
        sigma_right = 1 / (1 + np.exp(beta * (x - T - R / 2)))
    return np.asarray(np.minimum(sigma_left, sigma_right), np.float32)


def sigmoid(spectra: Complexes, mixing: MixingModel, span: float, slope: float) -> Complexes:
    """(2, frames, bins) -> (sources, 2, frames, bins). Eq. 9–12 amount to masking both channels."""
    x = _position(spectra)
    return np.stack([mask(x, (pan + 1) / 2, span / 2, slope) * spectra for pan in mixing.pans])


def adjustment(
    spectra: Complexes, pan: float, gain_db: float, span: float, slope: float
) -> Complexes:
    """What to add to the mix to change one range by `gain_db`: (1, 2, frames, bins).

    Eq. 8 lowers the rest instead, and misses the gain where the mask does not reach 1.
    """
    x = _position(spectra)
    T, R = (pan + 1) / 2, span / 2
    M = mask(x, T, R, slope) / mask(np.array([T], np.float32), T, R, slope)
    return np.asarray((10 ** (gain_db * M / 20) - 1) * spectra[None], np.complex64)


def _position(spectra: Complexes) -> Floats:
    return np.asarray((panning_map(spectra) + 1) / 2, np.float32)
