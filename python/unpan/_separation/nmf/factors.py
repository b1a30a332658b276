"""What a factorisation finds: each stem's magnitudes, kept as the factors that make them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from unpan._base.arrays import Floats


@dataclass(frozen=True)
class Section:
    frames: slice
    stems: Sequence[tuple[Floats, Floats]]  # H and W of each


def estimates(sections: Sequence[Section], first: int, last: int) -> Floats:
    """(stems, frames, bins): the magnitudes of frames `first` up to `last`."""
    parts = []
    for section in sections:
        start, stop = section.frames.start, section.frames.stop
        if start < last and first < stop:
            rows = slice(max(first - start, 0), last - start)
            parts.append(np.stack([H[rows] @ W for H, W in section.stems]))
    return np.concatenate(parts, axis=1)
