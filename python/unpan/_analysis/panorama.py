"""Where the sound lies by frequency and by time, gathered for pictures in constant memory."""

import numpy as np

from unpan import _core
from unpan._analysis.histograms import PANS
from unpan._base.arrays import Complexes, Doubles, Floats, Indices

_LOWEST_HZ, _HIGHEST_HZ = 40, 16_000
_BANDS = 100
_MOST_SLICES = 256  # of time; beyond this, neighbours merge
_FRAMES_AT_ONCE = 64
# A bin whose channels are this far out of phase counts half, which thins the fog of overlaps.
_HALF_PHASE = 0.1


class Panorama:
    """Sums each bin's magnitude at its pan. With `in_phase`, bins of one dry source stand out."""

    def __init__(self, rate: int, *, in_phase: bool = True) -> None:
        self._rate = rate
        self._in_phase = in_phase
        self._size = _core.default_fft_size(rate)
        self._hop = self._size // 2
        self._framing = _core.Framing(self._size, self._hop, "hann")
        hertz = np.geomspace(_LOWEST_HZ, min(_HIGHEST_HZ, rate / 2), _BANDS + 1)
        self._edges = np.unique(np.rint(hertz * self._size / rate).astype(np.intp))
        self._pending = np.zeros((0, 2), np.float32)
        self._frames = 0
        self._frames_per_slice = 1
        self._by_band = np.zeros((len(self._edges) - 1, len(PANS)))
        self._by_slice = np.zeros((_MOST_SLICES, len(PANS)))

    def add(self, block: Floats) -> None:
        step = _FRAMES_AT_ONCE * self._hop
        for start in range(0, len(block), step):
            audio = np.concatenate([self._pending, block[start : start + step]])
            whole = max(len(audio) // self._hop - 1, 0)
            if whole:
                self._count(self._framing.stft(audio)[:, 1 : 1 + whole])
            self._pending = audio[whole * self._hop :]

    def by_frequency(self) -> tuple[Doubles, Doubles]:
        """The edges of the bands in Hz, and (bands, pans) sums."""
        return (self._edges - 0.5) * self._rate / self._size, self._by_band

    def by_time(self) -> tuple[Doubles, Doubles]:
        """The edges of the slices in seconds, and (slices, pans) sums."""
        slices = max(-(-self._frames // self._frames_per_slice), 1)
        seconds = np.arange(slices + 1.0) * self._frames_per_slice * self._hop / self._rate
        return seconds, self._by_slice[:slices]

    def _count(self, spectra: Complexes) -> None:
        left, right = spectra[:, :, self._edges[0] : self._edges[-1]]
        weight = np.hypot(abs(left), abs(right))
        if self._in_phase:
            cross = left * right.conj()
            out_of_phase = 2 * abs(cross - abs(cross)) / (weight**2 + 1e-30)
            weight /= 1 + (out_of_phase / (2 * _HALF_PHASE)) ** 2
        angle = np.arctan2(abs(right), abs(left))
        column = np.rint(angle * (2 / np.pi) * (len(PANS) - 1)).astype(np.intp)

        frames = self._frames + np.arange(len(left))
        self._frames += len(left)
        while self._frames > _MOST_SLICES * self._frames_per_slice:
            merged = self._by_slice[::2] + self._by_slice[1::2]
            self._by_slice = np.concatenate([merged, np.zeros_like(merged)])
            self._frames_per_slice *= 2
        band = np.repeat(np.arange(len(self._by_band)), np.diff(self._edges))
        _accumulate(self._by_band, band, column, weight)
        _accumulate(self._by_slice, frames[:, None] // self._frames_per_slice, column, weight)


def _accumulate(sums: Doubles, row: Indices, column: Indices, weight: Floats) -> None:
    cell = row * sums.shape[1] + column
    sums += np.bincount(cell.ravel(), weight.ravel(), sums.size).reshape(sums.shape)
