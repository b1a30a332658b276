"""The weights file. docs/learned.md gives its layout; cpp/src/methods/weights.cpp reads it too."""

import os
import struct
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import astuple, dataclass
from importlib import resources
from pathlib import Path

import numpy as np

from unpan._base.arrays import Floats
from unpan._base.errors import FileError, SettingsError

CUES = 24  # inputs of a stage, for each source and bin
CONTROLS = 2  # its outputs: level and width

_MAGIC = b"unpan-nn"
_VERSION = 1
_MAX_BYTES = 1 << 22
_MAX_TOP_HZ = 96000
_MAX_STAGES = 4
_MAX_CHANNELS = 64
_MAX_LAYERS = 12
_MAX_DILATION = 16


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


def decode(data: bytes, name: str = "The weights file") -> tuple[list[Stage], list[Floats]]:
    """The inverse of `encode`. Raises SettingsError for anything else."""
    try:
        return _decode(data)
    except ValueError as error:
        raise SettingsError(
            f"{name} {error}: give a file that this version's training command wrote."
        ) from None


def read_weights(path: str | os.PathLike[str] | None) -> bytes:
    """The checked bytes of a weights file, or of the built-in one for None."""
    if path is None:
        return resources.files(__package__).joinpath("default.weights").read_bytes()
    if not isinstance(path, str | os.PathLike):
        raise SettingsError(f"weights must be the path of a file, not {type(path).__name__}.")
    try:
        with Path(path).open("rb") as file:
            data = file.read(_MAX_BYTES + 1)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", error)
        raise FileError(f"Cannot read the weights {path} ({reason}): check the path.") from error
    decode(data, os.fspath(path))
    return data


def _decode(data: bytes) -> tuple[list[Stage], list[Floats]]:
    if not data.startswith(_MAGIC) or not len(_MAGIC) + 8 <= len(data) <= _MAX_BYTES:
        raise ValueError("does not hold unpan's weights")
    (version,) = struct.unpack_from("<I", data, len(_MAGIC))
    if version != _VERSION:
        raise ValueError(f"has format {version}, not {_VERSION}")
    if len(data) % 4 or struct.pack("<I", zlib.crc32(data[:-4])) != data[-4:]:
        raise ValueError("is damaged or cut short")
    words = iter(np.frombuffer(data[len(_MAGIC) + 4 : -4], "<u4").tolist())
    stages = _read_stages(words)
    values = np.array(list(words), np.uint32).view(np.float32)
    ends = np.cumsum([np.prod(shape) for shape in shapes(stages)])
    if len(values) != ends[-1]:
        raise ValueError("has the wrong number of weights for its layers")
    if not np.isfinite(values).all():
        raise ValueError("has weights that are not finite")
    parts = zip(np.split(values, ends[:-1]), shapes(stages), strict=True)
    return stages, [part.reshape(shape) for part, shape in parts]


def _read_stages(words: Iterator[int]) -> list[Stage]:
    def take(low: int, high: int, step: int = 1) -> int:
        word = next(words, -1)
        if word not in range(low, high + 1, step):
            raise ValueError("describes a network outside the limits")
        return word

    stages, top_hz = [], _MAX_TOP_HZ
    for _ in range(take(1, _MAX_STAGES)):
        top_hz, channels = take(1, top_hz), take(4, _MAX_CHANNELS, 4)
        layers = tuple(
            Layer(take(1, 3, 2), take(1, 3, 2), take(1, _MAX_DILATION), bool(take(0, 1)))
            for _ in range(take(1, _MAX_LAYERS))
        )
        stages.append(Stage(top_hz, channels, layers))
    return stages
