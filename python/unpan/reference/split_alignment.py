"""How `split` undoes an inverted or late channel, so that its network need not learn to.

It is the generalised cross-correlation (Knapp and Carter 1976) of the last few frames, on which
every cell has one vote. A recording with no such fault is left exactly as it is.
"""

import numpy as np

from unpan._base.arrays import Complexes, Floats
from unpan._weights.split_layout import BAND_CELLS, CELL_WIDTHS, FLOOR, GRID_FRAME, MIN_LEVEL
from unpan.reference.split_grid import delayed, pool, power

_CELLS = 352  # up to 5.5 kHz
_FRAMES = 16
_LAGS = np.arange(-63, 64) / 2  # in samples of the grid
_WIDTHS = CELL_WIDTHS[:_CELLS].reshape(-1, BAND_CELLS).sum(1)
_CENTRES = np.cumsum(_WIDTHS) - (_WIDTHS + 1) / 2
_TURNS = np.exp(-2j * np.pi / GRID_FRAME * np.outer(_CENTRES, _LAGS)).astype(np.complex64)
# To be corrected, a fault must get this many times the votes for none, and this share of all.
_ADVANTAGE, _QUORUM = 1.15, 0.03


def alignment(left: Complexes, right: Complexes) -> tuple[Floats, Floats]:
    """Each frame's sign of the right channel, and its lag. Spectra are (frames, grid bins)."""
    left, right = left[:, : _WIDTHS.sum()], right[:, : _WIDTHS.sum()]
    total = pool(power(left) + power(right))
    total += FLOOR * total.mean(1, keepdims=True) + MIN_LEVEL
    votes = (2 * pool(left * right.conj()) / total).reshape(len(left), -1, BAND_CELLS).sum(2)
    votes = sum(delayed(votes, age) for age in range(_FRAMES))
    scores = np.einsum("tb,bl->tl", votes, _TURNS).real
    best = abs(scores).argmax(1)
    score, unaltered = scores[np.arange(len(best)), best], abs(scores[:, len(_LAGS) // 2])
    quorum = _QUORUM * _CELLS * _FRAMES
    late = abs(score) > _ADVANTAGE * unaltered + quorum
    inverted = np.where(late, score < 0, scores[:, len(_LAGS) // 2] < -quorum)
    return (1 - 2 * inverted).astype(np.float32), (late * _LAGS[best]).astype(np.float32)


def correction(sign: Floats, lag: Floats, places: Floats) -> Complexes:
    """(frames, bins): what the right channel is multiplied by, at `places` on the grid."""
    turns: Complexes = np.repeat(sign[:, None].astype(np.complex64), len(places), 1)
    late = lag != 0
    turns[late] *= np.exp(2j * np.pi / GRID_FRAME * np.outer(lag[late], places))
    return turns
