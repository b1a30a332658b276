"""The weights file. docs/learned.md gives its layout; the core checks it."""

import os
import struct
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import astuple, dataclass
from importlib import resources
from itertools import islice
from pathlib import Path

import numpy as np

from unpan import _core
from unpan._base import limits
from unpan._base.arrays import Floats
from unpan._base.errors import FileError, SettingsError

CUES = 24  # inputs of a stage, for each source and bin
CONTROLS = 2  # its outputs: level and width

_MAGIC = b"unpan-nn"
_VERSION = 1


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


def shapes(stages: Sequence[Stage]) -> Iterator[tuple[int, ...]]:
    """The shape of each array in the file, in order: a matrix (outputs, ...), then its bias."""
    inherited = 0
    for stage in stages:
        size = stage.channels
        yield from [(size, CUES + inherited), (size,)]
        for layer in stage.layers:
            yield from [(size, layer.frames, layer.bins, size), (size,)]
            yield from [(size, size)] * layer.shared
        yield from [(CONTROLS, size), (CONTROLS,)]
        inherited = size


def encode(stages: Sequence[Stage], arrays: Sequence[Floats]) -> bytes:
    """The bytes of a file that holds `arrays`, which have the shapes of `shapes(stages)`."""
    header = [_VERSION, len(stages)]
    for stage in stages:
        header += [stage.top_hz, stage.channels, len(stage.layers)]
        header += [number for layer in stage.layers for number in astuple(layer)]
    body = _MAGIC + struct.pack(f"<{len(header)}I", *header)
    body += b"".join(array.astype("<f4").tobytes() for array in arrays)
    return body + struct.pack("<I", zlib.crc32(body))


def decode(data: bytes) -> tuple[list[Stage], list[Floats]]:
    """The inverse of `encode`, for bytes that `read_weights` gave."""
    words = iter(np.frombuffer(data[len(_MAGIC) + 4 : -4], "<u4").tolist())
    stages = []
    for _ in range(next(words)):
        top_hz, channels, count = islice(words, 3)
        rows = [islice(words, 4) for _ in range(count)]
        layers = tuple(Layer(t, f, dilation, bool(shared)) for t, f, dilation, shared in rows)
        stages.append(Stage(top_hz, channels, layers))
    values = np.array(list(words), np.uint32).view(np.float32)
    ends = np.cumsum([np.prod(shape) for shape in shapes(stages)])
    parts = zip(np.split(values, ends[:-1]), shapes(stages), strict=True)
    return stages, [part.reshape(shape) for part, shape in parts]


def read_weights(path: str | os.PathLike[str] | None) -> bytes:
    """The checked bytes of a weights file, or of the built-in one for None."""
    if path is None:
        return resources.files(__package__).joinpath("learned.weights").read_bytes()
    if not isinstance(path, str | os.PathLike):
        raise SettingsError(f"weights must be the path of a file, not {type(path).__name__}.")
    try:
        with Path(path).open("rb") as file:
            data = file.read(limits.MAX_WEIGHTS_BYTES + 1)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", error)
        raise FileError(f"Cannot read the weights {path} ({reason}): check the path.") from error
    try:
        _core.check_weights(data)
    except SettingsError as error:
        raise SettingsError(str(error).replace("The weights file", os.fspath(path), 1)) from None
    return data
