"""What the network of `split` is told about each cell. No cue depends on the level of the input."""

from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from unpan._base.arrays import Complexes, Floats
from unpan._weights.split_layout import (
    CELL_WIDTHS,
    CELLS,
    CONTRAST_CELLS,
    FINE_CELLS,
    FLOOR,
    LEVEL_FRAMES,
    MIN_LEVEL,
)


def cues(mid: Complexes, side: Complexes) -> Floats:
    """(frames, cells, cues), each of about unit size, from spectra (frames, bins) on the grid."""
    cross = _pool(mid * side.conj())
    side_power = _pool(_power(side))
    power = _pool(_power(mid)) + side_power
    usual = _moving_mean(power, 0, LEVEL_FRAMES - 1, 0)
    level = usual.mean(1, keepdims=True) + MIN_LEVEL
    floor = FLOOR * level
    power += floor
    around = _moving_mean(power, 1, CONTRAST_CELLS // 2, CONTRAST_CELLS // 2)
    per_cell = [
        0.3 * np.log(power / level) + 0.6,
        0.5 * np.log(power / (usual + floor)),
        0.8 * np.log(power / around),
        3 * np.sqrt(side_power / power) - 1,
        3 * cross.real / power,
        4 * np.abs(cross.imag) / power,
    ]
    fine = [np.pad(cue, ((0, 0), (0, CELLS - FINE_CELLS))) for cue in _phase_cues(mid, floor)]
    return np.stack(per_cell + fine, -1)


def _phase_cues(mid: Complexes, floor: Floats) -> list[Floats]:
    """How steady a bin's frequency is, which way it glides, and where in the frame it sounds."""
    padded = np.pad(mid[:, : FINE_CELLS + 1], ((0, 0), (1, 0)))
    below, here, above = padded[:, :-2], padded[:, 1:-1], padded[:, 2:]
    phase = np.pad(here / np.sqrt(_power(here) + floor), ((2, 0), (0, 0)))
    bend = phase[2:] * phase[:-2] * phase[1:-1].conj() ** 2  # the second difference in time
    scale = 2 / (_power(below) + _power(here) + _power(above) + floor)
    centred = ((above + below) * here.conj()).real * scale
    early = ((above - below) * here.conj()).imag * scale
    return [bend.real, bend.imag, centred, early]


def _power(x: Complexes) -> Floats:
    return x.real**2 + x.imag**2


def _pool(x: NDArray[Any]) -> NDArray[Any]:
    return np.add.reduceat(x, np.cumsum(CELL_WIDTHS) - CELL_WIDTHS, axis=1)


def _moving_mean(x: Floats, axis: int, before: int, after: int) -> Floats:
    padded = np.pad(x, [(before, after) if n == axis else (0, 0) for n in range(2)])
    mean: Floats = sliding_window_view(padded, before + 1 + after, axis).mean(-1)
    return mean
