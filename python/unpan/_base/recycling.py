"""Large arrays of stems, in memory that an earlier one has finished with.

The system clears each fresh page, which takes an eighth of the default method's time, and far more
in a virtual machine whose host must first supply the page.
"""

import math
import mmap
import weakref
from collections import deque
from contextlib import suppress

import numpy as np

from unpan._base.arrays import Floats

_LEAST_BYTES = 2**25  # below this, malloc reuses memory itself
_MOST_BYTES = 2**30
_HUGE_PAGE = 2**21
_FREE: int | None = getattr(mmap, "MADV_FREE", None)
_USE_HUGE_PAGES: int | None = getattr(mmap, "MADV_HUGEPAGE", None)

# A deque needs no lock, which a finaliser or a fork could find taken.
_spare: deque[mmap.mmap] = deque(maxlen=1)


def empty(shape: tuple[int, ...]) -> Floats:
    """As `np.empty`. The memory becomes the spare once the array and all its views are gone."""
    count = math.prod(shape)
    if _FREE is None or not _LEAST_BYTES <= 4 * count <= _MOST_BYTES:
        return np.empty(shape, np.float32)
    size = -(-4 * count // _HUGE_PAGE) * _HUGE_PAGE
    try:
        memory = _take_spare(size) or _fresh(size)
    except OSError:  # NumPy's MemoryError says more
        return np.empty(shape, np.float32)
    owner = np.frombuffer(memory, np.float32, count)
    weakref.finalize(owner, _keep_spare, memory, _FREE).atexit = False
    return owner.reshape(shape)


def _take_spare(size: int) -> mmap.mmap | None:
    with suppress(IndexError):
        memory = _spare.pop()
        if size <= len(memory) <= 1.5 * size:  # or a short result would hold much more
            return memory
    return None


def _fresh(size: int) -> mmap.mmap:
    memory = mmap.mmap(-1, size, mmap.MAP_PRIVATE)
    if _USE_HUGE_PAGES is not None:
        with suppress(OSError):
            memory.madvise(_USE_HUGE_PAGES)
    return memory


def _keep_spare(memory: mmap.mmap, advice: int) -> None:
    with suppress(OSError):
        memory.madvise(advice)  # so that the system takes the pages back when it needs them
        _spare.append(memory)
