"""A band that plays one score from SoundFonts, recorded as a producer would."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from training.split import effects
from training.split import score as parts
from training.split.drums import play_drums
from training.split.effects import LENGTH, RATE, Rng, Signal, log_uniform
from training.split.sampler import Note, Sampler
from training.split.score import Score

# General MIDI programs, counted from 0. Choirs and voices are neither vocals nor not, so none.
_BASSES = (32, 33, 33, 33, 34, 34, 35, 36, 37, 38, 39)
_ELECTRIC = (26, 27, 27, 27, 28, 29, 30)
_ACOUSTIC = (24, 25, 25, 25, 27, 26, 105)
_KEYS = (0, 0, 0, 0, 1, 2, 3, 4, 4, 5, 6, 7, 8, 11, 12, 16, 17, 18, 46, 45, 81, 90)
_PADS = (16, 17, 18, 19, 21, 44, 48, 48, 49, 49, 50, 51, 61, 62, 63, 88, 89, 90, 92, 93, 95)
_SOLOISTS = (
    0,
    4,
    9,
    11,
    18,
    22,
    25,
    40,
    41,
    42,
    56,
    57,
    59,
    60,
    64,
    65,
    66,
    68,
    71,
    73,
    80,
    81,
    84,
)
_ROLES = {"electric": 0.3, "acoustic": 0.17, "keys": 0.19, "pad": 0.14, "solo": 0.1, "riff": 0.1}


class Track(NamedTuple):
    """A recorded part."""

    kind: str
    audio: Signal  # mid and side
    spread: float  # how far from the centre a mix may pan it, from 0 to 1


def play_band(samplers: Sequence[Sampler], score: Score, rng: Rng) -> list[Track]:
    """Drums, bass, and one to four other instruments."""

    def sampler() -> Sampler:
        return samplers[int(rng.integers(len(samplers)))]

    tracks = [
        produce("drums", play_drums(sampler(), score, rng), rng),
        produce("bass", _bass(sampler(), score, rng), rng),
    ]
    for role in rng.choice(list(_ROLES), rng.choice([1, 2, 2, 3, 3, 4]), p=list(_ROLES.values())):
        player = _electric if role in ("electric", "riff") else _accompanist
        track = produce("other", player(sampler(), score, rng, role), rng)
        tracks.append(track._replace(audio=track.audio * effects.gain(rng.normal(0, 3))))
    return tracks


def produce(kind: str, x: Signal, rng: Rng) -> Track:
    """An instrument through the chain that its kind usually gets."""
    hz = effects.frequencies()
    if rng.random() < (0.3 if kind == "other" else 0.65):
        x = effects.compress(x, rng, rng.uniform(4, 16))
    if kind == "drums":
        if rng.random() < 0.4:
            x = effects.saturate(x, rng, log_uniform(rng, 0.1, 0.6))
        tone = effects.curve(rng, hz, 2.5, rng.normal(0, 0.7), rng.uniform(20, 55))
        width, wet_db = rng.uniform(0, 0.25), rng.uniform(-26, -7)
        return Track(kind, effects.finish(x, rng, tone, width=width, wet_db=wet_db), 0.1)
    if kind == "bass":
        if rng.random() < 0.35:
            x = effects.saturate(x, rng, log_uniform(rng, 0.4, 3))
        low, high = rng.uniform(20, 65), log_uniform(rng, 500, 9000)
        tone = effects.curve(rng, hz, 3.5, rng.normal(0, 1.5), low, high)
        width = rng.choice([0, 0, 0, 0.15])
        return Track(
            kind, effects.finish(x, rng, tone, width=width, wet_db=rng.normal(-38, 8)), 0.06
        )
    tone = effects.curve(rng, hz, 3.5, rng.normal(0.5, 1.2), log_uniform(rng, 45, 250))
    width = rng.choice([0, rng.uniform(0.1, 1)]) if x.ndim == 1 else 0
    echo = rng.uniform(0.1, 0.5) * (rng.random() < 0.15)
    audio = effects.finish(x, rng, tone, width=width, wet_db=rng.uniform(-28, -4), echo=echo)
    return Track(kind, audio, 1 - 0.7 * width if x.ndim == 1 else 0.3)


def string_partials(numbers: ArrayLike, pluck: float, pickup: float) -> NDArray[np.float64]:
    """How strongly a string sounds each harmonic, plucked and heard at shares of its length."""
    phases = np.pi * np.asarray(numbers)
    return np.asarray(np.sin(phases * pluck) * np.sin(phases * pickup))


def _bass(sampler: Sampler, score: Score, rng: Rng) -> Signal:
    notes = parts.bass_line(score, rng)
    if rng.random() < 0.3:
        return _plucked(notes, score.tuning, rng)
    bend = parts.expression(notes, rng, rng.uniform(0, 0.5))
    return _mid(sampler.play(int(rng.choice(_BASSES)), notes, score.tuning, bend))


def _plucked(notes: list[Note], tuning: float, rng: Rng) -> Signal:
    """A string heard by a pickup, as a sum of partials, for more basses than a SoundFont has."""
    numbers = np.arange(1, 17, dtype=np.float32)[:, None]
    strengths = string_partials(numbers, *rng.uniform(0.08, 0.3, 2))
    strengths /= numbers ** rng.uniform(1.2, 2.6)
    damping = log_uniform(rng, 0.3, 3) * (1 + (numbers - 1) * rng.uniform(0.1, 0.8))
    string = np.zeros(LENGTH // 8, np.float32)  # at an eighth of the rate, which holds them all
    for start, duration, key, velocity in notes:
        age = np.arange(len(string), dtype=np.float32) * 8 / RATE - float(start)
        sounding = (age > 0) & (age < duration + 0.03)
        age, hz = age[sounding], 440 * 2 ** ((key + tuning + rng.normal(0, 0.05) - 69) / 12)
        partials = np.sin(2 * np.pi * hz * numbers * age) * np.exp(-damping * age)
        fade = np.minimum(age / 0.004, (duration + 0.03 - age) / 0.03).clip(0, 1)
        string[sounding] += velocity * fade * (strengths * partials).sum(0)
    return np.fft.irfft(np.fft.rfft(string), LENGTH).astype(np.float32)


def _electric(sampler: Sampler, score: Score, rng: Rng, role: str) -> Signal:
    """A guitar through an amplifier. A rhythm part is often played twice, for left and right."""
    program, drive = int(rng.choice(_ELECTRIC)), log_uniform(rng, 0.4, 30)
    if role == "riff":
        notes = parts.melody(score, rng, int(rng.integers(50, 77)))
        clean = sampler.play(program, notes, score.tuning, parts.expression(notes, rng, 1))
        return effects.amplify(clean[0], rng, drive)
    style = rng.choice(["power", "power", "strum"] if drive > 4 else ["strum", "arpeggio"])
    rhythm = score.rhythm(rng, rng.choice([1, 2, 2, 2, 4, 8]), rng.uniform(0.4, 1.3))
    lowest = int(rng.integers(38, 46 if style == "power" else 58))

    def take() -> Signal:
        notes = parts.chords(score, rng, rhythm, style, lowest)
        drift = parts.expression([], rng, 1)
        clean = sampler.play(program, notes, score.tuning + rng.normal(0, 0.05), drift)
        return effects.unit(effects.amplify(clean[0], rng, drive))

    if rng.random() < 0.4:
        apart = min(rng.uniform(0.5, 1.4), 1)
        return effects.pan(take(), -apart) + effects.pan(take(), apart)
    return take()


def _accompanist(sampler: Sampler, score: Score, rng: Rng, role: str) -> Signal:
    bend = None
    if role == "solo":
        programs, notes = list(_SOLOISTS), parts.melody(score, rng, int(rng.integers(55, 79)))
        bend = parts.expression(notes, rng, rng.uniform(0, 0.8))
    elif role == "pad":
        rhythm = score.rhythm(rng, 8, rng.uniform(0.2, 1))
        programs = list(_PADS)
        notes = parts.chords(score, rng, rhythm, "block", int(rng.integers(45, 66)))
    else:
        guitar = role == "acoustic"
        style = "arpeggio" if rng.random() < 0.35 else "strum" if guitar else "block"
        rhythm = score.rhythm(rng, rng.choice([1, 2, 2, 4]), rng.uniform(0.3, 1.2))
        programs = list(_ACOUSTIC if guitar else _KEYS)
        notes = parts.chords(score, rng, rhythm, style, int(rng.integers(40, 52 if guitar else 64)))
    x = sampler.play(int(rng.choice(programs)), notes, score.tuning + rng.normal(0, 0.04), bend)
    if rng.random() < 0.2:
        return x + effects.pan(effects.waver(x[0], rng, 0.015, 0.001), rng.uniform(-2, 2))
    return x if rng.random() < 0.3 else _mid(x)


def _mid(x: Signal) -> Signal:
    mid: Signal = x[0]
    return mid
