"""Peaks continued from frame to frame, and the tracks that last."""

import numpy as np

from unpan._base.arrays import Indices
from unpan._separation.resynthesis.peaks import Peaks

NONE = -1
# A partial changes by less than this from frame to frame. Without the limit, a speckle would live
# on through the noise around it.
_MAX_STEP_DB = 25
_ROUNDS = 2  # of matching: a peak that lost its first choice tries again
_CANDIDATES = 3  # peaks tried on each side of a frequency


def successors(peaks: Peaks, semitones: float, bin_width: float) -> Indices:
    """The peak in the next frame that continues each peak, or `NONE`.

    Two peaks join if each is the other's best match. They lie at most `semitones` apart, or
    `bin_width` (radians a sample) where that is more.
    """
    ratio = 2 ** (min(semitones, 12) / 12) - 1
    successor = np.full(len(peaks.frame), NONE)
    old = new = np.arange(len(peaks.frame))  # still without a successor, and a predecessor
    for _ in range(_ROUNDS):
        if not len(old):
            break
        earlier, later = peaks.take(old), peaks.take(new)
        forward = _best_match(earlier, later, 1, ratio, bin_width)
        backward = _best_match(later, earlier, -1, ratio, bin_width)
        mutual = (forward != NONE) & (backward[forward] == np.arange(len(old)))
        successor[old[mutual]] = new[forward[mutual]]
        old, new = old[~mutual], np.delete(new, forward[mutual])
    return successor


def lengths(successor: Indices) -> Indices:
    """For each peak, the number of frames in its whole track."""
    last = np.where(successor == NONE, np.arange(len(successor)), successor)
    # Each round doubles how far along its track a peak points.
    while not np.array_equal(further := last[last], last):
        last = further
    return np.bincount(last)[last]


def _best_match(peaks: Peaks, others: Peaks, step: int, ratio: float, bin_width: float) -> Indices:
    """Which of `others`, `step` frames on, is nearest each peak in frequency and level, if any."""
    frame = peaks.frame + step
    # Frequencies are under π, so these keys are in order.
    nearby = np.searchsorted(4 * others.frame + others.frequency, 4 * frame + peaks.frequency)
    best, lowest = np.full(len(frame), NONE), np.full(len(frame), np.inf)
    for shift in range(-_CANDIDATES, _CANDIDATES):
        which = np.clip(nearby + shift, 0, len(others.frame) - 1)
        other = others.take(which)
        reach = np.maximum(ratio * np.minimum(peaks.frequency, other.frequency), bin_width)
        glide = np.abs(other.frequency - peaks.frequency) / reach
        swell = np.abs(np.log10(other.amplitude / peaks.amplitude)) * (20 / _MAX_STEP_DB)
        cost = glide + swell
        better = (other.frame == frame) & (glide <= 1) & (swell <= 1) & (cost < lowest)
        best, lowest = np.where(better, which, best), np.where(better, cost, lowest)
    return best
