"""Finding melodic lines, one note at a time in each.

Salience is a weighted sum of partials, and the other lines' partials are cancelled first (Klapuri
2006). Each line is then the best path through it.
"""

import numpy as np

from unpan._base.arrays import Floats, Indices
from unpan._separation.nmf.harmonics import STEPS_PER_SEMITONE, Combs
from unpan._separation.nmf.notes import NoteRange
from unpan._separation.nmf.spectrogram import Axes, moving_average, to_unit_frames
from unpan._separation.nmf.viterbi import best_path

_TOP_HZ = 5200
_COMPRESSION = 0.4
_FLOOR_BINS, _FLOOR_WEIGHT = 15, 0.8
_HARMONIC_DECAY = 0.6
# A cancelled partial may be shared, so some of it stays.
_KEPT = 0.3
# In units of one frame's salience, which is at most 1.
_REST_SALIENCE = 0.18
_GLIDE_COST, _REST_COST, _LEAP_COST, _COST_PER_SEMITONE = 0.06, 0.45, 0.6, 0.03


class Tracker:
    """Lines are (lines, frames) indices into the pitches of `combs`."""

    def __init__(self, V: Floats, axes: Axes, combs: Combs) -> None:
        bins = slice(int(_TOP_HZ / axes.bin_hz))
        self._combs = combs
        self._peaks = to_unit_frames(
            np.vstack([_peaks(V[rows, bins]) for rows in axes.sections(len(V))]), floor=0.3
        )
        lobes = combs.lobes[:, bins]
        templates = lobes * (combs.harmonic[:, bins] + 1.0) ** -_HARMONIC_DECAY
        norms = np.maximum(np.linalg.norm(templates, axis=1, keepdims=True), 1)
        self._templates = (templates / norms).astype(np.float32)
        notches = 1 - (1 - _KEPT) * np.minimum(1.5 * np.sqrt(lobes), 1)
        self._notches = np.vstack([notches, np.ones_like(notches[0])])

    def follow(self, others: Indices, notes: NoteRange) -> Indices:
        """The most salient line within a range that is not among the `others`."""
        residual = self._peaks.copy()
        for line in others:
            residual *= self._notches[line]
        states = np.append(np.flatnonzero(self._combs.within(notes)), self._combs.rest)
        salience = np.full((len(residual), len(states)), _REST_SALIENCE, np.float32)
        salience[:, :-1] = residual @ self._templates[states[:-1]].T
        return np.asarray(states[best_path(salience, _moving_costs(len(states) - 1))])


def _peaks(V: Floats) -> Floats:
    """Compressed magnitudes, less the floor between the partials."""
    U = V ** np.float32(_COMPRESSION)
    floor = moving_average(np.minimum(U, moving_average(U, _FLOOR_BINS)), _FLOOR_BINS)
    return np.maximum(U - np.float32(_FLOOR_WEIGHT) * floor, 0)


def _moving_costs(pitches: int) -> Floats:
    """Between any two pitches, and the rest that follows them."""
    steps = np.abs(np.subtract.outer(np.arange(pitches), np.arange(pitches)))
    leaps = _LEAP_COST + _COST_PER_SEMITONE * steps / STEPS_PER_SEMITONE
    costs = np.full((pitches + 1, pitches + 1), _REST_COST, np.float32)
    costs[:-1, :-1] = np.where(steps <= 1, _GLIDE_COST * steps, leaps)
    costs[-1, -1] = 0
    return costs
