"""The sizes and the arrays of the network of `split`."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from unpan._base.arrays import Floats
from unpan._weights import container
from unpan._weights.container import Arrays
from unpan._weights.split_layout import (
    BAND_CELLS,
    BAND_CUES,
    BANDS,
    CELL_CHANNELS,
    CELLS,
    CONTROLS,
    CUES,
    KIND_CUES,
    TAPS,
)

_Named = Iterator[tuple[str, tuple[int, ...]]]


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


class Stage(NamedTuple):
    channels: int  # for each band
    units: int  # in a layer across the spectrum
    layers: tuple[Layer, ...]

    @property
    def lookahead(self) -> int:
        """Frames by which its results come out late."""
        return sum(layer.lookahead for layer in self.layers)


@dataclass(frozen=True)
class Shape:
    """What a network tells apart, and its sizes. It has two stages, or in version 1, one."""

    kinds: tuple[str, ...]
    stages: tuple[Stage, ...]

    @property
    def lookahead(self) -> int:
        return sum(stage.lookahead for stage in self.stages)

    def arrays(self) -> dict[str, tuple[int, ...]]:
        """Each array's name and shape, for two stages. A matrix is (outputs, inputs)."""
        (first, second), kinds = self.stages, len(self.kinds)
        cues = CUES + KIND_CUES * kinds
        inputs = BAND_CELLS * cues + 2 * first.channels + BAND_CUES * kinds
        return dict(
            [
                *_stage_arrays("stage0.", first, BAND_CELLS * CUES),
                *_affine("shares", BAND_CELLS * kinds, first.channels),
                *_stage_arrays("stage1.", second, inputs),
                *_affine("unfold", BAND_CELLS * CELL_CHANNELS, second.channels),
                *_affine("skip", CELL_CHANNELS, cues),
                *_affine("filter", CONTROLS * kinds, CELL_CHANNELS),
            ]
        )


@dataclass(frozen=True)
class Weights:
    """A network, and how many steps of training it has had."""

    shape: Shape
    arrays: Mapping[str, Floats]
    steps: int
    version: int = 2

    def encode(self) -> bytes:
        """The contents of a weights file."""
        stages = self.shape.stages
        header = {
            "network": "split",
            "kinds": " ".join(self.shape.kinds),
            "steps": [[self.steps]],
            "stages": [stage[:2] for stage in stages],
            **{f"stage{n}.layers": stage.layers for n, stage in enumerate(stages)},
        }
        halves = {name: self.arrays[name].astype(np.float16) for name in self.shape.arrays()}
        return container.encode(header | halves)

    @classmethod
    def decode(cls, arrays: Arrays) -> "Weights":
        """From a file's arrays."""
        stages = []
        for n, (channels, units) in enumerate(arrays["stages"].tolist()):
            rows = arrays[f"stage{n}.layers"].tolist()
            stages.append(Stage(channels, units, tuple(Layer(Axis(a), *rest) for a, *rest in rows)))
        shape = Shape(tuple(arrays["kinds"].split()), tuple(stages))
        return cls(shape, arrays, arrays["steps"].item(), arrays["version"])


def _stage_arrays(prefix: str, stage: Stage, inputs: int) -> _Named:
    size = stage.channels
    yield f"{prefix}position", (size, BANDS)
    yield from _affine(f"{prefix}embed", size, inputs)
    for n, layer in enumerate(stage.layers):
        if layer.axis == Axis.SPECTRUM:
            yield from _affine(f"{prefix}squeeze{n}", BAND_CELLS, size)
            yield from _affine(f"{prefix}gather{n}", stage.units, CELLS)
            yield from _affine(f"{prefix}scatter{n}", CELLS, stage.units)
            yield from _affine(f"{prefix}project{n}", size, BAND_CELLS)
        else:
            yield from _affine(f"{prefix}convolve{n}", 2 * size, TAPS * size)
            yield from _affine(f"{prefix}project{n}", size, size)


def _affine(name: str, outputs: int, inputs: int) -> _Named:
    yield name, (outputs, inputs)
    yield f"{name}_bias", (outputs,)
