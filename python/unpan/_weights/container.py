"""Writing the container of named arrays that docs/weights.md describes. The core reads it."""

import struct
import zlib
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

# Text, tables of whole numbers, and weights. Those that are read come as float32.
Arrays = Mapping[str, Any]

_MAGIC = b"UNPANNET"
_VERSION = 2
_TYPES = ("u1", "<u4", "<f2", "<f4")


def encode(arrays: Arrays) -> bytes:
    """The contents of a weights file."""
    parts = [_MAGIC, _words(_VERSION, len(arrays))]
    for name, value in arrays.items():
        array = _typed(value)
        kind = [np.dtype(one) for one in _TYPES].index(array.dtype)
        parts += [_words(len(name)), name.encode("ascii"), _words(kind, array.ndim, *array.shape)]
        parts.append(array.tobytes())
    body = b"".join(parts)
    return body + _words(zlib.crc32(body))


def _typed(value: object) -> NDArray[Any]:
    if isinstance(value, str):
        return np.frombuffer(value.encode("ascii"), "u1")
    array = np.asarray(value)
    if array.dtype.kind != "f":
        return array.astype("<u4")
    return array.astype("<f2" if array.itemsize == 2 else "<f4")


def _words(*numbers: int) -> bytes:
    return struct.pack(f"<{len(numbers)}I", *numbers)
