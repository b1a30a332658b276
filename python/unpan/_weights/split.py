"""The weights file of `split`, as training writes it and the NumPy reference reads it.

Only the core judges whether a file is valid. The layout, all little-endian:

    "UNPANSPL", then as uint32: version, training steps done, channels, hidden units, layers
    for each layer, as uint32: axis, dilation, look-ahead
    the arrays of `Shape.arrays`, in that order, as float16
    the CRC-32 of all the above
"""

import struct
import zlib
from collections.abc import Mapping
from dataclasses import dataclass
from enum import IntEnum
from math import prod
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from unpan._weights.split_layout import (
    BAND_CELLS,
    BANDS,
    CELL_CHANNELS,
    CELLS,
    CUES,
    FILTER_TERMS,
    KINDS,
    TAPS,
)

_MAGIC = b"UNPANSPL"
_VERSION = 1
_HEADER = struct.Struct("<8s5I")
_LAYER = struct.Struct("<3I")


class Axis(IntEnum):
    """What a layer looks along."""

    TIME = 0  # three frames of one band
    FREQUENCY = 1  # three bands of one frame
    SPECTRUM = 2  # every cell of one frame


class Layer(NamedTuple):
    """A residual layer. Along time, `lookahead` is 0 or `dilation` frames."""

    axis: Axis
    dilation: int = 1
    lookahead: int = 0


@dataclass(frozen=True)
class Shape:
    """The sizes of a network."""

    channels: int  # for each band
    hidden: int  # units in a layer across the spectrum
    layers: tuple[Layer, ...]

    @property
    def lookahead(self) -> int:
        """Frames by which the filters come out late."""
        return sum(layer.lookahead for layer in self.layers)

    def arrays(self) -> dict[str, tuple[int, ...]]:
        """Each array's name and shape. A matrix is (outputs, inputs), and its bias follows it."""
        shapes: dict[str, tuple[int, ...]] = {"position": (self.channels, BANDS)}

        def affine(name: str, outputs: int, inputs: int) -> None:
            shapes.update({name: (outputs, inputs), f"{name}_bias": (outputs,)})

        affine("embed", self.channels, BAND_CELLS * CUES)
        for index, layer in enumerate(self.layers):
            if layer.axis == Axis.SPECTRUM:
                affine(f"squeeze{index}", BAND_CELLS, self.channels)
                affine(f"gather{index}", self.hidden, CELLS)
                affine(f"scatter{index}", CELLS, self.hidden)
                affine(f"project{index}", self.channels, BAND_CELLS)
            else:
                affine(f"convolve{index}", 2 * self.channels, TAPS * self.channels)
                affine(f"project{index}", self.channels, self.channels)
        affine("unfold", BAND_CELLS * CELL_CHANNELS, self.channels)
        affine("skip", CELL_CHANNELS, CUES)
        affine("filter", FILTER_TERMS * len(KINDS), CELL_CHANNELS)
        return shapes


@dataclass(frozen=True)
class Weights:
    """A network, and how many steps of training it has had."""

    shape: Shape
    arrays: Mapping[str, NDArray[np.float32]]
    steps: int

    def encode(self) -> bytes:
        """The contents of a weights file."""
        shape = self.shape
        sizes = shape.channels, shape.hidden, len(shape.layers)
        data = _HEADER.pack(_MAGIC, _VERSION, self.steps, *sizes)
        data += b"".join(_LAYER.pack(*layer) for layer in shape.layers)
        data += b"".join(self.arrays[name].astype("<f2").tobytes() for name in shape.arrays())
        return data + struct.pack("<I", zlib.crc32(data))

    @classmethod
    def decode(cls, data: bytes) -> "Weights":
        """Read a file that the core has accepted."""
        _, _, steps, channels, hidden, count = _HEADER.unpack_from(data)
        at = _HEADER.size + count * _LAYER.size
        rows = _LAYER.iter_unpack(data[_HEADER.size : at])
        shape = Shape(channels, hidden, tuple(Layer(Axis(axis), *rest) for axis, *rest in rows))
        arrays = {}
        for name, size in shape.arrays().items():
            arrays[name] = np.frombuffer(data, "<f2", prod(size), at).astype("f4").reshape(size)
            at += 2 * prod(size)
        return cls(shape, arrays, steps)
