"""The filter that separates talkers in a room, given their responses.

A covariance of trace 2 is I + r·σ, with the Pauli matrices σ and a real vector r in the unit ball.
A mixture of complex angular Gaussians (Ito, Araki and Nakatani 2016) gives each talker a first
power in each bin. The full-rank model (Duong, Vincent and Gribonval 2010) refines the powers, and
its Wiener filter makes the stems.
"""

import numpy as np

from unpan._base.arrays import Complexes, Floats
from unpan.reference.smoothing import smooth
from unpan.reference.steering import TINY, power

_BAND = 32  # bins that share their priors
_LEAST_PRIOR, _LEAST_POWER = 0.02, 1e-7
_PRIOR_ROUNDS, _POWER_ROUNDS = 2, 3


def room_filter(spectra: Complexes, responses: Floats) -> Complexes:
    """(2, frames, bins), responses (talkers, 3, bins) -> (talkers, 2, frames, bins)."""
    r = responses[:, :, None]
    left, right = spectra
    p, cross = power(left) + power(right), 2 * left * right.conj()
    s = np.stack([power(left) - power(right), cross.real, cross.imag], dtype=np.float32)
    s /= p + TINY

    spread, distance = 1 - (r * r).sum(axis=1), 1 - (r * s).sum(axis=1)
    density = spread / distance**2
    shares = _normalised(density)
    for _ in range(_PRIOR_ROUNDS):
        shares = _normalised(_priors(shares * (p > 0)) * density)

    v = smooth(p * (shares * distance / (2 * spread) + _LEAST_POWER))
    for _ in range(_POWER_ROUNDS):
        v = smooth(v * _correction(r, v, p, s) + _LEAST_POWER * p)

    parts = _normalised(v)
    mean = (parts[:, None] * r).sum(axis=0)
    whitened = _apply(-mean, spectra) / (1 - (mean * mean).sum(axis=0))
    stems = np.stack([part * _apply(one, whitened) for part, one in zip(parts, r, strict=True)])
    stems[-1] += spectra - stems.sum(axis=0)  # what rounding left over
    return np.asarray(stems, np.complex64)


def _normalised(values: Floats) -> Floats:
    return np.asarray(values / (values.sum(axis=0) + TINY))


def _priors(shares: Floats) -> Floats:
    """(talkers, frames, bins): each talker's share of the bands around each bin."""
    bins = shares.shape[-1]
    activity = np.add.reduceat(shares, np.arange(0, bins, _BAND), axis=-1)
    return np.repeat(_normalised(smooth(activity)) + _LEAST_PRIOR, _BAND, axis=-1)[..., :bins]


def _correction(r: Floats, v: Floats, p: Floats, s: Floats) -> Floats:
    """xᴴS⁻¹RS⁻¹x / tr(S⁻¹R) for each talker's R, where S is the sum of vR over all."""
    mean = (_normalised(v)[:, None] * r).sum(axis=0)
    determinant, distance = 1 - (mean * mean).sum(axis=0), 2 * (1 - (mean * s).sum(axis=0))
    seen = distance - determinant + (r * (determinant * s - distance * mean)).sum(axis=1)
    scale = p / (v.sum(axis=0) + TINY) / (2 * determinant)
    return np.asarray(scale * np.maximum(seen, 0) / (1 - (r * mean).sum(axis=1)))


def _apply(r: Floats, x: Complexes) -> Complexes:
    """(I + r·σ) x."""
    cross = r[1] + 1j * r[2]
    return np.stack([(1 + r[0]) * x[0] + cross * x[1], (1 - r[0]) * x[1] + cross.conj() * x[0]])
