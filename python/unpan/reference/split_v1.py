"""Version 1 networks of `split`: one stage, which hears mid and side.

Each kind gets a real 2 × 2 matrix on those for each cell of each frame. The matrices sum to the
identity, so the stems sum to the mix.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from unpan._base.arrays import Complexes, Floats
from unpan._weights.split import Weights
from unpan._weights.split_layout import (
    BANDS,
    CELLS,
    CONTRAST_REACH,
    FINE_CELLS,
    FLOOR,
    LEVEL_FRAMES,
    MIN_LEVEL,
)
from unpan.reference.split_grid import cell_of_each_bin, pool, power, to_grid
from unpan.reference.split_stage import cell_outputs, run_stage, softmax

_BALANCE_CUE = 4


def stem_spectra(
    spectra: Complexes, rate: int, weights: Weights, stems: Sequence[Sequence[int]]
) -> Iterator[Complexes]:
    """(2, frames, bins) -> each stem's (2, frames - look-ahead, bins)."""
    mix = np.stack([spectra[0] + spectra[1], spectra[0] - spectra[1]]) / 2
    by_kind, cells = filters(weights, *to_grid(mix, rate)), cell_of_each_bin(rate)
    mix = mix[:, : by_kind.shape[-2]]
    for kinds in stems:
        own, cross = by_kind[:, :, kinds].sum(2)[..., cells]
        mid, side = own * mix + cross * mix[::-1]
        yield np.stack([mid + side, mid - side])


def filters(weights: Weights, mid: Complexes, side: Complexes) -> Floats:
    """(own and cross, mid and side, kinds, frames - look-ahead, cells)."""
    cues = _cues(mid, side)
    terms = cell_outputs(weights, run_stage(weights, 0, cues.reshape(len(cues), BANDS, -1)), cues)
    own, cross = terms.reshape(2, 2, *terms.shape[1:])
    # Scaled by the balance, the cross terms vanish for mono and turn over with the channels.
    cross = (cross - cross.mean(1, keepdims=True)) * cues[: own.shape[-2], :, _BALANCE_CUE]
    return np.stack([softmax(own, 1), cross])


def _cues(mid: Complexes, side: Complexes) -> Floats:
    """(frames, cells, cues), each of about unit size, from spectra (frames, bins) on the grid."""
    cross = pool(mid * side.conj())
    side_power = pool(power(side))
    total = pool(power(mid)) + side_power
    usual = _moving_mean(total, 0, LEVEL_FRAMES - 1, 0)
    level = usual.mean(1, keepdims=True) + MIN_LEVEL
    floor = FLOOR * level
    total += floor
    around = _moving_mean(total, 1, CONTRAST_REACH, CONTRAST_REACH)
    per_cell = [
        0.3 * np.log(total / level) + 0.6,
        0.5 * np.log(total / (usual + floor)),
        0.8 * np.log(total / around),
        3 * np.sqrt(side_power / total) - 1,
        3 * cross.real / total,
        4 * np.abs(cross.imag) / total,
    ]
    fine = [np.pad(cue, ((0, 0), (0, CELLS - FINE_CELLS))) for cue in _phase_cues(mid, floor)]
    return np.stack(per_cell + fine, -1)


def _phase_cues(mid: Complexes, floor: Floats) -> list[Floats]:
    """How steady a bin's frequency is, which way it glides, and where in the frame it sounds."""
    padded = np.pad(mid[:, : FINE_CELLS + 1], ((0, 0), (1, 0)))
    below, here, above = padded[:, :-2], padded[:, 1:-1], padded[:, 2:]
    phase = np.pad(here / np.sqrt(power(here) + floor), ((2, 0), (0, 0)))
    bend = phase[2:] * phase[:-2] * phase[1:-1].conj() ** 2  # the second difference in time
    scale = 2 / (power(below) + power(here) + power(above) + floor)
    centred = ((above + below) * here.conj()).real * scale
    early = ((above - below) * here.conj()).imag * scale
    return [bend.real, bend.imag, centred, early]


def _moving_mean(x: Floats, axis: int, before: int, after: int) -> Floats:
    padded = np.pad(x, [(before, after) if n == axis else (0, 0) for n in range(2)])
    mean: Floats = sliding_window_view(padded, before + 1 + after, axis).mean(-1)
    return mean
