"""Sets of audio files that keep their balance and never clip."""

import math
from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from unpan._base.arrays import Floats
from unpan._files.decoders.base import BLOCK, Tags
from unpan._files.encoder import Encoder
from unpan._files.formats import OutputFormat


@dataclass(frozen=True)
class Rendering:
    """Stereo signals of one length, which can be made again."""

    # Each call starts anew. An item holds the next (samples, 2) of every signal.
    blocks: Callable[[], Iterable[Sequence[Floats]]]
    rate: int
    expected_length: int
    tags: Tags = field(default_factory=dict)

    @classmethod
    def of_arrays(cls, signals: Sequence[Floats], rate: int) -> "Rendering":
        length = len(signals[0])
        starts = range(0, length, BLOCK)
        return cls(
            lambda: ([one[at : at + BLOCK] for one in signals] for at in starts), rate, length
        )


def write_together(paths: Sequence[Path], rendering: Rendering, output: OutputFormat) -> float:
    """Write each signal to its path, and return the gain in dB that kept them all from clipping.

    The signals are made a second time if they prove too loud, which needs neither the memory
    nor the disk to hold them as floats.
    """
    output.check_rate(rendering.rate)
    excess = _write_until_too_loud(paths, rendering, output, gain=1)
    if excess <= 1:
        return 0.0
    gain_db = -math.ceil(2000 * math.log10(excess) + 0.1) / 100  # in whole hundredths, and to spare
    if _write_until_too_loud(paths, rendering, output, 10 ** (gain_db / 20)) > 1:
        raise OSError("the input changed while it was being read")
    return gain_db


def lowered_warning(gain_db: float, output: OutputFormat) -> str:
    return (
        f"The output would clip as {f'{output.bits}-bit ' if output.bits else ''}"
        f"{output.name.upper()}, so all of it was lowered by one gain of {gain_db:.2f} dB; "
        "float WAV keeps the level."
    )


def _write_until_too_loud(
    paths: Sequence[Path], rendering: Rendering, output: OutputFormat, gain: float
) -> float:
    """Return the peak over what the format holds. Past 1, the files are left unfinished."""
    excess = 0.0
    with ExitStack() as cleanup:
        encoders = []
        for path in paths:
            encoders.append(
                Encoder(path, rendering.rate, output, rendering.tags, rendering.expected_length)
            )
            cleanup.callback(encoders[-1].abandon)
        for blocks in rendering.blocks():
            for encoder, block in zip(encoders, blocks, strict=True):
                scaled = block if gain == 1 else block * np.float32(gain)
                excess = max(excess, _excess(scaled, output))
                if excess <= 1:
                    encoder.write(scaled)
        for encoder in encoders if excess <= 1 else ():
            encoder.finish()
    return excess


def _excess(block: Floats, output: OutputFormat) -> float:
    if output.bits == "float" or not len(block):
        return 0.0
    # Integers reach from −1 to one step under +1, and half a step more rounds to those.
    # Lossy formats are mostly played through 16 bits.
    half_step = 2.0 ** -(output.integer_bits or 16)
    return max(float(block.max()) / (1 - half_step), -float(block.min()) / (1 + half_step))
