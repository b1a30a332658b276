"""Three stems of which one moves: with no path, with the path given, and with it found.

    python bench/moving.py STEMS

STEMS holds a folder of mono stems for each song, of which the first three are used.
"""

import warnings
from itertools import permutations

import numpy as np
import soundfile

import unpan
from songs import energy, songs_from_arguments, track_paths
from unpan._base.arrays import Floats

SECONDS = 10
STILL = [unpan.Source(-0.55), unpan.Source(0)]
LAST = {
    "stays": unpan.Source(0.6),
    "sweeps": unpan.Source.moving([(0, -0.9), (SECONDS, 0.9)]),
    "jumps": unpan.Source.moving([(4.95, 0.7), (5.05, -0.95)]),
}


def sdr_in_best_order(truth: Floats, stems: Floats) -> float:
    errors = (energy(truth - np.array(order)) for order in permutations(stems))
    return max(float(np.mean(10 * np.log10(energy(truth) / error))) for error in errors)


def scores(signals: list[Floats], rate: int, last: unpan.Source) -> list[float]:
    sources = [*STILL, last]
    truth = np.stack(
        [unpan.mix([x], [one], rate=rate) for x, one in zip(signals, sources, strict=True)]
    )
    mix = truth.sum(axis=0)
    results = (
        unpan.separate(mix, rate, 3),
        unpan.separate(mix, rate, sources),
        unpan.separate(mix, rate, 3, moving=True),
    )
    return [sdr_in_best_order(truth, result.stems) for result in results]


def main() -> None:
    songs = []
    for folder in songs_from_arguments(__doc__):
        read = [soundfile.read(path, dtype="float32") for path in track_paths(folder)[:3]]
        rate = read[0][1]
        songs.append(([np.resize(signal, SECONDS * rate) for signal, _ in read], rate))
    warnings.simplefilter("ignore", unpan.UnpanWarning)
    print("| one of three | no path | path given | path found |\n| --- | ---: | ---: | ---: |")
    for name, last in LAST.items():
        means = np.mean([scores(signals, rate, last) for signals, rate in songs], axis=0)
        print(f"| {name} | {' | '.join(f'{mean:.1f}' for mean in means)} |", flush=True)


if __name__ == "__main__":
    main()
