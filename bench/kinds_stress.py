"""How `unpan.split` copes with wide layouts, faulty channels and lead instruments.

    python bench/kinds_stress.py SONGS [--stems STEMS] [--leads LEADS] [--weights FILE]

SONGS is as for kinds.py, and those with vocals are used. STEMS has a folder for each song, with
mono vocals, drums, bass and other. LEADS holds mono recordings of a violin, flute, cello or horn,
named so. All are at one rate.
"""

import argparse
from collections.abc import Callable, Iterator
from itertools import cycle
from pathlib import Path
from statistics import fmean

import numpy as np

import unpan
from kinds import mix_of, read_song
from unpan._base.arrays import Floats
from unpan._base.mixing import place
from unpan._evaluation.metrics import sdr
from unpan._separation.kinds import ALL_KINDS

Split = Callable[[Floats], Floats]  # a mix to its four stems
Rows = Iterator[tuple[str, float]]

# The pans of vocals, drums, bass and other.
WIDE = ((-1, 1, 1, 1), (0, 1, -1, -1), (0.7, 0, -0.2, -0.7), (-0.5, 0.8, 0.8, 0))
LEADS = ("violin", "flute", "cello", "horn")


def score(true: Floats, found: Floats) -> float:
    return min(float(sdr(true[None], found[None])[0]), 30)


def level_db(part: Floats, whole: Floats) -> float:
    return float(10 * np.log10(np.sum(part**2) / np.sum(whole**2)))


def faults(split: Split, voice: Floats, band: Floats, rate: int) -> Rows:
    """The change in the vocals' SDR, but for the last."""

    def vocals(change: Callable[[Floats], Floats]) -> float:
        return score(change(voice), split(change(voice + band))[0])

    mix, plain = voice + band, vocals(lambda x: x)
    each = np.stack([split(channel)[0] for channel in mix.T], 1)
    yield "Each channel split as mono", score(voice, each) - plain
    yield "One channel inverted", vocals(lambda x: x * np.array([1, -1], np.float32)) - plain
    yield (
        "One channel 5 samples late",
        vocals(lambda x: np.c_[x[:, 0], np.roll(x[:, 1], 5)]) - plain,
    )

    half, second = len(mix) // 2, slice(rate // 10, rate // 10 + rate)
    drop = np.float32(1 / 32)
    quiet = mix[half:] * drop
    heard = split(np.concatenate([mix[:half], quiet]))[0, half:], split(quiet)[0]
    after, fresh = (score(voice[half:][second], stem[second] / drop) for stem in heard)
    yield "The second after a 30 dB drop, over a fresh start", after - fresh

    left, right = (place(voice.mean(1), unpan.Source(pan)) for pan in (-0.8, 0.8))
    moved, later = np.concatenate([left[:half], right[half:]]), slice(half + rate, half + 2 * rate)
    followed, still = (score(right[later], split(x + band)[0, later]) for x in (moved, right))
    yield "A second after the voice changes sides, over staying", followed - still

    offset = float(mix.std())
    share = float(split(mix + offset)[0].mean() - split(mix)[0].mean()) / offset
    yield "Share of a DC offset in vocals, in percent", 100 * share


def wide_layouts(split: Split, folder: Path) -> Rows:
    for song in sorted(folder.iterdir()):
        stems = {p.stem: unpan.read(p, allow_mono=True)[0].ravel() for p in song.iterdir()}
        for pans in WIDE:
            true = [place(stems[k], unpan.Source(p)) for k, p in zip(ALL_KINDS, pans, strict=True)]
            found = split(np.sum(true, axis=0))
            yield "SDR of widely panned stems, all kinds", fmean(map(score, true, found))


def leaks(split: Split, folder: Path, bands: list[Floats]) -> Rows:
    """Each lead is as loud as its band."""
    paths = [path for path in sorted(folder.rglob("*.*")) if path.stem in LEADS]
    for path, whole in zip(3 * paths, cycle(bands)):
        lead = place(unpan.read(path, allow_mono=True)[0].ravel(), unpan.Source(0))[: len(whole)]
        band = whole[: len(lead)] * (lead.std() / whole.std())
        leak = level_db(split(lead + band)[0], lead)
        yield "Lead instruments under -15 dB in vocals, in percent", 100 * (leak < -15)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("songs", type=Path)
    for option in ("--stems", "--leads", "--weights"):
        parser.add_argument(option, type=Path)
    options = parser.parse_args()
    songs = [read_song(folder) for folder in sorted(options.songs.iterdir()) if folder.is_dir()]
    rate = songs[0][1]

    def split(mix: Floats) -> Floats:
        return unpan.split(mix, rate, weights=options.weights).stems

    sung = [(one["vocals"], mix_of(one) - one["vocals"]) for one, _ in songs if "vocals" in one]
    rows = [row for voice, band in sung for row in faults(split, voice, band, rate)]
    rows += wide_layouts(split, options.stems) if options.stems else []
    rows += leaks(split, options.leads, [band for _, band in sung]) if options.leads else []
    print("| Case | Mean |\n| --- | ---: |")
    for label in dict(rows):
        print(f"| {label} | {fmean(value for name, value in rows if name == label):.1f} |")


if __name__ == "__main__":
    main()
