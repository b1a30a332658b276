"""A few bars of a pop song: tempo, key and chords, and the notes of each part."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from training.split.effects import SECONDS, Rng, log_uniform, wobble
from training.split.midi import Note
from training.split.sampler import BEND_RATE

_MODES = ((0, 2, 4, 5, 7, 9, 11), (0, 2, 3, 5, 7, 8, 10), (0, 2, 4, 5, 7, 9, 10))
_STEPS = 16  # in a bar
_BARS = 10  # enough for a take at any tempo

_KICKS = np.array([1, 0.03, 0.2, 0.15, 0.15, 0.03, 0.35, 0.15, 0.7, 0.05, 0.45, 0.15] + [0.12] * 4)
_PERCUSSION = (39, 54, 54, 54, 56, 60, 61, 62, 63, 64, 69, 70, 70, 75, 82)

Hit = tuple[int, int]  # the step on which a note starts, and how many it lasts


@dataclass(frozen=True)
class Score:
    """What the players agree on. Time goes in steps: sixteenth notes."""

    step_seconds: float
    start: float  # of the first bar, which is before the take's
    swing: float
    tuning: float  # in semitones
    scale: tuple[int, ...]  # pitch classes
    degrees: tuple[int, ...]  # the chord's root in each half bar

    @classmethod
    def draw(cls, rng: Rng, beat: float | None = None) -> "Score":
        """At any tempo, unless the seconds in a `beat` are given."""
        step, tonic = (beat or 60 / log_uniform(rng, 68, 175)) / 4, int(rng.integers(12))
        scale = tuple((tonic + n) % 12 for n in _MODES[rng.integers(len(_MODES))])
        chords = rng.choice([0, 0, 0, 1, 2, 3, 3, 4, 4, 5, 5, 6], 2 * _BARS)
        degrees = tuple(np.repeat(chords, rng.choice([1, 2, 2, 4])).tolist())
        swing = rng.choice([0, 0, 0, rng.uniform(0.2, 0.67)])
        return cls(step, -rng.random() * _STEPS * step, swing, rng.normal(0, 0.15), scale, degrees)

    def time(self, step: float) -> float:
        late = self.swing * (2 - abs(step % 4 - 2)) / 2
        return self.start + (step + late) * self.step_seconds

    def chord(self, step: int, size: int = 3) -> list[int]:
        """Pitch classes, from the root up."""
        return [self.scale[(self.degrees[step // 8] + 2 * n) % 7] for n in range(size)]

    def rhythm(self, rng: Rng, grid: int, density: float) -> list[Hit]:
        """A bar's pattern on every `grid`th step, repeated with a few changes."""
        steps = np.arange(0, _STEPS, grid)
        chance = density * np.where(steps % 4 == 0, 1.3, np.where(steps % 2 == 0, 1, 0.6))
        chance[0] += 0.6
        return self.repeat(rng, steps, chance)

    def repeat(self, rng: Rng, steps: NDArray[np.intp], chance: NDArray[np.float64]) -> list[Hit]:
        """Each of a bar's `steps` with its `chance`, much the same in every bar."""
        luck, starts = rng.random(len(steps)), []
        for bar in range(_BARS):
            varied = np.where(rng.random(len(steps)) < 0.15, rng.random(len(steps)), luck)
            starts += (steps[varied < chance] + bar * _STEPS).tolist()
        ends = [*starts[1:], _BARS * _STEPS]
        return [(a, b - a) for a, b in zip(starts, ends, strict=False) if self.time(a) < SECONDS]

    def note(self, rng: Rng, hit: Hit, key: int, force: float, held: float = 1) -> Note:
        """As a person plays it: not quite in time, and not always as hard."""
        start = self.time(hit[0]) + rng.normal(0, 0.006)
        duration = max((self.time(sum(hit)) - start) * held - 0.015, 0.03)
        return Note(start, duration, key, force * rng.uniform(0.8, 1.1))


def above(pitch_class: int, lowest: int) -> int:
    """The first key of that class from `lowest` up."""
    return lowest + (pitch_class - lowest) % 12


def bass_line(score: Score, rng: Rng) -> list[Note]:
    lowest, roaming = int(rng.integers(26, 38)), rng.choice([0, 0.2, 0.5, 0.8])
    force, held = rng.uniform(0.55, 0.95), min(rng.uniform(0.55, 1.5), 1)
    notes = []
    for hit in score.rhythm(rng, rng.choice([1, 2, 2, 2, 4, 8]), rng.uniform(0.3, 1.2)):
        chord = score.chord(hit[0])
        key = above(chord[0], lowest)
        if hit[0] % 8 and rng.random() < roaming:
            key = above(rng.choice([*chord, rng.choice(score.scale)]), key + rng.choice([-4, 1]))
        notes.append(score.note(rng, hit, int(key), force, held))
    return notes


def chords(score: Score, rng: Rng, rhythm: list[Hit], style: str, lowest: int) -> list[Note]:
    """In the style "block", "strum", "power" or "arpeggio"."""
    size, span = int(rng.choice([3, 3, 4])), int(rng.integers(12, 27))
    force, held = rng.uniform(0.5, 0.95), min(rng.uniform(0.4, 2), 1)
    spread = rng.uniform(0.003, 0.014) if style in ("strum", "power") else 0.001
    notes = []
    for start, steps in rhythm:
        chord = score.chord(start, size)
        keys = [key for key in range(lowest, lowest + span) if key % 12 in chord]
        if style == "power":
            keys = [above(chord[0], lowest) + n for n in (0, 7, 12)]
        if style == "arpeggio":
            ringing = (start, max(steps, 8 - start % 8) if held == 1 else steps)
            notes.append(score.note(rng, ringing, int(rng.choice(keys)), force))
            continue
        for n, key in enumerate(keys[::-1] if start % 4 else keys):
            note = score.note(rng, (start, steps), key, force, held)
            late = n * spread
            notes.append(note._replace(start=note.start + late, duration=note.duration - late))
    return [note for note in notes if note.duration > 0]


def melody(score: Score, rng: Rng, centre: int) -> list[Note]:
    keys = [key for key in range(centre - 9, centre + 10) if key % 12 in score.scale]
    at, force, notes = len(keys) // 2, rng.uniform(0.6, 0.95), []
    for hit in score.rhythm(rng, rng.choice([1, 2, 2, 4]), rng.uniform(0.3, 0.9)):
        at = int(np.clip(at + rng.choice([-3, -2, -1, -1, 0, 1, 1, 2, 3]), 0, len(keys) - 1))
        if rng.random() < 0.88:
            notes.append(score.note(rng, hit, keys[at], force))
    return notes


def expression(notes: list[Note], rng: Rng, depth: float) -> NDArray[np.float64]:
    """A soloist's pitch bend: slides into notes, and vibrato on long ones."""
    time = np.arange(int(SECONDS * BEND_RATE)) / BEND_RATE
    bend = 0.04 * wobble(rng, len(time), 15)
    vibrato = np.sin(2 * np.pi * rng.uniform(4.5, 7) * time) * rng.uniform(0, 0.45)
    for note in notes:
        age = (time - note.start).clip(0)
        slide = rng.choice([0, 0, 0, -1, -2]) * np.exp(-age / rng.uniform(0.02, 0.1))
        sounding = (time >= note.start) & (age < note.duration)
        bend += sounding * (slide + vibrato * (3 * age - 0.4).clip(0, 1))
    return np.asarray(depth * bend.clip(-4, 4))


def drum_pattern(score: Score, rng: Rng) -> list[Note]:
    """A programmed beat, on General MIDI's keys."""
    steps = np.arange(_STEPS)
    notes: list[Note] = []

    def play(hits: list[Hit], *keys: int, force: float = 1) -> None:
        key, weak = int(rng.choice(keys)), rng.uniform(0.35, 1)
        notes.extend(score.note(rng, hit, key, force * (weak if hit[0] % 4 else 1)) for hit in hits)

    play(score.repeat(rng, steps, 1.0 * (steps % 4 == 0) if rng.random() < 0.3 else _KICKS), 36)
    play(score.repeat(rng, steps, np.where(steps % 8 == 4, 0.95, 0.04)), 38, 38, 38, 38, 37, 39)
    if rng.random() < 0.9:
        play(score.rhythm(rng, rng.choice([1, 2, 2, 2, 4]), rng.uniform(0.8, 1.6)), 42, 42, 46, 51)
    if rng.random() < 0.5:
        play(score.rhythm(rng, 8, 0.05)[:: rng.integers(1, 3)], 49)
    if rng.random() < 0.4:
        play(score.rhythm(rng, rng.choice([1, 2]), 0.6), *_PERCUSSION)
    return notes
