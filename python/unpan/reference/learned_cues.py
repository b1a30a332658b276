"""What the network is told of each source in each bin: ratios, so that level does not matter.

U N̄ says to which side of a source the mixture lies. It changes sign when left and right are
swapped, so it appears only in products with others of its kind, and mirrored input gives mirrored
stems.

Arrays are (sources, ..., frames, bins). Training uses these very functions.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from unpan._base.arrays import Complexes, Floats
from unpan.reference.smoothing import moving_sum, smooth, smooth_wide
from unpan.reference.steering import TINY, power

_MEMORY = 32  # frames


def own_basis(spectra: Complexes, steering: Complexes) -> tuple[Complexes, Complexes]:
    """(sources or 1, 2, ...) -> U, along each source's direction, and N, across it."""
    a, b, left, right = steering[:, 0], steering[:, 1], spectra[:, 0], spectra[:, 1]
    return a * left + b.conj() * right, a * right - b * left


def _level(
    ratio: NDArray[Any], floor: float = 1e-6, scale: float = 0.25, offset: float = 0.5
) -> Floats:
    """A ratio's logarithm, brought near the range ±1."""
    return np.asarray(np.log(ratio + floor) * scale + offset)


def _dot(x: Complexes, y: Complexes) -> Floats:
    return x.real * y.real + x.imag * y.imag


def _turn(z: Complexes, step: Complexes, floor: Floats) -> list[Floats]:
    """The turn of phase to the next bin: it tells a steady partial from an onset or a clash."""
    above = np.zeros_like(z)
    above[..., :-1] = z[..., 1:]
    scale = np.reciprocal(power(z) + power(above) + floor) * 2
    turn = np.asarray(z * above.conj() * step * scale, np.complex64)
    return [turn.real, turn.imag]


def _interferers(steering: Complexes) -> tuple[Floats, Complexes]:
    """|d|² to the nearest other source, and the way that the others pull U N̄, up to size 1."""
    U, N = np.stack([own_basis(other[None], steering) for other in steering], axis=1)
    pull = (U * N.conj()).sum(axis=0)
    distances = power(N)
    distances[np.diag_indices(len(steering))] = 1
    return distances.min(axis=0), pull * (1 / np.sqrt(power(pull) + 0.01))


class Cues:
    """The cues of one mixture, given as `own_basis` gives it."""

    def __init__(self, U: Complexes, N: Complexes, steering: Complexes, hertz: Floats) -> None:
        null = power(N)
        P = power(U[0]) + null[0]
        self._N, self._null = N, smooth(null)
        self._local = local = smooth(P) + TINY
        self._broad = smooth_wide(local)
        # Memories weigh frames by amplitude, so that a loud one does not hide the rest.
        self._weight = weight = 1 / np.sqrt(local)
        self._past = past = moving_sum(local * weight, _MEMORY)

        before = np.zeros_like(local)
        before[..., 1:, :] = local[..., :-1, :]
        nearest, self._pull = _interferers(steering)
        cross = U * N.conj()
        self._lean = lean = moving_sum(cross * weight, _MEMORY) * (2 / past)
        # A source alone leaves only rounding noise in N, which must not be magnified.
        self._floor = 1e-5 * local
        # The turn from bin to bin that a source's own delay gives.
        self._step = (steering[..., :1] * steering[..., 1:2].conj()).sum(axis=1)
        unexplained = smooth_wide(
            moving_sum(np.sqrt(self._null.min(axis=0)), _MEMORY)
        ) / smooth_wide(past)
        self._of_mixture = [
            _level(P / local, 1e-3, 1, 0),
            _level(local / self._broad, 1e-4, 0.5, 0),
            _level(local / (local + before), 1e-3, 1, 0.7),
            _level(local * weight / past, 3e-5, 0.75, 2.6),
            _level(unexplained, 1e-4, 0.5, 1),
            _level(np.clip(hertz, 30, 6000) / 500, 0, 0.5, 0),
            _level(nearest, 1e-4),
            _level(null / local),
            _level(self._null / local),
            _level(moving_sum(null * weight, _MEMORY) / past),
            smooth(_dot(cross, self._pull)) * (2 / local),
            smooth(_dot(cross, lean)) * (2 / local),
            _dot(lean, self._pull),
            np.sqrt(power(lean)),
            *_turn(N, self._step.conj(), self._floor),
        ]

    def first_levels(self, estimates: Complexes) -> Floats:
        """The log powers that the network corrects."""
        return _level(smooth(power(estimates)) / self._local, 1e-4, 1, 0)

    def with_estimates(self, estimates: Complexes) -> Floats:
        """(cues, sources, ..., frames, bins), given a mono estimate of each source."""
        raw = power(estimates)
        smoothed = smooth(raw)
        leakage = estimates * self._N.conj()  # what an estimate shares with the other sources
        scale = np.sqrt(smoothed + self._floor) * np.sqrt(self._null + self._floor)
        cues = [
            *self._of_mixture,
            _level(raw / self._local),
            _level(smoothed / self._local),
            _level(smooth_wide(smoothed) / self._broad),
            _level(moving_sum(raw * self._weight, _MEMORY) / self._past),
            smooth(_dot(leakage, self._pull)) / scale,
            smooth(_dot(leakage, self._lean)) / scale,
            *_turn(estimates, self._step, self._floor),
        ]
        return np.stack(np.broadcast_arrays(*cues))
