"""How well each note suits each instrument, by the levels of its partials.

In logarithms the source-filter model is linear: a partial's level is its frame's gain, plus its
harmonic's weight, plus the filter at its frequency. So an instrument is fitted by ridge regression.
"""

import numpy as np

from unpan._base.arrays import Doubles, Floats, Indices
from unpan._separation.nmf.harmonics import Combs
from unpan._separation.nmf.spectrogram import Axes

_PARTIALS = 12
_LOW_HZ, _TOP_HZ = 50, 5200
_KNOTS_PER_OCTAVE = 2
_RANGE = 0.01  # partials further below the strongest count as this
# A partial within so many bins of another line's says little.
_CLASH_BINS, _CLASH_WEIGHT = 2.5, 0.2
_RIDGE = 10
# An instrument fits best whatever notes it was given, right or wrong. So each half second is
# judged by a fit to the other folds.
_FOLDS, _FOLD_SECONDS = 12, 0.5


class Timbres:
    def __init__(self, V: Floats, axes: Axes, combs: Combs, lines: Indices) -> None:
        # A rest has its partials above the top, where they have no weight.
        top = min(int(_TOP_HZ / axes.bin_hz), V.shape[1] - 2)
        partials = np.append(combs.fundamentals, 2 * top)[:, None] * np.arange(1.0, _PARTIALS + 1)
        regressors = _regressors(partials * axes.bin_hz)
        folds = (np.arange(len(V)) / axes.frame_rate / _FOLD_SECONDS).astype(np.intp) % _FOLDS
        self._folds = []
        for frames in (np.flatnonzero(folds == fold) for fold in np.unique(folds)):
            at = partials[lines[:, frames]]  # (lines, frames, partials)
            weights = _weights(at, top)
            levels = _levels(V, frames, np.minimum(at.round().astype(np.intp), top))
            X = _without_gain(regressors[lines[:, frames]], weights)
            self._folds.append((frames, X, _without_gain(levels[..., None], weights)))
        self._shape = lines.shape

    def misfit(self, played: Indices) -> Doubles:
        """(lines, frames): how badly each suits the instrument that plays line `played[frame]`."""
        grams, moments = [], []
        for frames, X, y in self._folds:
            own = played[frames], np.arange(len(frames))
            rows = X[own].reshape(-1, X.shape[-1])
            grams.append(rows.T @ rows)
            moments.append(rows.T @ y[own].reshape(-1, 1))
        gram, moment = np.array(grams, float), np.array(moments, float)
        ridge = _RIDGE * np.eye(gram.shape[1])
        fits = np.linalg.solve(gram.sum(axis=0) - gram + ridge, moment.sum(axis=0) - moment)
        errors = np.empty(self._shape)
        for (frames, X, y), fit in zip(self._folds, fits.astype(np.float32), strict=True):
            predicted = (X.reshape(-1, len(fit)) @ fit).reshape(y.shape)
            errors[:, frames] = np.square(y - predicted).sum(axis=(2, 3))
        return np.log1p(errors)


def _regressors(hz: Doubles) -> Floats:
    """(pitches, partials, terms): which harmonic each is, and bumps that make a smooth filter."""
    knots = np.arange(np.log2(_TOP_HZ / _LOW_HZ) * _KNOTS_PER_OCTAVE + 1)
    distance = np.log2(hz / _LOW_HZ)[..., None] * _KNOTS_PER_OCTAVE - knots
    harmonics = np.broadcast_to(np.eye(_PARTIALS), (*hz.shape, _PARTIALS))
    bumps = np.exp(-np.minimum(distance**2, 30) / 2)
    return np.concatenate([harmonics, bumps], axis=2).astype(np.float32)


def _weights(at: Doubles, top: int) -> Floats:
    clashes = np.zeros(at.shape, bool)
    for other, fundamental in enumerate(at[:, :, :1]):
        near = np.abs(at - np.maximum(np.round(at / fundamental), 1) * fundamental) < _CLASH_BINS
        near[other] = False
        clashes |= near
    return np.asarray((at < top) * np.where(clashes, _CLASH_WEIGHT, 1), np.float32)


def _levels(V: Floats, frames: Indices, bins: Indices) -> Floats:
    peaks = np.max([V[frames[:, None], bins + side] for side in (-1, 0, 1)], axis=0)
    return np.asarray(np.log(peaks + _RANGE * peaks.max(axis=2, keepdims=True) + 1e-9))


def _without_gain(values: Floats, weights: Floats) -> Floats:
    """(lines, frames, partials, terms), less each frame's mean, and weighted for least squares."""
    weights = weights[..., None]
    total = weights.sum(axis=2, keepdims=True) + np.float32(1e-9)
    return np.asarray(
        (values - (values * weights).sum(axis=2, keepdims=True) / total) * np.sqrt(weights)
    )
