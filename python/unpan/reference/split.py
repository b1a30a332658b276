"""Splitting by kind: a network hears a few seconds of the mix, and gives each kind a filter.

A filter is a real 2 × 2 matrix on mid and side, for each cell of each frame. The four sum to the
identity, so the stems sum to the mix.
"""

from collections.abc import Sequence

import numpy as np

from unpan._base.arrays import Complexes, Floats
from unpan._weights.split import Axis, Weights
from unpan._weights.split_layout import BALANCE_CUE, BANDS, CELLS, KINDS, NORM_FLOOR, TAPS
from unpan.reference import split_grid, stft
from unpan.reference.split_cues import cues as find_cues


def split(audio: Floats, rate: int, weights: Weights, stems: Sequence[Sequence[str]]) -> Floats:
    """(samples, 2) -> (stems, samples, 2), where each stem is the sum of some kinds."""
    window, hop = split_grid.framing(rate)
    left, right = stft.stft(audio.T, window, hop)
    mix = np.stack([left + right, left - right]) / 2
    ahead = np.pad(mix, ((0, 0), (0, weights.shape.lookahead), (0, 0)))
    by_kind = filters(weights, find_cues(*split_grid.to_grid(ahead, rate)))
    cells, signals = split_grid.cell_of_each_bin(rate), []
    for kinds in stems:
        own, cross = by_kind[:, :, [KINDS.index(kind) for kind in kinds]].sum(2)[..., cells]
        mid, side = own * mix + cross * mix[::-1]
        spectra: Complexes = np.stack([mid + side, mid - side])
        signals.append(stft.istft(spectra, window, hop, len(audio)).T)
    return np.stack(signals)


def filters(weights: Weights, cues: Floats) -> Floats:
    """(frames, cells, cues) -> (own and cross, mid and side, kinds, frames - look-ahead, cells).

    Every layer is causal. One that looks ahead adds its result to an earlier frame's channels.
    """

    def affine(name: str, x: Floats) -> Floats:
        return x @ weights.arrays[name].T + weights.arrays[f"{name}_bias"]

    x = affine("embed", cues.reshape(len(cues), BANDS, -1)) + weights.arrays["position"].T
    for n, (axis, dilation, lookahead) in enumerate(weights.shape.layers):
        normalised = _normalise(x)
        if axis == Axis.SPECTRUM:
            spectrum = affine(f"squeeze{n}", normalised).reshape(len(x), CELLS)
            units = np.maximum(affine(f"gather{n}", spectrum), 0)
            hidden = affine(f"scatter{n}", units).reshape(len(x), BANDS, -1)
        else:
            longest = (TAPS - 1 if axis == Axis.TIME else TAPS // 2) * dilation
            taps = [_delay(normalised, longest - tap * dilation, axis) for tap in range(TAPS)]
            value, gate = np.split(affine(f"convolve{n}", np.concatenate(taps, -1)), 2, -1)
            hidden = value * np.maximum(gate, 0)
        x = _delay(x, lookahead, Axis.TIME) + affine(f"project{n}", hidden)

    x = x[weights.shape.lookahead :]
    cues = cues[: len(x)]
    hidden = affine("unfold", _normalise(x)).reshape(len(x), CELLS, -1) + affine("skip", cues)
    terms = np.moveaxis(affine("filter", np.maximum(hidden, 0)), -1, 0)
    own, cross = terms.reshape(2, 2, len(KINDS), len(x), CELLS)
    own = np.exp(own - own.max(1, keepdims=True))
    # Scaled by the balance, the cross terms vanish for mono and turn over with the channels.
    cross = (cross - cross.mean(1, keepdims=True)) * cues[..., BALANCE_CUE]
    return np.stack([own / own.sum(1, keepdims=True), cross])


def _normalise(x: Floats) -> Floats:
    normalised: Floats = x / np.sqrt((x**2).mean(-1, keepdims=True) + NORM_FLOOR)
    return normalised


def _delay(x: Floats, steps: int, axis: int) -> Floats:
    """Along frames or bands, with zeros coming in."""
    padded = np.pad(x, [(abs(steps),) * 2 if n == axis else (0, 0) for n in range(x.ndim)])
    return padded.take(np.arange(x.shape[axis]) + abs(steps) - steps, axis)
