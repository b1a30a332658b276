"""The votes from which the sources are located.

The covariance of the channels over a patch of two bins and two frames has a main axis, which gives
a pan, and an impurity λ₂ / (λ₁ + λ₂), which is near zero where one source sounds alone. The core
decides on these tallies whichever backend gathered them.
"""

from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from unpan._base.arrays import Doubles, Floats, Indices
from unpan.reference.stft import window

COLUMNS_PER_PAN = 50
COLUMNS = 4 * COLUMNS_PER_PAN  # pans from −2 to 2: beyond ±1 the channels are in opposite phase

_LEVELS = 11  # level n > 0 has an impurity under 2^−(4 + n)
_FIRST_OCTAVE = 4
_FIRST_BIN = 2
_BAND_EDGES_HZ = (350, 1400)
_TOP_HZ = 12_000
_EMPHASIS_HZ = 200
_PURE_ENOUGH = 3e-3
_OVERLAPPING_FRAMES = 216
_END_FRAME_WEIGHT = 1e-6


class Frames(NamedTuple):
    samples: Floats  # (2, frames, size)
    weights: Doubles  # of each frame's patches with the frame before


class _Patches(NamedTuple):
    """Each is (frames, bins). `tilt` is |R|² − |L|² and `cross` is 2 L R̄, over the power."""

    energy: Doubles
    weight: Doubles
    tilt: Doubles
    cross_re: Doubles
    cross_im: Doubles


def pan_tallies(frames: Frames, rate: int) -> Doubles:
    """(bands, levels, columns, 3): energy, weight, and weight × offset."""
    energy, weight, tilt, cross, _ = _patches(frames, rate)
    pan, impurity = _main_axis(tilt, cross)
    bins, size = np.arange(energy.shape[1]), frames.samples.shape[-1]
    knee = _EMPHASIS_HZ * size // rate
    weight = weight * np.sqrt(knee / np.maximum(bins, knee))
    band = np.digitize(bins, [hz * size // rate for hz in _BAND_EDGES_HZ])
    octaves = np.floor(-np.log2(np.maximum(impurity, 1e-30)))
    level = np.clip(octaves - _FIRST_OCTAVE, 0, _LEVELS - 1)
    place = (pan + 2) * COLUMNS_PER_PAN
    cell = (band * _LEVELS + level) * COLUMNS + np.rint(place) % COLUMNS
    shape = (len(_BAND_EDGES_HZ) + 1, _LEVELS, COLUMNS)
    return _tally(cell.astype(np.intp), shape, energy, weight, weight * (place - np.rint(place)))


def delay_tallies(frames: Frames, rate: int) -> Doubles:
    """(columns in phase, bins, 4): energy, weight, and weight × phasor."""
    energy, weight, tilt, re, im = _patches(frames, rate)
    cross = np.hypot(re, im)
    pan, impurity = _main_axis(tilt, cross)
    weight = weight / (impurity + _PURE_ENOUGH) ** 2
    scale = weight / (cross + 1e-300)
    bins = energy.shape[1]
    cell = np.rint((pan + 1) * COLUMNS_PER_PAN) * bins + np.arange(bins)
    shape = (2 * COLUMNS_PER_PAN + 1, bins)
    return _tally(cell.astype(np.intp), shape, energy, weight, scale * re, scale * im)


def _patches(frames: Frames, rate: int) -> _Patches:
    size, weight = frames.samples.shape[-1], frames.weights[:, None]
    bins = min(size // 2, _TOP_HZ * size // rate)
    left, right = np.fft.rfft(frames.samples * window("hann", size).astype(float))[..., : bins + 1]
    cross = 2 * left * right.conj()
    values = np.stack([abs(left) ** 2, abs(right) ** 2, cross.real, cross.imag])
    values[:, 1:] = values[:, 1:] + values[:, :-1]
    values = values[..., :-1] + values[..., 1:]
    values[..., :_FIRST_BIN] = 0
    power = values[0] + values[1]
    tilt, re, im = np.stack([values[1] - values[0], values[2], values[3]]) / (power + 1e-30)
    return _Patches(weight * power, weight * _loudness(power), tilt, re, im)


def cut_frames(blocks: Iterable[Floats], size: int) -> Iterator[Frames]:
    """The first frames overlap by half. The rest do not, and vote in pairs. The last is cut off."""

    def start(index: Any) -> Any:
        return index * size - np.minimum(index, _OVERLAPPING_FRAMES) * size // 2

    held, first = np.zeros((0, 2), np.float32), 0  # the samples from frame `first` on
    done = 0  # frames that have voted
    for block in chain(blocks, [None]):
        held = np.concatenate([held, np.zeros((0, 2), np.float32) if block is None else block])
        index = first + np.arange(2 * len(held) // size + 1)
        starts = start(index) - start(first)
        count = int(np.sum(starts + size <= len(held))) + (block is None)
        if first + count == done:
            continue
        weights = np.where(index < _OVERLAPPING_FRAMES, 0.5, 2.0 * (index % 2))[:count]
        weights[0] = 0 if done else _END_FRAME_WEIGHT
        if block is None:
            weights[-1] = _END_FRAME_WEIGHT
        padded = np.pad(held.T, ((0, 0), (0, size)))
        yield Frames(padded[:, starts[:count, None] + np.arange(size)], weights)
        held, first, done = held[starts[count - 1] :], first + count - 1, first + count


def _loudness(power: Doubles) -> Doubles:
    """The eighth root, with the logarithm taken as straight between octaves, as a float has it."""
    mantissa, exponent = np.frexp(power)
    fraction, whole = np.modf((exponent + 2 * mantissa - 2) / 8 + 128)
    return np.where(power > 0, (1 + fraction) * 2 ** (whole - 128), 0)


def _main_axis(tilt: Doubles, cross: Doubles) -> tuple[Doubles, Doubles]:
    """The pan and the impurity."""
    return np.arctan2(tilt, cross) * 2 / np.pi, np.maximum(1 - np.hypot(tilt, cross), 0) / 2


def _tally(cell: Indices, shape: tuple[int, ...], *values: Doubles) -> Doubles:
    sums = [np.bincount(cell.ravel(), value.ravel(), np.prod(shape)) for value in values]
    return np.stack(sums, axis=-1, dtype=np.float64).reshape(*shape, len(values))
