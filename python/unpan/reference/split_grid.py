"""How the frames of any sample rate meet the grid on which the network of `split` was trained."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from unpan._base.arrays import Complexes, Floats, Indices
from unpan._weights.split_layout import CELL_RUNS, CELL_WIDTHS, GRID_BINS, GRID_FRAME, GRID_RATE
from unpan.reference import stft

_LOBES = 3


def framing(rate: int) -> tuple[Floats, int]:
    """The window and the hop: a sine that lasts as long as the grid's, padded to fill an FFT."""
    hop = int(rate / GRID_RATE * GRID_FRAME / 2 + 0.5)
    half = 1 << (hop - 1).bit_length()
    return np.pad(stft.window("sine", 2 * hop), half - hop), hop


def to_grid(spectra: Complexes, rate: int) -> Complexes:
    """(..., bins) -> (..., grid bins), by Lanczos interpolation.

    Phases are taken at the centre of the window, which flips every other bin and makes the
    spectrum smooth.
    """
    places = np.arange(GRID_BINS) * step(rate)
    first = (places.astype(int) - (_LOBES - 1)).clip(0, spectra.shape[-1] - 2 * _LOBES)
    grid = np.zeros((*spectra.shape[:-1], GRID_BINS), np.complex64)
    for bins in first + np.arange(2 * _LOBES)[:, None]:
        distance = places - bins
        weights = np.sinc(distance) * np.sinc(distance / _LOBES) * (abs(distance) < _LOBES)
        grid += spectra[..., bins] * (weights * (-1) ** bins).astype(np.float32)
    return grid


def cell_of_each_bin(rate: int) -> Indices:
    """The last cell takes all that lies above the grid."""
    edges = (np.cumsum(CELL_WIDTHS)[:-1] - 0.5) * step(rate)
    return np.searchsorted(edges, np.arange(len(framing(rate)[0]) // 2 + 1), "right")


def places_of_bins(rate: int) -> Floats:
    """Where each of a frame's bins lies on the grid."""
    return (np.arange(len(framing(rate)[0]) // 2 + 1) / step(rate)).astype(np.float32)


def step(rate: int) -> float:
    """The frame's bins in one of the grid's."""
    return GRID_RATE * len(framing(rate)[0]) / (rate * GRID_FRAME)


def power(x: Complexes) -> Floats:
    return x.real**2 + x.imag**2


def pool(x: NDArray[Any]) -> NDArray[Any]:
    """(..., grid bins) -> (..., cells), by summing. Fewer bins give fewer cells."""
    sums, start = [], 0
    for cells, width in CELL_RUNS:
        run = x[..., start : start + cells * width].reshape(*x.shape[:-1], -1, width)
        sums.append(np.einsum("...w->...", run) if width > 4 else sum(np.moveaxis(run, -1, 0)))
        start += cells * width
    return np.concatenate(sums, -1)


def delayed(x: NDArray[Any], steps: int, axis: int = 0) -> NDArray[Any]:
    """Moved along an axis, with zeros coming in."""
    moved, kept = np.zeros_like(x), max(x.shape[axis] - abs(steps), 0)
    into, source = moved.swapaxes(0, axis), x.swapaxes(0, axis)
    into[max(steps, 0) :][:kept] = source[max(-steps, 0) :][:kept]
    return moved
