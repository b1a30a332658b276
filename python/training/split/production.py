"""The chain of effects that each kind of track usually gets on a record."""

from typing import NamedTuple

from training.split import effects
from training.split.effects import Rng, Signal, log_uniform
from training.split.gear import Gear


class Track(NamedTuple):
    """A recorded part."""

    kind: str
    audio: Signal  # mid and side
    spread: float  # how far from the centre a mix may pan it, from 0 to 1

    def louder(self, db: float) -> "Track":
        return self._replace(audio=self.audio * effects.gain(db))


def produce(kind: str, x: Signal, gear: Gear, rng: Rng) -> Track:
    """An instrument, in mono or in mid and side."""
    hz, room = effects.frequencies(), gear.room(rng)
    if rng.random() < (0.65 if kind in ("drums", "bass") else 0.3):
        x = effects.compress(x, rng, rng.uniform(4, 16))
    if kind == "drums":
        if rng.random() < 0.4:
            x = effects.saturate(x, rng, log_uniform(rng, 0.1, 0.6))
        tone = effects.curve(rng, hz, 2.5, rng.normal(0, 0.7), rng.uniform(20, 55))
        width, wet_db = rng.uniform(0, 0.3), rng.uniform(-26, -6)
        return Track(kind, effects.finish(x, rng, tone, room, width=width, wet_db=wet_db), 0.1)
    if kind == "bass":
        if rng.random() < 0.35:
            x = effects.saturate(x, rng, log_uniform(rng, 0.4, 3))
        low, high = rng.uniform(20, 65), log_uniform(rng, 500, 9000)
        tone = effects.curve(rng, hz, 3.5, rng.normal(0, 1.5), low, high)
        width, wet_db = rng.choice([0, 0, 0, 0.15]), rng.normal(-38, 8)
        return Track(kind, effects.finish(x, rng, tone, room, width=width, wet_db=wet_db), 0.06)
    tone = effects.curve(rng, hz, 3.5, rng.normal(0.5, 1.2), log_uniform(rng, 45, 250))
    width = rng.choice([0, rng.uniform(0.1, 1)]) if x.ndim == 1 else 0
    echo, wet_db = rng.uniform(0.1, 0.5) * (rng.random() < 0.15), rng.uniform(-34, -4)
    audio = effects.finish(x, rng, tone, room, width=width, wet_db=wet_db, echo=echo)
    return Track(kind, audio, 1 - 0.7 * width if x.ndim == 1 else 0.3)


def produce_voice(x: Signal, beat: float, gear: Gear, rng: Rng, doubling: float = 0.25) -> Track:
    """A mono voice as on a record: levelled, bright, perhaps doubled, with echo and reverb."""
    x = effects.equalise(x, rng, 2, rng.normal(0.7, 1), log_uniform(rng, 70, 220))
    if rng.random() < 0.85:
        x = effects.compress(x, rng, rng.uniform(5, 20))
    if rng.random() < 0.2:
        x = effects.saturate(x, rng, log_uniform(rng, 0.2, 1.5))
    stereo = effects.pan(x, 0)
    if rng.random() < doubling:
        level, apart = effects.gain(rng.uniform(-12, 0)), rng.choice([0, 0.5, 1, 1])
        for side in (-apart, apart)[: 1 + (apart > 0)]:
            double = effects.waver(x, rng, rng.uniform(0.01, 0.03), log_uniform(rng, 0.001, 0.005))
            stereo += effects.pan(double, side) * level
    tone = effects.curve(rng, effects.frequencies(), 2)
    width, wet_db = rng.choice([0, 0, 0, rng.uniform(0, 0.4)]), rng.uniform(-28, -4)
    echo = rng.choice([0.11, beat / 2, 0.75 * beat, beat]) * (rng.random() < 0.3)
    audio = effects.finish(stereo, rng, tone, gear.room(rng), width=width, wet_db=wet_db, echo=echo)
    return Track("vocals", audio, 0.05)
