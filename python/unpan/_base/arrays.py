"""Names for the array types, and blocks joined into an array."""

from collections.abc import Callable, Iterable

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float32]
Complexes = NDArray[np.complex64]
Doubles = NDArray[np.float64]
Indices = NDArray[np.intp]
# Each call goes through a recording anew, in checked blocks. It is told the name of the stage.
Read = Callable[[str], Iterable[Floats]]


def join_blocks(blocks: Iterable[Floats]) -> Floats:
    """Join blocks of unknown number in one growing buffer, which spares a second copy."""
    joined = bytearray()
    channels = 2
    for block in blocks:
        joined += block.data.cast("B")
        channels = block.shape[1]
    return np.frombuffer(joined, np.float32).reshape(-1, channels)
