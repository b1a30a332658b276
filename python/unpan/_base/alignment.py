"""A right channel that is late or inverted as a whole, undone and done again."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from unpan._base.arrays import Floats

# The windowed sinc that shifts by a fraction of a sample: its taps on either side, and the shape
# of its Kaiser window. It is exact to −75 dB up to nine tenths of the band.
_REACH, _BETA = 28, 8.0


@dataclass(frozen=True)
class Alignment:
    """How the right channel of a recording differs from that of the mix it was made from."""

    offset: float = 0.0  # samples by which it is late
    inverted: bool = False

    def __bool__(self) -> bool:
        return bool(self.offset or self.inverted)

    @property
    def reach(self) -> int:
        """How far from a sample `undo` and `redo` look."""
        return math.ceil(abs(self.offset)) + _REACH if self.offset else 0

    def undo(self, audio: Floats, begin: int, end: int) -> Floats:
        """Samples [begin, end) of the mix, given a recording that is silent outside itself."""
        return self._shifted(audio, begin, end, self.offset)

    def redo(self, audio: Floats, begin: int, end: int) -> Floats:
        """The inverse of `undo`."""
        return self._shifted(audio, begin, end, -self.offset)

    def undo_blocks(self, blocks: Iterable[Floats]) -> Iterator[Floats]:
        held, done = np.zeros((0, 2), np.float32), 0  # of the held samples, `done` are only context
        for block in blocks:
            held = np.concatenate([held, block])
            if (ready := len(held) - self.reach) > done:
                yield self.undo(held, done, ready)
                done = min(ready, self.reach)
                held = held[ready - done :]
        yield self.undo(held, done, len(held))

    def _shifted(self, audio: Floats, begin: int, end: int, ahead: float) -> Floats:
        whole = round(ahead)
        if ahead == whole or begin == end:
            right = _padded(audio[:, 1], begin + whole, end + whole)
        else:
            around = _padded(audio[:, 1], begin + whole - _REACH, end + whole + _REACH)
            right = np.correlate(around, _sinc(ahead - whole))
        left = _padded(audio[:, 0], begin, end)
        return np.stack([left, -right if self.inverted else right], axis=1)


def _padded(signal: Floats, begin: int, end: int) -> Floats:
    stretch = np.zeros(end - begin, np.float32)
    inside = signal[max(begin, 0) : max(end, 0)]
    stretch[max(-begin, 0) :][: len(inside)] = inside
    return stretch


def _sinc(fraction: float) -> Floats:
    distance = np.arange(-_REACH, _REACH + 1) - fraction
    window = np.i0(_BETA * np.sqrt(1 - (distance / (_REACH + 1)) ** 2)) / np.i0(_BETA)
    return np.asarray(np.sinc(distance) * window, np.float32)
