"""Singers who keep to a song's harmony: real ones transposed or tuned, and vocoded ones."""

import numpy as np

from training.split import effects, vocoder
from training.split.effects import LENGTH, RATE, Rng, Signal, log_uniform, wobble
from training.split.formants import sing_vowels
from training.split.gear import Gear, pick
from training.split.harmony import Curve, in_key
from training.split.library import Library
from training.split.production import Track, produce_voice
from training.split.recording import Recording

# How a lead voice is made, with its odds and the sort of recording that it needs.
_WAYS = {
    "real": (0.40, "singing"),
    "tuned": (0.07, "singing"),
    "recast": (0.16, "singing"),
    "resung": (0.05, "singing"),
    "sung speech": (0.24, "speech"),
    "rap": (0.04, "speech"),
    "shouted": (0.04, "shouts"),
}
_SONG_SECONDS = 20


def sing(gear: Gear, harmony: Curve, beat: float, rng: Rng, synthetic_share: float) -> list[Track]:
    """A lead singer, and perhaps others behind, over the chromagram `harmony`."""
    library = gear.library
    if synthetic_share and rng.random() < synthetic_share:
        lead, *behind = [sing_vowels(harmony, beat, rng)]
    else:
        lead, *behind = _voices(library, harmony, beat, rng)
    if rng.random() < 0.15:
        lead = _roughened(lead, rng)
    if library.vowels and rng.random() < 0.08:
        behind.append(in_key(pick(library.vowels, rng), harmony, rng))
    tracks = [produce_voice(lead, beat, gear, rng)]
    for x in behind:
        voice = produce_voice(x, beat, gear, rng, doubling=0.6)
        tracks.append(voice.louder(rng.uniform(-12, -2))._replace(spread=0.7))
    return tracks


def _voices(library: Library, harmony: Curve, beat: float, rng: Rng) -> list[Signal]:
    odds = np.array([odd * bool(getattr(library, sort)) for odd, sort in _WAYS.values()])
    way = str(rng.choice(list(_WAYS), p=odds / odds.sum()))
    recording = _choose(getattr(library, _WAYS[way][1]), rng)
    parts = int(rng.choice([1, 2, 3], p=[0.75, 0.17, 0.08]))
    if way in ("resung", "sung speech"):
        return vocoder.sing_anew(recording, way == "resung", parts, harmony, beat, rng)
    if way in ("rap", "shouted"):
        return [recording.excerpt(rng, rng.random(), 2 ** rng.uniform(-0.3, 0.15))[0]]
    if way == "recast":
        voices = [vocoder.recast(recording, harmony, rng) for _ in range(min(parts, 2))]
    else:
        voices = [in_key(recording, harmony, rng, lowest=-5.5) for _ in range(min(parts, 2))]
    if way == "tuned":
        voices = [vocoder.hard_tune(x, harmony, rng) for x in voices]
    return [_with_rests(x, rng) for x in voices]


def _choose(recordings: list[Recording], rng: Rng) -> Recording:
    """Long recordings are songs with words, and short ones exercises, so length counts twice."""
    odds = np.array([min(recording.seconds, _SONG_SECONDS) ** 2 for recording in recordings])
    return recordings[rng.choice(len(recordings), p=odds / odds.sum())]


def _with_rests(x: Signal, rng: Rng) -> Signal:
    """Recordings have their silences cut out. This puts some back, at quiet moments."""
    block = 1024
    for _ in range(rng.integers(3)):
        first = int(rng.integers(LENGTH // block - 40))
        levels = x[first * block :][: 40 * block].reshape(-1, block).std(1)
        at = (first + int(levels.argmin())) * block + block // 2
        dipped = x * (abs(np.arange(LENGTH, dtype=np.float32) - at) / block).clip(0, 1)
        x = np.insert(dipped, at, np.zeros(int(RATE * log_uniform(rng, 0.15, 1.5))))[:LENGTH]
    return x


def _roughened(x: Signal, rng: Rng) -> Signal:
    """A rock singer's rasp, which comes and goes: each harmonic gets noisy sidebands."""
    depth = (wobble(rng, LENGTH, RATE * 0.4) + 0.5).clip(0, 1) * rng.uniform(0.2, 0.6)
    rasp = depth * wobble(rng, LENGTH, RATE / log_uniform(rng, 100, 400))
    rough: Signal = x + effects.equalise(x, rng, 2, low=600) * rasp.astype(np.float32)
    return rough
