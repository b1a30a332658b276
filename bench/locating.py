"""How often `unpan.locate` gets a random mixture wholly right.

    python bench/locating.py STEMS [--mixtures 100]

STEMS holds `music/`, with a folder of stems for each song, and `speech/`, with a file for each
talker. Either may be missing. The first ten seconds of each file are used.
"""

import argparse
import io
import sys
import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile

import unpan
from unpan._base.arrays import Doubles, Floats
from unpan._io.reading import read_any
from unpan._io.sniffing import is_audio

SECONDS = 10
PAN_GAP = 0.2
LEVEL_SPREAD_DB = 6
HARD_PAN_SHARE = 0.2  # of mixtures without delays
LONGEST_DELAY = 10  # samples
DELAY_TOLERANCE = 0.25
REVERB_DB, REVERB_SECONDS = -15, 1.2

Group = tuple[list[Floats], int]  # recordings as (samples, channels), and their rate


@dataclass(frozen=True)
class Condition:
    folder: str = "music"
    pooled: bool = False  # stems come from any songs, not from one
    codec: str | None = None
    quiet_db: float = 0  # for one of the stems
    reverb: bool = False
    wide: bool = False  # stems keep their own stereo side
    delayed: bool = False
    central: bool = False  # delays alone tell the sources apart

    @property
    def pan_tolerance(self) -> float:
        return 0.1 if self.reverb or self.wide else 0.03


CONDITIONS = {
    "Stems of one song": Condition(),
    "The same, through Ogg Vorbis": Condition(codec="OGG"),
    "The same, through MP3": Condition(codec="MP3"),
    "The same, with one stem 15 dB quieter": Condition(quiet_db=-15),
    "The same, with synthetic reverb (within 0.1)": Condition(reverb=True),
    "The same, with their own stereo width (within 0.1)": Condition(wide=True),
    "The same, with delays": Condition(delayed=True),
    "Stems of several songs": Condition(pooled=True),
    "Talkers": Condition("speech"),
    "Talkers with delays": Condition("speech", delayed=True),
    "Talkers near the centre, with delays 2 or more apart": Condition(
        "speech", delayed=True, central=True
    ),
}


def load(root: Path) -> list[Group]:
    """The recordings that sound, by folder and rate."""
    groups: dict[tuple[Path, int], list[Floats]] = {}
    for path in sorted(path for path in root.rglob("*") if path.is_file() and is_audio(path)):
        audio, rate = read_any(path)
        if (excerpt := audio[: SECONDS * rate].copy()).mean(axis=1).any():
            groups.setdefault((path.parent, rate), []).append(excerpt)
    return [(stems, rate) for (_, rate), stems in groups.items()]


def pool(groups: list[Group]) -> list[Group]:
    """One group for each rate."""
    pooled: dict[int, list[Floats]] = {}
    for stems, rate in groups:
        pooled.setdefault(rate, []).extend(stems)
    return [(stems, rate) for rate, stems in pooled.items()]


def scatter(rng: np.random.Generator, count: int, reach: float, gap: float) -> Doubles:
    """Rising values within ±reach, at least `gap` apart."""
    slack = np.sort(rng.uniform(0, 2 * reach - gap * (count - 1), count))
    return slack + gap * np.arange(count) - reach


def draw_sources(rng: np.random.Generator, count: int, condition: Condition) -> list[unpan.Source]:
    pans = scatter(rng, count, 0.75 if condition.delayed else 1, PAN_GAP)
    delays = rng.uniform(-LONGEST_DELAY, LONGEST_DELAY, count) * condition.delayed
    if condition.central:
        pans, delays = rng.uniform(-0.1, 0.1, count), scatter(rng, count, LONGEST_DELAY, 2)
    elif not condition.delayed and rng.random() < HARD_PAN_SHARE:
        edge = rng.choice([0, -1])
        pans[edge] = 1 if edge else -1
    return list(map(unpan.Source, pans, delays))


def draw_mixture(
    rng: np.random.Generator, groups: list[Group], condition: Condition
) -> tuple[Floats, int, list[unpan.Source]]:
    most = min(5 if condition.delayed else 6, max(len(stems) for stems, _ in groups))
    count = int(rng.integers(most)) + 1
    large = [group for group in groups if len(group[0]) >= count]
    stems, rate = large[rng.integers(len(large))]
    stems = [stems[index] for index in rng.permutation(len(stems))[:count]]
    sources = draw_sources(rng, count, condition)
    levels_db = rng.uniform(-LEVEL_SPREAD_DB, LEVEL_SPREAD_DB, count)
    levels_db[rng.integers(count)] += condition.quiet_db

    audio = np.zeros((max(map(len, stems)), 2), np.float32)
    for stem, source, level_db in zip(stems, sources, levels_db, strict=True):
        image = unpan.mix([stem.mean(axis=1)], [source])
        if condition.wide:
            left, right = source.gains
            image += np.outer(width(stem), [right, -left])
        audio[: len(image)] += 10 ** (level_db / 20) * image / image.std()
    if condition.reverb:
        audio += reverberation(rng, audio, rate)
    audio *= 0.5 / abs(audio).max()
    return coded(audio, rate, condition.codec) if condition.codec else audio, rate, sources


def width(stem: Floats) -> Floats:
    """A stem's side, less the part that follows its mid and would only move its pan."""
    mid, side = stem.mean(axis=1), (stem[:, 0] - stem[:, -1]) / 2
    return np.asarray(side - mid * (side @ mid) / (mid @ mid))


def reverberation(rng: np.random.Generator, audio: Floats, rate: int) -> Doubles:
    """The mix through a burst of noise that decays, and differs between the channels."""
    taps = round(REVERB_SECONDS * rate)
    response = rng.normal(size=(taps, 2)) * np.logspace(0, -3, taps)[:, None]
    response *= 10 ** (REVERB_DB / 20) / np.linalg.norm(response, axis=0)
    size = 1 << (len(audio) + taps).bit_length()
    wet = np.fft.rfft(audio.mean(axis=1), size)[:, None] * np.fft.rfft(response, size, axis=0)
    return np.fft.irfft(wet, size, axis=0)[: len(audio)]


def coded(audio: Floats, rate: int, codec: str) -> Floats:
    """Through libsndfile's encoder at its default quality, and back."""
    buffer = io.BytesIO()
    with soundfile.SoundFile(buffer, "w", rate, 2, format=codec) as file:
        for start in range(0, len(audio), rate):
            file.write(audio[start : start + rate])
    buffer.seek(0)
    return np.asarray(soundfile.read(buffer, dtype="float32")[0])


def score(groups: list[Group], condition: Condition, mixtures: int) -> Doubles:
    """The share of mixtures that are right, without the count and with it."""
    right = np.zeros(2)
    for seed in range(mixtures):
        audio, rate, sources = draw_mixture(np.random.default_rng(seed), groups, condition)
        for column, count in enumerate((None, len(sources))):
            found = unpan.locate(audio, rate, count, (LONGEST_DELAY + 2) * condition.delayed)
            right[column] += len(found) == len(sources) and all(
                any(matches(one, source, condition) for one in found) for source in sources
            )
    return right / mixtures


def matches(found: unpan.Source, source: unpan.Source, condition: Condition) -> bool:
    near = abs(found.pan - source.pan) <= condition.pan_tolerance
    return near and abs(found.delay - source.delay) <= DELAY_TOLERANCE


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("stems", type=Path, metavar="STEMS")
    parser.add_argument("--mixtures", type=int, default=100, metavar="N", help="for each row")
    given = parser.parse_args()
    if given.mixtures < 1:
        parser.error("--mixtures must be 1 or more")
    library = {"music": load(given.stems / "music"), "speech": pool(load(given.stems / "speech"))}
    if not any(library.values()):
        parser.error(f"{given.stems} has no audio in music/ or speech/")

    warnings.simplefilter("ignore", unpan.UnpanWarning)
    print("| Sources | Count unknown | Count given |\n| --- | --- | --- |")
    for label, condition in CONDITIONS.items():
        if groups := library[condition.folder]:
            unknown, known = score(
                pool(groups) if condition.pooled else groups, condition, given.mixtures
            )
            print(f"| {label} | {unknown:.0%} | {known:.0%} |", flush=True)


if __name__ == "__main__":
    try:
        main()
    except unpan.UnpanError as error:
        sys.exit(f"Error: {error}")
