"""How well real songs come apart with no options.

    python bench/songs.py SONGS

SONGS holds a folder for each song, with its stereo tracks as they were mixed: the song is their
sum. A file called `mixture`, as MUSDB18 has, is left out.
"""

import argparse
import sys
import warnings
from pathlib import Path

import numpy as np

import unpan
from unpan._base.arrays import Doubles, Floats
from unpan._base.choices import MethodName
from unpan._io.sniffing import is_audio

METHODS: tuple[MethodName, ...] = ("pairwise", "learned")
AUDIBLE_TRACK, AUDIBLE_STEM = 1e-2, 1e-3  # of the mix's energy
WIDE = 0.03  # the side's energy over the mid's
GIVEN = (4, [0, 0.2], [-0.1, 0, 0.1])  # wrong counts and positions, which tempt a method to amplify


def track_paths(folder: Path) -> list[Path]:
    return [path for path in sorted(folder.iterdir()) if is_audio(path) and path.stem != "mixture"]


def read_song(folder: Path) -> tuple[Floats, int]:
    tracks, rates = zip(*map(unpan.read, track_paths(folder)), strict=True)
    return np.stack([track[: min(map(len, tracks))] for track in tracks]), rates[0]


def energy(signals: Floats) -> Doubles:
    return np.asarray(np.square(signals, dtype=float).sum(axis=(-1, -2)))


def scale_invariant_sdr(track: Floats, estimate: Floats) -> float:
    explained = np.vdot(track.astype(float), estimate) ** 2 / energy(track)
    return float(10 * np.log10(explained / (energy(estimate) - explained + 1e-6 * explained)))


def isolation_gain(tracks: Floats, stems: Floats) -> float:
    """By how many dB each track is cleaner in its best stem than in the mix, as a mean."""
    mix = tracks.sum(axis=0)
    stems = stems[energy(stems) > AUDIBLE_STEM * energy(mix)]
    gains = [
        max(scale_invariant_sdr(track, stem) for stem in stems) - scale_invariant_sdr(track, mix)
        for track in tracks[energy(tracks) > AUDIBLE_TRACK * energy(mix)]
    ]
    return float(np.mean(gains))


def row(songs: list[Path], method: MethodName) -> str:
    gains, parted, excess = [], [], []
    for tracks, rate in map(read_song, songs):
        mix = tracks.sum(axis=0)
        runs = [unpan.separate(mix, rate, given, method=method).stems for given in (None, *GIVEN)]
        excess += [10 * np.log10(energy(stems).sum() / energy(mix)) for stems in runs]
        if len(tracks) > 2:
            gains.append(isolation_gain(tracks, runs[0]))
        if np.square(mix[:, 0] - mix[:, 1]).sum() > WIDE * np.square(mix.sum(axis=1)).sum():
            parted.append(np.sum(energy(runs[0]) > AUDIBLE_TRACK * energy(mix)) > 1)
    gain = f"{np.mean(gains):.1f} dB" if gains else "no song has three tracks"
    return f"| {method} | {gain} | {sum(parted)} of {len(parted)} | {max(excess):+.1f} dB |"


def songs_from_arguments(usage: str | None) -> list[Path]:
    parser = argparse.ArgumentParser(
        description=usage, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("songs", type=Path, metavar="SONGS")
    root = parser.parse_args().songs
    songs = sorted({path.parent for path in root.glob("*/*") if is_audio(path)})
    if not songs:
        parser.error(f"{root} holds no folders of tracks")
    return songs


def main() -> None:
    songs = songs_from_arguments(__doc__)
    warnings.simplefilter("ignore", unpan.UnpanWarning)
    print("| method | isolation gain | wide songs that come apart | stems over mix, at worst |")
    print("| --- | ---: | ---: | ---: |")
    for method in METHODS:
        print(row(songs, method), flush=True)


if __name__ == "__main__":
    try:
        main()
    except unpan.UnpanError as error:
        sys.exit(f"Error: {error}")
