"""The quality of `unpan.split` on songs whose tracks are known, as Markdown tables.

    python bench/kinds.py SONGS [--weights FILE] [--conditions]

SONGS has a folder for each song, with stereo tracks of one length: vocals, drums, bass and other,
as in MUSDB18. Several of a kind may be named other-1, other-2 and so on. Tracks with any other
name, such as backing, only join the mix; one named mixture is left out.
"""

import argparse
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path
from statistics import fmean

import numpy as np

import unpan
from unpan._base.arrays import Floats
from unpan._evaluation.metrics import sdr
from unpan._separation.kinds import ALL_KINDS as KINDS

Tracks = dict[str, Floats]
Song = tuple[Tracks, int]
COLUMNS = ("vocals", "backing", *KINDS[1:])


def read_song(folder: Path) -> Song:
    read = {path.stem: unpan.read(path) for path in sorted(folder.iterdir())}
    read.pop("mixture", None)
    return {name: audio for name, (audio, _) in read.items()}, next(iter(read.values()))[1]


def at_rate(rate: int) -> Callable[[Song], Song]:
    def resample(song: Song) -> Song:
        def stretch(x: Floats) -> Floats:
            spectrum = np.fft.rfft(x, axis=0)
            return np.fft.irfft(spectrum, len(x) * rate // song[1], axis=0).astype(np.float32)

        return {name: stretch(x) for name, x in song[0].items()}, rate

    return resample


def in_mono(song: Song) -> Song:
    return {name: x.mean(axis=1, keepdims=True).repeat(2, 1) for name, x in song[0].items()}, song[
        1
    ]


def mix_of(tracks: Tracks) -> Floats:
    return np.asarray(np.sum(list(tracks.values()), axis=0))


def score(songs: list[Song], weights: Path | None) -> list[float]:
    """The mean SDR for each of COLUMNS, over the songs that have it."""
    scores: dict[str, list[float]] = defaultdict(list)
    for tracks, rate in songs:
        mix = mix_of(tracks)
        result = unpan.split(mix, rate, weights=weights)
        for kind in KINDS:
            if own := {name: x for name, x in tracks.items() if name.split("-")[0] == kind}:
                true = mix_of(own)
                scores[kind] += [*sdr(true[None], result[kind][None])]
                if kind == "vocals":
                    scores["backing"] += [*sdr((mix - true)[None], (mix - result[kind])[None])]
    return [fmean(scores[column] or [np.nan]) for column in COLUMNS]


def false_vocals(songs: list[Song], weights: Path | None) -> list[float]:
    """With the singers taken out, the vocals stem's level in dB against the mix."""
    levels = []
    for tracks, rate in songs:
        mix = mix_of({name: x for name, x in tracks.items() if not name.startswith("vocals")})
        vocals = unpan.split(mix, rate, "vocals", weights=weights)["vocals"]
        levels.append(float(10 * np.log10((vocals**2).sum() / (mix**2).sum())))
    return levels


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("songs", type=Path)
    parser.add_argument("--weights", type=Path)
    parser.add_argument("--conditions", action="store_true", help="also mono and other rates")
    options = parser.parse_args()
    songs = [read_song(folder) for folder in sorted(options.songs.iterdir()) if folder.is_dir()]
    conditions: dict[str, Callable[[Song], Song]] = {"as mixed": lambda song: song}
    if options.conditions:
        conditions["in mono"] = in_mono
        conditions |= {f"at {rate / 1000:g} kHz": at_rate(rate) for rate in (8000, 22050, 48000)}

    print(f"| SDR in dB | {' | '.join(COLUMNS)} |\n| --- |{' ---: |' * len(COLUMNS)}")
    for label, change in conditions.items():
        scores = score([change(song) for song in songs], options.weights)
        print(f"| {label} | {' | '.join(f'{value:.1f}' for value in scores)} |", flush=True)
    levels = false_vocals(songs, options.weights)
    print(f"\nWith no singer, vocals: median {np.median(levels):.0f} dB, most {max(levels):.0f} dB")


if __name__ == "__main__":
    main()
