"""Instruments and drum kits whose notes were recorded one by one."""

import csv
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from training.split.effects import LENGTH, RATE, Rng, Signal, read_at
from training.split.midi import Note
from training.split.recording import Recording, unreadable

_RELEASE = 0.03  # seconds


class Multisample:
    """A recording of notes, beside a table (.tsv) of each one's start, frames and key or drum."""

    def __init__(self, recording: Recording) -> None:
        self.recording = recording

    @cached_property
    def sounds(self) -> dict[str, list[Signal]]:
        """For each key or drum, its recordings in mid and side, from soft to loud."""
        audio, table = self.recording.read(), self.recording.path.with_suffix(".tsv")
        sounds: dict[str, list[Signal]] = {}
        try:
            _, *rows = csv.reader(table.read_text(encoding="utf-8").splitlines(), delimiter="\t")
            for start, frames, name, *_ in rows:
                sounds.setdefault(name, []).append(audio[:, int(start) :][:, : int(frames)])
        except (OSError, ValueError) as error:
            raise unreadable(table, error) from error
        return {name: sorted(layers, key=np.std) for name, layers in sounds.items()}

    def play(self, notes: Sequence[Note], tuning: float, rng: Rng) -> Signal:
        """In mono. Each note is the nearest recording, played faster or slower."""
        keys, track = np.array([int(key) for key in self.sounds]), np.zeros(LENGTH, np.float32)
        for start, duration, key, velocity in notes:
            nearest = keys[np.argmin(abs(keys - key + rng.normal(0, 0.7)))]
            layers = self.sounds[str(nearest)]
            sound = layers[
                min(int(velocity * rng.uniform(0.7, 1.2) * len(layers)), len(layers) - 1)
            ]
            speed = 2 ** ((key + tuning + rng.normal(0, 0.03) - nearest) / 12) * self.recording.rate
            duration = min(duration + _RELEASE, sound.shape[1] / speed)
            first, last = (int(np.clip(at * RATE, 0, LENGTH)) for at in (start, start + duration))
            age = np.arange(first, last) / RATE - start
            fade = ((duration - age) / _RELEASE).clip(0, 1) * velocity**1.5 / (sound.std() + 1e-9)
            track[first:last] += read_at(sound[0], age * speed) * fade
        return track
