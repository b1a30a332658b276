"""Bass, guitar and keyboard players, who turn notes into sound with whatever gear there is."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from training.split import effects
from training.split.effects import LENGTH, RATE, Rng, Signal, log_uniform
from training.split.gear import Gear, pick
from training.split.midi import Note
from training.split.production import Track, produce
from training.split.score import expression

# General MIDI programs, counted from 0.
_BASSES = (32, 33, 33, 34, 35, 36, 37, 38, 38, 39, 39)
_ELECTRIC = (26, 27, 27, 27, 28, 29, 30)
_PIANOS, _GUITARS = range(6), range(24, 32)


def play_bass(notes: list[Note], tuning: float, gear: Gear, rng: Rng) -> Track:
    if sampled := gear.multisample("bass", 0.6, rng):
        x = sampled.play(notes, tuning, rng)
    elif rng.random() < 0.3:
        x = _plucked(notes, tuning, rng)
    else:
        bend = expression(notes, rng, rng.uniform(0, 0.5))
        x = pick(gear.samplers, rng).play(pick(_BASSES, rng), notes, tuning, bend)[0]
    return produce("bass", x, gear, rng)


def play_electric(
    perform: Callable[[], list[Note]], drive: float, tuning: float, gear: Gear, rng: Rng
) -> Track:
    """A guitar through an amplifier. It is often performed twice, for left and right."""
    sampled, sampler = gear.multisample("guitar", 0.5, rng), pick(gear.samplers, rng)
    program = pick(_ELECTRIC, rng)

    def take() -> Signal:
        notes, own_tuning = perform(), tuning + rng.normal(0, 0.05)
        if sampled:
            clean = sampled.play(notes, own_tuning, rng)
        else:
            clean = sampler.play(program, notes, own_tuning, expression([], rng, 1))[0]
        return effects.unit(gear.amplify(clean, drive, rng))

    if rng.random() < 0.35:
        apart = min(rng.uniform(0.5, 1.4), 1)
        return produce(
            "guitar", effects.pan(take(), -apart) + effects.pan(take(), apart), gear, rng
        )
    return produce("guitar", take(), gear, rng)


def play_program(program: int, notes: list[Note], tuning: float, gear: Gear, rng: Rng) -> Track:
    """Any other instrument of General MIDI."""
    kind = "piano" if program in _PIANOS else "guitar" if program in _GUITARS else "other"
    tuning += rng.normal(0, 0.04)
    if sampled := gear.multisample("piano", 0.4 * (program < 4), rng):
        return produce(kind, sampled.play(notes, tuning, rng), gear, rng)
    x = pick(gear.samplers, rng).play(program, notes, tuning)
    if rng.random() < 0.2:  # a chorus
        x = x + effects.pan(effects.waver(x[0], rng, 0.015, 0.001), rng.uniform(-2, 2))
    elif rng.random() < 0.7:
        x = x[0]
    return produce(kind, x, gear, rng)


def string_partials(numbers: ArrayLike, pluck: float, pickup: float) -> NDArray[np.float64]:
    """How strongly a string sounds each harmonic, plucked and heard at shares of its length."""
    phases = np.pi * np.asarray(numbers)
    return np.asarray(np.sin(phases * pluck) * np.sin(phases * pickup))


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
