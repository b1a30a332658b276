"""Bringing a guide into time and tune with the mix: first as a whole, then frame by frame."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from unpan._base.arrays import Doubles, Floats
from unpan._separation.nmf.guide import Guide
from unpan._separation.nmf.spectrogram import (
    Axes,
    interpolate,
    moving_average,
    to_unit_frames,
    to_unit_mean,
)
from unpan._separation.nmf.updates import NOISE_FLOOR
from unpan._separation.nmf.viterbi import best_path

MAX_OFFSET_SECONDS = 2
# The octaves tried, and the weight of each one's correlation. A guide an octave low holds all the
# part's partials, so it also correlates well as it is.
_OCTAVES = {0: 1.0, -1: 1.15, 1: 1.0}

# Partials are compared on a logarithmic axis, over the band that any microphone records.
_LOW_HZ, _HIGH_HZ = 150, 3900
_STEPS_PER_OCTAVE = 72
# A guide may be flat or sharp throughout. It is tried at three tunings, blurred to cover the gaps.
_TUNING_STEPS, _BLUR_STEPS = 3, 2
# A singer strays by up to 5 frames (0.12 s) and 6 steps (a semitone), and does so gradually.
# The costs are in units of one frame's correlation.
_MAX_LAG, _MAX_DETUNING = 5, 6
_LAG_CHANGE_COST, _DETUNING_CHANGE_COST, _STRAYING_COST = 0.2, 0.05, 0.02
# A guide matches if its correlation is plainly high, or so many times what chance gives.
_PLAIN_CORRELATION = 0.2
_TIMES_CHANCE = 4.3
# The gain is bounded, since a whistle's envelope is no formant but the note itself.
_ENVELOPE_BINS, _MAX_FORMANT_GAIN = 20, 2


@dataclass(frozen=True)
class GuideMatch:
    offset: float  # seconds by which the guide is late
    octave: int  # octaves by which it is high
    correlation: float  # 0 if it is no more than chance


def find_match(V: Floats, axes: Axes, guide: Guide, at: float) -> GuideMatch:
    """The offset and octave at which the guide's partials best correlate with the mix's.

    V is expected to begin `at` so many seconds into the guide.
    """
    reach = round(MAX_OFFSET_SECONDS * axes.frame_rate) + 1
    mix = _centred(moving_average(_partials(V, axes), _BLUR_STEPS))
    curves, chance = {}, []
    for octave in _OCTAVES:
        G = guide.spectrogram(axes, len(V) + 2 * reach, at - reach / axes.frame_rate, octave)
        partials = moving_average(_partials(G, axes, _TUNING_STEPS), _BLUR_STEPS)
        flat, true, sharp = (
            _centred(partials[:, first : first + mix.shape[1]])
            for first in (0, _TUNING_STEPS, 2 * _TUNING_STEPS)
        )
        curves[octave] = max((_correlate(mix, sung) for sung in (flat, true, sharp)), key=np.max)
        # Backwards, the guide has the same notes and matches only by chance.
        chance.append(_correlate(mix, np.ascontiguousarray(true[::-1])))
    best = max(curves, key=lambda octave: _OCTAVES[octave] * curves[octave].max())
    peak = max(curve.max() for curve in curves.values())
    if peak <= min(_PLAIN_CORRELATION, _TIMES_CHANCE * np.sqrt(np.mean(np.square(chance)))):
        return GuideMatch(0.0, 0, 0.0)
    offset = round((_peak(curves[best]) - reach) / axes.frame_rate, 3)
    return GuideMatch(offset, best, float(peak))


def aligned_spectrogram(guide: Guide, axes: Axes, frames: int, at: float, octave: int) -> Floats:
    """The guide's spectrogram from `at` seconds on, of mean 1, and moved down by `octave`."""
    G = to_unit_mean(guide.spectrogram(axes, frames, at))
    if octave:
        # A singer's formants do not move with the octave: move only the partials.
        moved = to_unit_mean(guide.spectrogram(axes, frames, at, octave))
        for rows in axes.sections(frames):
            gains = _envelope(G[rows]) / (_envelope(moved[rows]) + NOISE_FLOOR)
            G[rows] = moved[rows] * gains.clip(1 / _MAX_FORMANT_GAIN, _MAX_FORMANT_GAIN)
    return G


def warp(V: Floats, G: Floats, axes: Axes) -> Floats:
    """G with the singer's small errors of timing and pitch undone: dynamic time warping in both."""
    lags = np.arange(-_MAX_LAG, _MAX_LAG + 1)
    detunings = np.arange(-_MAX_DETUNING, _MAX_DETUNING + 1)
    mix = _partials(V, axes)
    sung = np.pad(_partials(G, axes, _MAX_DETUNING), ((_MAX_LAG, _MAX_LAG), (0, 0)))
    scores = np.einsum("tf,ldtf->tld", mix, sliding_window_view(sung, mix.shape))
    lag, detuning = (grid.ravel() for grid in np.meshgrid(lags, detunings, indexing="ij"))
    straying = _STRAYING_COST * ((lag / _MAX_LAG) ** 2 + (detuning / _MAX_DETUNING) ** 2)
    changes = _LAG_CHANGE_COST * np.subtract.outer(lag, lag) ** 2
    changes += _DETUNING_CHANGE_COST * np.subtract.outer(detuning, detuning) ** 2
    path = best_path(
        (scores.reshape(len(V), -1) - straying).astype(np.float32), changes.astype(np.float32)
    )
    frames = np.clip(np.arange(len(V)) + lag[path], 0, len(V) - 1)
    stretch = 2 ** (detuning[path] / _STEPS_PER_OCTAVE)
    return interpolate(G[frames], np.outer(stretch, np.arange(G.shape[1])))


def _partials(V: Floats, axes: Axes, margin: int = 0) -> Floats:
    """(frames, steps): the fine structure of each frame, without its level or its timbre."""
    steps = np.arange(-margin, int(_STEPS_PER_OCTAVE * np.log2(_HIGH_HZ / _LOW_HZ)) + margin)
    octaves = steps / _STEPS_PER_OCTAVE
    bins = _LOW_HZ / axes.bin_hz * 2**octaves
    partials = np.empty((len(V), len(bins)), np.float32)
    for rows in axes.sections(len(V)):
        U = np.sqrt(V[rows, : int(bins[-1]) + 10])
        partials[rows] = interpolate(U - moving_average(U, 8), bins)
    # The axis samples a low partial many times over, and a high one once.
    partials *= (2 ** (octaves / 4)).astype(np.float32)
    return to_unit_frames(partials, floor=0.5)


def _centred(partials: Floats) -> Floats:
    """Less what never changes, such as hum or the key, and with a norm of 1 over all frames."""
    sounding = partials.any(axis=1, keepdims=True)
    mean = partials.sum(axis=0) / max(int(sounding.sum()), 1)
    centred: Floats = partials - sounding * mean
    return centred / np.float32(max(float(np.linalg.norm(centred)), 1e-6))


def _correlate(mix: Floats, sung: Floats) -> Doubles:
    """Σₜ mix[t] · sung[t + lag], for each lag at which the longer `sung` covers the mix."""
    lags = len(sung) - len(mix) + 1
    curve = np.zeros(lags)
    for first in range(0, len(mix), lags):
        block = mix[first : first + lags]
        products = block @ sung[first : first + len(block) + lags - 1].T
        curve += sliding_window_view(products, lags, axis=1).trace()
    return curve


def _peak(curve: Doubles) -> float:
    """Where the greatest value lies, between samples, by a parabola."""
    at = int(curve.argmax())
    if not 0 < at < len(curve) - 1:
        return float(at)
    before, top, after = curve[at - 1 : at + 2]
    return at + float((before - after) / (2 * (before - 2 * top + after)))


def _envelope(G: Floats) -> Floats:
    return moving_average(moving_average(G, _ENVELOPE_BINS), _ENVELOPE_BINS)
