"""The sizes and the arrays of the learned method's network."""

from collections.abc import Sequence
from dataclasses import astuple, dataclass

from unpan._base.arrays import Floats
from unpan._weights import container
from unpan._weights.container import Arrays

CUES = 24  # inputs of a stage, for each source and bin
CONTROLS = 2  # its outputs: level and width


@dataclass(frozen=True)
class Layer:
    """A residual convolution over `frames` × `bins` taps, each 1 or 3."""

    frames: int
    bins: int
    dilation: int  # between its taps in frequency
    shared: bool  # it also sees the mean over sources


@dataclass(frozen=True)
class Stage:
    """A network that refines the estimates below `top_hz`."""

    top_hz: int
    channels: int
    layers: tuple[Layer, ...]

    @property
    def lookahead(self) -> int:
        return sum(layer.frames // 2 for layer in self.layers)


def shapes(stages: Sequence[Stage]) -> dict[str, tuple[int, ...]]:
    """The name and shape of each array, in the order of use. A matrix is (outputs, ...)."""
    named: dict[str, tuple[int, ...]] = {}

    def affine(name: str, *shape: int) -> None:
        named.update({name: shape, f"{name}_bias": shape[:1]})

    inherited = 0
    for index, stage in enumerate(stages):
        size, prefix = stage.channels, f"stage{index}."
        affine(f"{prefix}entry", size, CUES + inherited)
        for n, layer in enumerate(stage.layers):
            affine(f"{prefix}convolve{n}", size, layer.frames, layer.bins, size)
            if layer.shared:
                named[f"{prefix}shared{n}"] = size, size
        affine(f"{prefix}head", CONTROLS, size)
        inherited = size
    return named


def encode(stages: Sequence[Stage], weights: Sequence[Floats]) -> bytes:
    """The contents of a file that holds `weights`, which are in the order of `shapes`."""
    header = {"network": "learned", "stages": [(one.top_hz, one.channels) for one in stages]}
    for index, stage in enumerate(stages):
        header[f"stage{index}.layers"] = [astuple(layer) for layer in stage.layers]
    return container.encode(header | dict(zip(shapes(stages), weights, strict=True)))


def decode(arrays: Arrays) -> tuple[list[Stage], list[Floats]]:
    """What `encode` was given, from a file's arrays."""
    stages = []
    for index, (top_hz, channels) in enumerate(arrays["stages"].tolist()):
        rows = arrays[f"stage{index}.layers"].tolist()
        layers = tuple(Layer(t, f, dilation, bool(shared)) for t, f, dilation, shared in rows)
        stages.append(Stage(top_hz, channels, layers))
    return stages, [arrays[name] for name in shapes(stages)]
