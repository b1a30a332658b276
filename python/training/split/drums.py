"""A drummer, on a kit that is put together anew each time: tuned, damped and layered."""

import numpy as np

from training.split import effects
from training.split.effects import LENGTH, RATE, Rng, Signal, gain, log_uniform
from training.split.sampler import Note, Sampler
from training.split.score import Hit, Score

_KITS = (0, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 11, 13, 16, 17, 18, 24, 25, 32, 33, 35, 40)
_SHOT = 1 << 16  # samples in one stroke
_TIME = np.arange(_SHOT, dtype=np.float32) / RATE
_STEPS = np.arange(16)
_KICK = np.array([1, 0.03, 0.2, 0.15, 0.15, 0.03, 0.35, 0.15, 0.7, 0.05, 0.45, 0.15] + [0.12] * 4)
_SNARE = np.where(_STEPS % 8 == 4, 0.95, 0.04)
_PERCUSSION = (39, 54, 54, 54, 56, 60, 61, 62, 63, 64, 69, 70, 70, 75, 82)


def play_drums(sampler: Sampler, score: Score, rng: Rng) -> Signal:
    """Mid and side."""
    kit, width = int(rng.choice(_KITS)), rng.uniform(0, 0.9)
    track = np.zeros((2, LENGTH), np.float32)

    def shot(*keys: int) -> Signal:
        note = Note(0, 2, int(rng.choice(keys)), rng.uniform(0.6, 1))
        sound = sampler.play(kit, [note], rng.normal(0, 2), drums=True, length=_SHOT)[0]
        return _level(sound * np.exp(-_TIME / log_uniform(rng, 0.08, 2)))

    def play(sound: Signal, hits: list[Hit], db: float, spread: float) -> None:
        sound = _level(effects.equalise(sound, rng, 4)) * (1 - _TIME / _TIME[-1]) ** 0.5
        placed = effects.pan(sound, spread * rng.uniform(-1, 1)) * gain(db + rng.normal(0, 3))
        weak = rng.uniform(0.35, 1)
        for hit in hits:
            note = score.note(rng, hit, 0, weak if hit[0] % 4 else 1)
            at = int(note.start * RATE)
            part = placed[:, max(-at, 0) : max(LENGTH - at, 0)]
            track[:, max(at, 0) :][:, : part.shape[1]] += part * float(note.velocity)

    floor = rng.random() < 0.2
    kicks = score.repeat(rng, _STEPS, 1.0 * (_STEPS % 4 == 0) if floor else _KICK)
    play(_layer(shot(35, 36), _kick(rng), rng), kicks, 0, 0.03)
    snare = _layer(shot(38, 38, 38, 40, 40, 40, 37, 39), _snare(rng), rng)
    play(snare, score.repeat(rng, _STEPS, _SNARE), -2, 0.1)
    if rng.random() < 0.35:  # ghost notes
        play(snare, score.repeat(rng, _STEPS, np.full(16, 0.25)), -14, 0.1)
    if rng.random() < 0.9:
        beat = score.rhythm(rng, rng.choice([1, 2, 2, 2, 4]), rng.uniform(0.8, 1.6))
        play(shot(42, 42, 42, 44, 46, 46, 51, 51, 59, 53), beat, rng.uniform(-20, -9), width)
    if rng.random() < 0.5:
        play(shot(49, 57, 52, 55), score.rhythm(rng, 8, 0.05)[:: rng.integers(1, 3)], -10, width)
    if rng.random() < 0.4:
        fill = [hit for hit in score.rhythm(rng, 1, 0.8) if hit[0] % 32 >= rng.integers(16, 30)]
        for toms, part in zip(((48, 50), (45, 47), (41, 43)), range(3), strict=True):
            play(shot(*toms), [hit for hit in fill if hit[0] // 3 % 3 == part], -3, width)
    if rng.random() < 0.3:
        play(shot(*_PERCUSSION), score.rhythm(rng, rng.choice([1, 2]), 0.6), -13, 0.8)
    return track


def _level(sound: Signal) -> Signal:
    return sound / (float(np.linalg.norm(sound[: RATE // 8])) + 1e-9)


def _layer(sample: Signal, made: Signal, rng: Rng) -> Signal:
    share = float(np.clip(rng.uniform(-0.5, 1.2), 0, 1))
    return (1 - share) * sample + share * _level(made)


def _head(rng: Rng, hz: float, modes: int, ring: float, drop: float) -> Signal:
    """A drum's skin: inharmonic modes, whose pitch falls as the stroke's tension goes."""
    turns = np.cumsum(1 + drop * np.exp(-_TIME / log_uniform(rng, 0.008, 0.04))) * hz / RATE
    sound = np.zeros(_SHOT, np.float32)
    for n, ratio in enumerate((1, 1.59, 2.14, 2.65, 3.5)[:modes]):
        decay = np.exp(-_TIME / (ring * rng.uniform(0.4, 1.2)))
        strength = rng.uniform(0, 0.8) / n if n else 1
        sound += strength * decay * np.sin(2 * np.pi * ratio * rng.uniform(0.93, 1.07) * turns)
    return sound


def _rattle(rng: Rng, ring: float, low: float) -> Signal:
    noise = rng.standard_normal(_SHOT, np.float32) * np.exp(-_TIME / ring)
    return _level(effects.equalise(noise, rng, 4, -3, low, log_uniform(rng, 4e3, 14e3)))


def _kick(rng: Rng) -> Signal:
    ring, modes = log_uniform(rng, 0.025, 0.16), int(rng.integers(1, 5))
    body = _head(rng, rng.uniform(42, 80), modes, ring, rng.uniform(0.3, 3))
    return _level(body) + _rattle(rng, log_uniform(rng, 0.003, 0.03), 80) * rng.uniform(0.05, 0.5)


def _snare(rng: Rng) -> Signal:
    body = _head(rng, rng.uniform(150, 280), 5, log_uniform(rng, 0.025, 0.13), rng.uniform(0, 0.4))
    return _level(body) + _rattle(rng, log_uniform(rng, 0.03, 0.13), 350) * rng.uniform(0.3, 1.3)
