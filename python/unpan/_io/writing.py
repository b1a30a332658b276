"""Sets of audio files that keep their balance and never clip."""

import math
from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import numpy as np

from unpan._base.arrays import Floats
from unpan._base.threads import Background, available_threads
from unpan._io.decoders import sndfile
from unpan._io.decoders.base import BLOCK, Tags, UndecodableError
from unpan._io.decoders.extent import Extent
from unpan._io.encoder import Encoder
from unpan._io.formats import OutputFormat

_MOST_PASSES = 6


@dataclass(frozen=True)
class Rendering:
    """Mono or stereo signals of one length, which can be made again."""

    # Each call starts anew. An item holds the next (samples, 1 or 2) of every signal.
    blocks: Callable[[], Iterable[Sequence[Floats]]]
    rate: int
    expected_length: int
    tags: Tags = field(default_factory=dict)
    threads: int = field(default_factory=available_threads)  # that may encode them
    overlaps: bool = True  # there is room to make the next blocks while these are encoded

    @classmethod
    def of_arrays(cls, signals: Sequence[Floats], rate: int) -> "Rendering":
        length = len(signals[0])
        starts = range(0, length, BLOCK)
        return cls(
            lambda: ([one[at : at + BLOCK] for one in signals] for at in starts), rate, length
        )


def write_together(paths: Sequence[Path], rendering: Rendering, output: OutputFormat) -> float:
    """Write each signal to its path, and return the gain in dB that kept them all from clipping.

    The signals are made again if they prove too loud, which needs neither the memory nor the disk
    to hold them as floats. A lossy coder moves the peaks, so it gets a dB to spare, and a check.
    """
    output.check_rate(rendering.rate)
    hundredths = 0  # of a dB
    for _ in range(_MOST_PASSES):
        excess = _write_until_too_loud(paths, rendering, output, 10 ** (hundredths / 2000))
        if excess <= 1 and output.is_lossy:
            excess = max(_excess_when_decoded(path, output) for path in paths)
        if excess <= 1:
            return hundredths / 100
        hundredths -= math.ceil(2000 * math.log10(excess) + (100 if output.is_lossy else 0.1))
    raise OSError("the input changed while it was being read")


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
        steps = iter(rendering.blocks())
        blocks = next(steps, [np.zeros((0, 2), np.float32)] * len(paths))
        rate, tags, length = rendering.rate, rendering.tags, rendering.expected_length
        encoders = []
        for path, channels in zip(paths, (block.shape[1] for block in blocks), strict=True):
            encoders.append(Encoder(path, rate, output, tags, length, channels))
            cleanup.callback(encoders[-1].abandon)
        background = cleanup.enter_context(Background(rendering.threads))
        while blocks:
            excess = max(excess, *(_excess(block, output, gain) for block in blocks))
            if excess <= 1:
                background.start(
                    partial(one.write, block, gain)
                    for one, block in zip(encoders, blocks, strict=True)
                )
            if not rendering.overlaps:
                background.wait()
            blocks = next(steps, ())
        if excess <= 1:
            background.start(encoder.finish for encoder in encoders)
    return excess


def _excess_when_decoded(path: Path, output: OutputFormat) -> float:
    try:
        blocks = sndfile.probe(Extent(path)).decode(0)
    except UndecodableError:  # a file of no samples
        return 0.0
    return max((_excess(block, output) for _, block in blocks), default=0.0)


def _excess(block: Floats, output: OutputFormat, gain: float = 1) -> float:
    if output.bits == "float" or not len(block):
        return 0.0
    # Integers reach from −1 to one step under +1, and half a step more rounds to those.
    # Lossy formats are mostly played through 16 bits.
    half_step = 2.0 ** -(output.integer_bits or 16)
    high, low = (float(peak * np.float32(gain)) for peak in (block.max(), block.min()))
    return max(high / (1 - half_step), -low / (1 + half_step))
