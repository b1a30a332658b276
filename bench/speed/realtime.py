"""A stream as an audio callback would drive it."""

import time

import numpy as np

import unpan
from unpan._base.arrays import Floats

from .common import CASES, header, music, row

_RATE = 48_000


def callbacks() -> None:
    """A call's time as a percentage of its block's, at 48 kHz with four sources, from Python."""
    header("method", "block", "latency, ms", "median", "99.9th percentile", "worst")
    audio = music(60)
    for label, block in [*((label, 128) for label in CASES), ("learned", 512), ("learned", 2048)]:
        method, sources = CASES[label]
        row(label, block, *load(unpan.Stream(_RATE, sources, method), audio, block))


def load(stream: unpan.Stream, audio: Floats, block: int) -> list[float]:
    """The latency in ms, then the median, 99.9th percentile and worst of the calls."""
    blocks = audio[: len(audio) // block * block].reshape(-1, block, 2)
    seconds = np.empty(len(blocks))
    for index, samples in enumerate(blocks):
        start = time.perf_counter()
        stream.process(samples)
        seconds[index] = time.perf_counter() - start
    shares = np.percentile(100 * seconds * stream.rate / block, [50, 99.9, 100])
    return [1e3 * stream.latency / stream.rate, *shares]
