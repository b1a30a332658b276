"""The sinusoids in each frame of a spectrum."""

from typing import NamedTuple

import numpy as np

from unpan._base.arrays import Complexes, Doubles, Floats, Indices

_BLOCK_BINS = 2**15  # bins searched at once: they stay in cache


class Peaks(NamedTuple):
    """Sinusoids, each as at the centre of its frame. Every array is (peaks,)."""

    frame: Indices
    amplitude: Doubles
    frequency: Doubles  # radians a sample
    phase: Doubles  # of a cosine

    def take(self, which: Indices) -> "Peaks":
        return Peaks._make(column[which] for column in self)

    @staticmethod
    def join(parts: "list[Peaks]") -> "Peaks":
        return Peaks._make(np.concatenate(columns) for columns in zip(*parts, strict=True))


def find(spectrum: Complexes, window: Floats, most: int, floor_db: float) -> Peaks:
    """The `most` strongest peaks in each frame of (frames, bins), by frame and then frequency."""
    magnitudes = np.abs(spectrum)
    floor = float(magnitudes.max()) * 10 ** (floor_db / 20)
    # By Parseval, the power that a sinusoid of amplitude 1 spreads over the bins.
    unit_power = len(window) * float(np.square(window, dtype=np.float64).sum()) / 4
    step = max(1, _BLOCK_BINS // spectrum.shape[1])
    parts = []
    for first in range(0, len(spectrum), step):
        block = magnitudes[first : first + step]
        rows, bins = _strongest(block, most, floor)
        parts.append(
            Peaks(
                frame=first + rows,
                amplitude=np.sqrt(_lobe_power(block, rows, bins) / unit_power),
                frequency=(bins + _offset(block, rows, bins)) * (2 * np.pi / len(window)),
                # Half a frame on from its start, bin k has turned k half circles.
                phase=np.angle(spectrum[first + rows, bins]) + np.pi * (bins % 2),
            )
        )
    return Peaks.join(parts)


def _strongest(block: Floats, most: int, floor: float) -> tuple[Indices, Indices]:
    """The rows and bins of the highest local maxima."""
    inner = block[:, 1:-1]
    heights = inner * ((inner > block[:, :-2]) & (inner >= block[:, 2:]))
    # The strongest that must go; among equals, all go.
    cut = np.sort(heights)[:, -most - 1, None] if most < heights.shape[1] else 0
    rows, bins = np.divmod(np.flatnonzero((heights > cut) & (heights >= floor)), inner.shape[1])
    return rows, bins + 1


def _offset(block: Floats, rows: Indices, bins: Indices) -> Doubles:
    """Where a parabola through three levels peaks, in bins from the middle one."""
    ratios = block[rows, bins + np.array([[-1], [1]])] / block[rows, bins].astype(np.float64)
    # A neighbour that a mask has emptied counts as 60 dB down.
    below, above = np.log(np.maximum(ratios, 1e-3))
    offset: Doubles = 0.5 * (below - above) / (below + above)
    return offset


def _lobe_power(block: Floats, rows: Indices, bins: Indices) -> Doubles:
    """Each peak's power from the valley before it to the valley after.

    The paper takes the parabola's height. That sinks when vibrato widens the lobe, and soars
    beside a bin that a binary mask has emptied; the lobe's power does neither.
    """
    is_valley = np.ones(block.shape, bool)
    is_valley[:, 1:-1] = (block[:, 1:-1] <= block[:, :-2]) & (block[:, 1:-1] < block[:, 2:])
    valleys = np.flatnonzero(is_valley)
    lobes = np.add.reduceat(np.square(block, dtype=np.float64).ravel(), valleys)
    power: Doubles = lobes[np.searchsorted(valleys, rows * block.shape[1] + bins) - 1]
    return power
