"""Plain samples, read without a library: past a wrong header, or wider than 32 bits."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from unpan._base.arrays import Floats
from unpan._io.decoders.base import BLOCK, Blocks

ByteOrder = Literal["<", ">"]


@dataclass(frozen=True)
class Pcm:
    rate: int
    channels: int
    kind: str  # NumPy's "i", "u" or "f"
    width: int  # bytes in a sample
    order: ByteOrder

    @property
    def frame_bytes(self) -> int:
        return self.width * self.channels

    @property
    def is_valid(self) -> bool:
        widths = (4, 8) if self.kind == "f" else range(1, 9)
        return self.channels > 0 and self.rate > 0 and self.width in widths

    def decode(self, path: Path, offset: int, length: int, first: int) -> Blocks:
        """Blocks of the `length` samples that begin at byte `offset`."""
        first = max(0, min(first, length - 1))
        with path.open("rb") as file:
            file.seek(offset + first * self.frame_bytes)
            for position in range(first, length, BLOCK):
                data = file.read(min(BLOCK, length - position) * self.frame_bytes)
                yield position, to_unit_scale(self._numbers(data)).reshape(-1, self.channels)

    def _numbers(self, data: bytes) -> NDArray[Any]:
        count = len(data) // self.frame_bytes * self.channels
        if self.width in (1, 2, 4, 8):
            return np.frombuffer(data, f"{self.order}{self.kind}{self.width}", count)
        # Odd widths become the top bytes of 64-bit integers.
        wide = np.zeros((count, 8), np.uint8)
        top = wide[:, -self.width :] if self.order == "<" else wide[:, : self.width]
        top[:] = np.frombuffer(data, np.uint8, top.size).reshape(top.shape)
        return wide.view(f"{self.order}i8")


def to_unit_scale(numbers: NDArray[Any]) -> Floats:
    """A float32 copy of samples of any type, in which full scale is ±1."""
    with np.errstate(over="ignore", invalid="ignore"):
        samples = numbers.astype(np.float32)
    if numbers.dtype.kind != "f":
        samples *= np.float32(2.0 ** (1 - 8 * numbers.itemsize))
    if numbers.dtype.kind == "u":
        samples -= 1
    return samples
