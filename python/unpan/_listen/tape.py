"""A file that is read at any place: on from the last one if it can, and by seeking if it must."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from unpan._base.arrays import Floats
from unpan._base.errors import AudioError, FileError, UnpanError
from unpan._io.excerpt import Excerpt
from unpan._io.reading import Recording

# A seek can cost as much as decoding the file up to there, so a short way is read through.
_READ_THROUGH = 2**19


class Tape:
    """A `Signal` for one thread. It ends at a fault, and tells `on_fault` at which sample."""

    def __init__(self, recording: Recording, on_fault: Callable[[int, UnpanError], None]) -> None:
        self._recording, self._on_fault = recording, on_fault
        self._nothing = np.zeros((0, recording.channels), np.float32)
        self._blocks: Iterator[Floats] | None = None
        self._held, self._position = self._nothing, 0  # what is decoded, and where that starts

    def __call__(self, begin: int, end: int) -> Floats:
        if self._blocks is None or not 0 <= begin - self._position <= _READ_THROUGH:
            self._blocks, self._held, self._position = self._from(begin), self._nothing, begin
        parts = [self._nothing]
        while self._position < end:
            if not len(self._held):
                if (block := next(self._blocks, None)) is None:
                    self._blocks = None
                    break
                self._held = block
            taken, self._held = np.split(self._held, [end - self._position])
            parts.append(taken[max(begin - self._position, 0) :])
            self._position += len(taken)
        return np.concatenate(parts)

    def _from(self, position: int) -> Iterator[Floats]:
        whole = self._recording
        rest = Excerpt(position / whole.rate, None, whole.excerpt.channels, whole.excerpt.track)
        try:
            for block in replace(whole, excerpt=rest).blocks():
                position += len(block)
                yield block
        except (AudioError, FileError) as fault:
            self._on_fault(position, fault)
