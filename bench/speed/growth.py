"""How time and memory follow the length, the number of sources and the level."""

import re
from pathlib import Path

import numpy as np

from unpan._base.arrays import Floats

from .common import header, in_new_process, medians, music, row, separation

_LABELS = ("pairwise", "redress", "learned")


def length_and_sources() -> None:
    """Time, and memory over that of the input (Linux only), for arrays."""
    header("audio, s", "sources", *(f"{label}, s (MB)" for label in _LABELS))
    for seconds, count in ((12, 4), (120, 4), (12, 2), (12, 8), (12, 16)):
        costs = [in_new_process(_cost, label, music(seconds), count) for label in _LABELS]
        row(seconds, count, *(f"{time:.3g} ({megabytes:.0f})" for time, megabytes in costs))


def _cost(label: str, audio: Floats, count: int) -> tuple[float, float]:
    job = separation(audio, label, sources=np.linspace(-0.9, 0.9, count))
    Path("/proc/self/clear_refs").write_text("5")  # forgets the peak so far
    before = _peak_megabytes()
    (time,) = medians(job)
    return time, _peak_megabytes() - before


def _peak_megabytes() -> float:
    return int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]) / 1024


def levels() -> None:
    """Time over that at full level. Denormal numbers would make these many times slower."""
    loud = music(10)
    fade = np.logspace(0, -44, len(loud), dtype=np.float32)[:, None]
    versions = {
        "−120 dB": loud * np.float32(1e-6),
        "−400 dB": loud * np.float32(1e-20),
        "fade to nothing": loud * fade,
        "silence": loud * np.float32(0),
    }
    header("method", *versions)
    for label in (*_LABELS, "redress, iterative", "sigmoid"):
        jobs = [separation(audio, label) for audio in (loud, *versions.values())]
        full, *others = medians(*jobs)
        row(label, *(time / full for time in others))
