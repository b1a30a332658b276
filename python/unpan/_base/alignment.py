"""A right channel that is late or inverted as a whole, undone and done again."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from unpan import _core
from unpan._base.arrays import Floats
from unpan._base.checks import check_float


@dataclass(frozen=True)
class Alignment:
    """How the right channel of a recording differs from that of the mix it was made from."""

    offset: float = 0.0  # samples by which it is late
    inverted: bool = False

    def __bool__(self) -> bool:
        return bool(self.offset or self.inverted)

    @property
    def native(self) -> _core.Alignment:
        return _core.Alignment(self.offset, self.inverted)

    def undo(self, audio: Floats, begin: int, end: int) -> Floats:
        """Samples [begin, end) of the mix, given a recording that is silent outside itself."""
        return self.native.corrected(audio, begin, end)

    def redo(self, audio: Floats, begin: int, end: int) -> Floats:
        """The inverse of `undo`."""
        return Alignment(-self.offset, self.inverted).undo(audio, begin, end)

    def undo_blocks(self, blocks: Iterable[Floats]) -> Iterator[Floats]:
        reach = self.native.reach
        held, done = np.zeros((0, 2), np.float32), 0  # of the held samples, `done` are only context
        for block in blocks:
            held = np.concatenate([held, block])
            if (ready := len(held) - reach) > done:
                yield self.undo(held, done, ready)
                done = min(ready, reach)
                held = held[ready - done :]
        yield self.undo(held, done, len(held))


def check_offset(offset: object, rate: int) -> float | None:
    most = _core.max_offset(rate)
    return None if offset is None else check_float("The offset in samples", offset, -most, most)
