"""Gathering the histograms that the core decides on, and reading them."""

from collections.abc import Iterable

import numpy as np

from unpan import _core
from unpan._base import limits
from unpan._base.arrays import Doubles, Floats, Indices
from unpan._base.checks import Backend, check_float, check_rate
from unpan.reference import locate as reference

# The pans at which energy is counted.
PANS = np.linspace(-1, 1, 2 * reference.COLUMNS_PER_PAN + 1)


def check_max_delay(max_delay: object, rate: int) -> float:
    most = _core.default_fft_size(rate) / limits.FRAME_PER_DELAY
    return check_float(f"At {rate} Hz, max_delay in samples", max_delay, 0, most)


def gather(
    blocks: Iterable[Floats], rate: int, max_delay: float, backend: Backend = "native"
) -> _core.Histograms:
    """From checked (samples, 2) blocks of any lengths, in constant memory."""
    rate = check_rate(rate)
    max_delay = check_max_delay(max_delay, rate)
    if backend == "numpy":
        return _gather_with_numpy(blocks, rate, max_delay)
    locator = _core.Locator(rate, max_delay)
    for block in blocks:
        locator.add(block)
    return locator.histograms()


def _gather_with_numpy(blocks: Iterable[Floats], rate: int, max_delay: float) -> _core.Histograms:
    histograms = _core.Histograms(rate, max_delay)

    def measured(block: Floats) -> Floats:
        histograms.length += len(block)
        histograms.channels.add(block)
        return block

    for frames in reference.cut_frames(map(measured, blocks), _core.default_fft_size(rate)):
        histograms.pan_tallies[:] += reference.pan_tallies(frames, rate)
        if max_delay:
            histograms.delay_tallies[:] += reference.delay_tallies(frames, rate)
    return histograms


def energy_by_pan(histograms: _core.Histograms) -> Doubles:
    """The share of the energy at each of `PANS`, whatever its phase; all zero for silence."""
    by_pan = np.bincount(_folded_columns(), histograms.pan_tallies[..., 0].sum(axis=(0, 1)))
    return np.asarray(by_pan / (by_pan.sum() or 1))


def salience_by_pan(histograms: _core.Histograms) -> Doubles:
    """At each of `PANS`, the curve whose peaks are the sources, scaled to at most 1."""
    if histograms.max_delay:
        heights = np.maximum(histograms.delay_map()[1].max(axis=1), 0)
    else:
        heights = np.zeros(len(PANS))
        np.maximum.at(heights, _folded_columns(), histograms.salience())
    return np.asarray(heights / (heights.max() or 1))


def _folded_columns() -> Indices:
    """For each column around the circle of pans, the one of `PANS` with the same two levels."""
    around = np.arange(reference.COLUMNS) - reference.COLUMNS_PER_PAN
    return np.asarray(np.minimum(abs(around), reference.COLUMNS - around))
