"""The numbers behind the page's two pictures."""

import numpy as np

from unpan._analysis.histograms import PANS
from unpan._analysis.panorama import Panorama
from unpan._base.arrays import Floats

ROWS, COLUMNS = 96, len(PANS)
_WAVEFORM_COLUMNS = 1024
# Per sample: a picture fainter than this stays faint, so that a fade does not end in bright noise.
_QUIET = 1e-4


def hertz_shown(rate: int) -> tuple[float, float]:
    return 40, min(16_000, rate / 2)


def field(audio: Floats, rate: int) -> bytes:
    """Brightness by frequency, from the top down in equal ratios, and by pan from the left."""
    panorama = Panorama(rate)
    panorama.add(audio if audio.shape[1] == 2 else np.repeat(audio, 2, axis=1))
    edges, sums = panorama.by_frequency()
    lowest, highest = hertz_shown(rate)
    middles = np.geomspace(highest, lowest, 2 * ROWS + 1)[1::2]
    rows = sums[np.clip(np.searchsorted(edges, middles) - 1, 0, len(sums) - 1)]
    # A dry source is one column wide, which is too thin to point at.
    padded = np.pad(rows, ((0, 0), (1, 1)))
    wide = rows + (padded[:, :-2] + padded[:, 2:]) / 2
    level = wide / max(np.max(wide), _QUIET * len(audio), _QUIET)
    return bytes(np.rint(255 * level**0.4).astype(np.uint8))


class Waveform:
    """The level along a recording whose length may be unknown, in constant memory."""

    def __init__(self, expected_length: int) -> None:
        self.length = 0
        self._grain = max(-(-expected_length // _WAVEFORM_COLUMNS), 1)  # samples in a column
        self._energy = np.zeros(_WAVEFORM_COLUMNS)

    def add(self, block: Floats) -> None:
        while self.length + len(block) > _WAVEFORM_COLUMNS * self._grain:
            merged = self._energy[::2] + self._energy[1::2]
            self._energy = np.concatenate([merged, np.zeros_like(merged)])
            self._grain *= 2
        starts = np.union1d([0], np.arange(-self.length % self._grain, len(block), self._grain))
        sums = np.add.reduceat(np.square(block).ravel(), starts * block.shape[1])
        self._energy[(self.length + starts) // self._grain] += sums
        self.length += len(block)

    def describe(self) -> dict[str, object]:
        """The heights are in hundredths of the highest."""
        levels = np.sqrt(self._energy[: -(-self.length // self._grain)])
        heights = np.rint(100 * levels / (levels.max(initial=0) or 1))
        return {"grain": self._grain, "heights": heights.astype(int).tolist()}
