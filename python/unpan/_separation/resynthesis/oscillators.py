"""The oscillator bank (McAulay and Quatieri 1986)."""

from itertools import pairwise

import numpy as np

from unpan._base.arrays import Doubles, Floats, Indices
from unpan._separation.resynthesis.peaks import Peaks
from unpan._separation.resynthesis.tracks import NONE


def play(peaks: Peaks, successor: Indices, chosen: Indices, frames: int, hop: int) -> Floats:
    """Sound the tracks that the `chosen` peaks make up, with amplitudes moving in straight lines.

    The (frames + 1) · hop samples begin one hop before the first frame's centre.
    """
    start, end = _segments(peaks, successor, chosen, hop)
    cubics = _phase_cubics(start, end, hop).T.astype(np.float32, order="C")
    ramps = np.array([start.amplitude, end.amplitude - start.amplitude], np.float32)
    # Time runs from 0 to 1 over a hop. With its powers at hand, two small matrix products and one
    # float32 cosine make every sample of every oscillator.
    powers = ((np.arange(hop) / hop) ** np.arange(4)[:, None]).astype(np.float32)
    samples = np.empty((frames + 1, hop), np.float32)
    edges = np.searchsorted(end.frame, np.arange(frames + 2))
    for block, (first, last) in zip(samples, pairwise(edges), strict=True):
        waves = cubics[first:last] @ powers
        level, slope = ramps[:, first:last] @ np.cos(waves, out=waves)
        block[:] = level + slope * powers[1]
    return samples.ravel()


def _segments(peaks: Peaks, successor: Indices, chosen: Indices, hop: int) -> tuple[Peaks, Peaks]:
    """The two ends of each hop of each track, in order of time."""
    continues = successor[chosen] != NONE
    before = chosen[continues]
    after = successor[before]
    dying = peaks.take(chosen[~continues])
    born = peaks.take(np.setdiff1d(chosen, after, assume_unique=True))
    start = Peaks.join([peaks.take(before), dying, _faded(born, -1, hop)])
    end = Peaks.join([peaks.take(after), _faded(dying, 1, hop), born])
    order = np.argsort(end.frame, kind="stable")
    return start.take(order), end.take(order)


def _faded(peaks: Peaks, step: int, hop: int) -> Peaks:
    """The same sinusoids `step` frames on, silent: tracks fade in and out at a steady pitch."""
    phase = (peaks.phase + step * hop * peaks.frequency) % (2 * np.pi)
    return Peaks(peaks.frame + step, np.zeros_like(phase), peaks.frequency, phase)


def _phase_cubics(start: Peaks, end: Peaks, hop: int) -> Doubles:
    """(4, segments) coefficients of the smoothest phase that meets both ends.

    It has the measured frequency and phase at each, so the stem stays in step with the recording.
    """
    speed = hop * start.frequency
    change = hop * end.frequency - speed
    # What a straight glide would miss the end's phase by, to the nearest whole turn.
    miss = (end.phase - start.phase - speed - change / 2 + np.pi) % (2 * np.pi) - np.pi
    return np.array([start.phase, speed, change / 2 + 3 * miss, -2 * miss])
