"""Time and peak memory of the three factorisations, as the recording grows.

    python bench/nmf.py                  # from 15 s up to the limit
    python bench/nmf.py --minutes 1 4

The input is the demo's piece, repeated, in stereo at 44.1 kHz; one of its parts is the guide. Set
OPENBLAS_NUM_THREADS=1 for the time on one core. Memory is what the call allocates, stems included.
"""

import argparse
import time
import tracemalloc
from collections.abc import Callable

import numpy as np

import unpan
from unpan._base.arrays import Floats
from unpan._demo import piece
from unpan._demo.instruments import RATE
from unpan._separation.nmf.settings import MAX_MINUTES

SEPARATORS: dict[str, Callable[[Floats, Floats], unpan.Stems]] = {
    "guided": lambda audio, guide: unpan.nmf.guided(audio, RATE, guide, threads=1),
    "source_filter": lambda audio, _: unpan.nmf.source_filter(audio, RATE, 2, threads=1),
    "shifted": lambda audio, _: unpan.nmf.shifted(audio, RATE, 2, threads=1),
}


def measure(separator: str, audio: Floats, guide: Floats) -> tuple[float, float]:
    """Seconds of processor time, and the peak in MB."""
    tracemalloc.start()
    began = time.process_time()
    stems = SEPARATORS[separator](audio, guide).stems
    seconds, peak = time.process_time() - began, tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    if np.abs(stems.sum(axis=0) - audio).max() > 1e-4:
        raise SystemExit(f"The stems of {separator} do not sum to the input.")
    return seconds, peak / 1e6


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--minutes", type=float, nargs="+", default=[0.25, 1, 4, MAX_MINUTES])
    lengths = parser.parse_args().minutes
    if not all(0 < minutes <= MAX_MINUTES for minutes in lengths):
        parser.error(f"--minutes must be above 0, and at most {MAX_MINUTES}")
    parts = piece.compose()
    mix = unpan.mix(parts, piece.SOURCES)
    print("| separator | minutes | times real time | peak MB | MB per minute |")
    print("| --- | ---: | ---: | ---: | ---: |")
    for separator in SEPARATORS:
        for minutes in lengths:
            samples = round(minutes * 60 * RATE)
            cpu, peak = measure(
                separator, np.resize(mix, (samples, 2)), np.resize(parts[1], samples)
            )
            print(
                f"| {separator} | {minutes:g} | {60 * minutes / cpu:.1f} | {peak:.0f} "
                f"| {peak / minutes:.0f} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
