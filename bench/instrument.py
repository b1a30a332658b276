"""The ways to get one panned instrument out of a real song.

    python bench/instrument.py SONGS

SONGS is as for songs.py. Each track that is neither vocals, drums, bass nor a whole backing, and
sits off centre, is asked for by its pan.
"""

import warnings
from collections.abc import Callable
from functools import partial

import numpy as np

import unpan
from songs import AUDIBLE_TRACK, energy, songs_from_arguments, track_paths
from unpan._base.arrays import Floats
from unpan._base.choices import ExtractMethodName

OFF_CENTRE = 0.15
NOT_INSTRUMENTS = ("vocals", "drums", "bass", "backing")


def pan_of(track: Floats) -> float:
    """That of the main axis of its channels."""
    (left, cross), (_, right) = track.T.astype(float) @ track
    return float(np.clip(np.arctan2(right - left, 2 * cross) * 2 / np.pi, -1, 1))


def by_extract(method: ExtractMethodName, mix: Floats, rate: int, pan: float) -> Floats:
    return unpan.extract(mix, rate, pan, method=method)[0]


def by_separate(method: ExtractMethodName, mix: Floats, rate: int, pan: float) -> Floats:
    result = unpan.separate(mix, rate, method=method)
    stem: Floats = result.stems[np.argmin([abs(source.pan - pan) for source in result.sources])]
    return stem


def within_other(
    way: Callable[[Floats, int, float], Floats], mix: Floats, rate: int, pan: float
) -> Floats:
    return way(unpan.split(mix, rate)["other"], rate, pan)


def by_remix(mix: Floats, rate: int, pan: float) -> Floats:
    return unpan.remix(mix, rate, solo=[pan])


WAYS: dict[str, Callable[[Floats, int, float], Floats]] = {
    "`extract`": partial(by_extract, "pairwise"),
    "`extract --method learned`": partial(by_extract, "learned"),
    "`separate`": partial(by_separate, "pairwise"),
    "`separate --method learned`": partial(by_separate, "learned"),
    "`split --by-position`": partial(within_other, partial(by_separate, "pairwise")),
    "`extract` on `split`'s other": partial(within_other, partial(by_extract, "pairwise")),
    "`remix --solo`": by_remix,
}


def main() -> None:
    warnings.simplefilter("ignore", unpan.UnpanWarning)
    scores: dict[str, list[float]] = {name: [] for name in WAYS}
    for song in songs_from_arguments(__doc__):
        read = {path.stem: unpan.read(path) for path in track_paths(song)}
        length = min(len(track) for track, _ in read.values())
        mix = np.sum([track[:length] for track, _ in read.values()], axis=0)
        for name, (whole, rate) in read.items():
            pan = pan_of(track := whole[:length])
            is_heard = energy(track) > AUDIBLE_TRACK * energy(mix)
            if is_heard and abs(pan) > OFF_CENTRE and not name.startswith(NOT_INSTRUMENTS):
                for way, get in WAYS.items():
                    error = track - get(mix, rate, pan)
                    scores[way].append(float(10 * np.log10(energy(track) / energy(error))))
    print("| way | mean SDR | each track |\n| --- | ---: | --- |")
    for way, values in scores.items():
        print(f"| {way} | {np.mean(values):.1f} | {', '.join(f'{one:.0f}' for one in values)} |")


if __name__ == "__main__":
    main()
