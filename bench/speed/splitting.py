"""Splitting by kind, whole and live."""

from importlib.util import find_spec

import unpan

from .common import RATE, header, medians, music, row
from .comparisons import scipy_framing
from .realtime import load


def split() -> None:
    """A minute of audio into four stems; then a stream's calls, in percent of a block's time."""
    audio = music(60)
    jobs = {
        "one thread": lambda: unpan.split(audio, RATE, threads=1),
        "two threads": lambda: unpan.split(audio, RATE, threads=2),
        "by position too, one thread": lambda: unpan.split(
            audio, RATE, by_position=True, threads=1
        ),
        "SciPy's framing, with no separation": lambda: scipy_framing(audio),
    }
    if not find_spec("scipy"):
        jobs.popitem()
    header("job", "s", "× real time")
    for label, seconds in zip(jobs, medians(*jobs.values()), strict=True):
        row(label, seconds, 60 / seconds)
    print()
    header("rate", "block", "latency, ms", "median", "99.9th percentile", "worst")
    for rate, block in ((44100, 128), (48000, 128), (48000, 512)):
        row(rate, block, *load(unpan.Stream.split(rate), audio, block))
