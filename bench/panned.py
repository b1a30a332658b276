"""Each method's SDR on mono stems that are panned to known positions.

    python bench/panned.py STEMS [--seconds 10] [--delays]

STEMS holds one song's stems, or a folder for each song; stereo stems are made mono. Each song gives
up to ten choices of two, three and four of its stems. With --delays, the stems get the attenuations
and delays of Bagchi and de Fréin (2022), as if spaced microphones had recorded them.
"""

import argparse
import sys
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path

import numpy as np

import unpan
from papers import ATTENUATIONS, DELAYS, PANS, Stems, load_stems
from unpan._base.choices import MethodName
from unpan._evaluation.metrics import sdr

PANNED: Sequence[MethodName] = ("pairwise", "learned", "duet", "redress", "sigmoid", "adress")
DELAYED: Sequence[MethodName] = (
    "pairwise",
    "learned",
    "duet",
    "d-adress",
    "d-redress-cancel",
    "d-redress-complex",
)
CHOICES = 10
CEILING = 60  # dB, so that exact stems do not swamp a mean


def choices(songs: list[Stems], count: int) -> Iterator[Stems]:
    rng = np.random.default_rng(count)
    for song in songs:
        drawn = (tuple(rng.permutation(len(song))[:count]) for _ in range(10 * CHOICES))
        if len(song) >= count:
            yield from map(song.take, islice(dict.fromkeys(drawn), CHOICES))


def positions(count: int, delays: bool) -> list[unpan.Source]:
    if not delays:
        return [unpan.Source(pan) for pan in PANS[count]]
    pairs = zip(ATTENUATIONS[count], DELAYS, strict=False)
    return [unpan.Source.from_gains(1, gain, delay=delay) for gain, delay in pairs]


def score(stems: Stems, sources: list[unpan.Source], method: MethodName) -> float:
    pairs = zip(stems.signals, sources, strict=True)
    images = np.stack([unpan.mix([signal], [source]) for signal, source in pairs])
    found = unpan.separate(images.sum(axis=0), stems.rate, sources, method=method).stems
    return float(np.minimum(sdr(images, found), CEILING).mean())


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("stems", type=Path, metavar="STEMS")
    parser.add_argument("--seconds", type=float, default=10, help="from the middle of each stem")
    parser.add_argument("--delays", action="store_true")
    given = parser.parse_args()
    if not (songs := load_stems(given.stems, given.seconds)):
        parser.error(f"{given.stems} holds no folder with two or more stems that sound")
    counts = [count for count in PANS if count <= max(map(len, songs))]
    print("| method |", *(f"{count} stems |" for count in counts))
    print("| --- |" + " ---: |" * len(counts))
    for method in DELAYED if given.delays else PANNED:
        means = (
            np.mean([score(one, positions(n, given.delays), method) for one in choices(songs, n)])
            for n in counts
        )
        print(f"| `{method}` |", *(f"{mean:.1f} |" for mean in means), flush=True)


if __name__ == "__main__":
    try:
        main()
    except unpan.UnpanError as error:
        sys.exit(f"Error: {error}")
