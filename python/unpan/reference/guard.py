"""How far pairwise must fade into a soft mask, because the sound does not fit the positions.

Solving for a pair amplifies whatever sits at neither position, in two stems that cancel each other.
That shows as excess: the estimates hold more power than the mix. Independent sources cancel only by
chance, so the tests sum over a whole frame and the seven before it, where chance averages out.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from unpan._base.arrays import Floats
from unpan.reference.smoothing import moving_sum
from unpan.reference.steering import TINY

_MEMORY = 8
_QUIET = 1e-3  # of the frame's mean power: quieter bins, such as dither, hardly count
# Excess, as a share of the mix's power, that opens the guard. Two sources get more, since their
# partials may meet in opposite phase, and they must stay exact.
_ALLOWED, _ALLOWED_OF_A_PAIR = 0.25, 0.9
_ONSET = 0.05  # the guard opens over this much further excess
# It also opens where excess is spread over the bins, frame after frame. A frame counts once their
# mean excess is this far above what chance gives n bins, which is 1.5 / √n.
_WIDESPREAD, _CHANCE = 0.04, 1.5
_FRAMES = (2.5, 4.5)  # a click, as where a recording is cut, spoils two
_KNEE = 0.1  # once it is open, a bin with this excess goes half to the mask


def misfit(P: Floats, S: Floats, sources: int) -> Floats:
    """(frames, 1): how far the guard is open, given the power of the mix and of the estimates."""

    def total(values: Floats) -> Floats:
        return np.asarray(values.sum(axis=-1, keepdims=True))

    excess = moving_sum(total(S - P), _MEMORY) / (moving_sum(total(P), _MEMORY) + TINY)
    allowed = _ALLOWED_OF_A_PAIR if sources == 2 else _ALLOWED
    quiet = _QUIET * P.mean(axis=-1, keepdims=True) + TINY
    weight = 1 / (np.maximum(S, P) + quiet)
    bins = total(np.maximum(S, P) * weight)
    mean_excess = (total((S - P) * weight) - _CHANCE * np.sqrt(bins)) / (bins + 1)
    frames = moving_sum(_ramp(mean_excess, 0, _WIDESPREAD), _MEMORY)
    return np.maximum(_ramp(excess, allowed, allowed + _ONSET), _ramp(frames, *_FRAMES))


def excess_share(P: Floats, S: Floats) -> Floats:
    """(frames, bins): the share of the mask that brings each bin's stems down to the mix."""
    over = np.maximum(S - P, 0)
    return np.asarray(over / (over + _KNEE * P + TINY))


def _ramp(value: NDArray[Any], start: float, end: float) -> Floats:
    return np.asarray(np.clip((value - start) / (end - start), 0, 1), np.float32)
