"""An instrument that takes the singer's place: it bends, shakes and sits where a voice would.

Without it, a network learns that any expressive line in the centre is a voice.
"""

from dataclasses import replace

import numpy as np

from training.split import effects
from training.split import score as parts
from training.split.band import Track, produce, string_partials
from training.split.effects import LENGTH, RATE, SECONDS, Rng, Signal, log_uniform, wobble
from training.split.sampler import BEND_RATE, Note, Sampler
from training.split.score import Score
from training.split.singer import Curve, produce_voice

# General MIDI programs, counted from 0.
_GUITARS = (26, 27, 27, 28, 29, 30)
_OTHERS = (22, 40, 41, 42, 56, 57, 59, 64, 65, 65, 66, 66, 68, 71, 73, 80, 81, 110)
_TIME = np.arange(int(SECONDS * BEND_RATE)) / BEND_RATE
_CYCLE = 2048  # samples in a wavetable


def play_solo(sampler: Sampler, score: Score, harmony: Curve, rng: Rng) -> Track:
    """A lead line on the strongest notes of the chromagram `harmony`."""
    strengths = np.roll(harmony.sum(0), 1).reshape(12, 3)
    third = int(strengths.sum(0).argmax())
    scale = np.argsort(strengths[:, third])[-rng.integers(5, 8) :]
    score = replace(score, scale=tuple(scale.tolist()), tuning=(third - 1) / 3)
    notes, bend = _perform(parts.melody(score, rng, int(rng.integers(54, 79))), rng)

    instrument = rng.choice(["string", "guitar", "other"], p=[0.3, 0.3, 0.4])
    if instrument == "string":
        x = _string(notes, bend + score.tuning, rng)
    else:
        program = int(rng.choice(_GUITARS if instrument == "guitar" else _OTHERS))
        x = sampler.play(program, notes, score.tuning, bend)[0]
    if rng.random() < 0.5:
        x = _sweep(x, rng)
    if instrument != "other":
        x = effects.amplify(x, rng, log_uniform(rng, 0.5, 30))
    if rng.random() < 0.4:
        return produce("other", x, rng)
    return produce_voice(x, 4 * score.step_seconds, rng)._replace(kind="other")


def _perform(line: list[Note], rng: Rng) -> tuple[list[Note], Curve]:
    """The notes that are struck, and a pitch bend in semitones that reaches the rest."""
    legato, shake = rng.uniform(0, 0.6), log_uniform(rng, 0.1, 0.8)
    cycles = np.cumsum(rng.uniform(4.5, 7.5) + 0.5 * wobble(rng, len(_TIME), 30)) / BEND_RATE
    struck: list[Note] = []
    bend = np.zeros(len(_TIME))
    for note in line:
        now = note.start <= _TIME
        age = _TIME[now] - note.start
        if struck and abs(note.key - struck[-1].key) <= 4 and rng.random() < legato:
            first = struck[-1]
            struck[-1] = first._replace(duration=note.start + note.duration - first.start)
            origin = bend[now][:1]
        else:
            struck.append(note)
            origin = rng.choice([0, 0, 0, -0.5, -1, -2], 1)
        target = note.key - struck[-1].key + rng.normal(0, 0.08)
        glide = np.exp(-((age / log_uniform(rng, 0.02, 0.2)) ** 2))
        swell = (5 * age - rng.uniform(0.2, 1.2)).clip(0, 1)
        vibrato = shake * swell * np.sin(2 * np.pi * cycles[now])
        bend[now] = target + (origin - target) * glide + vibrato
    return struck, bend + log_uniform(rng, 0.02, 0.1) * wobble(rng, len(_TIME), 12)


def _string(notes: list[Note], bend: Curve, rng: Rng) -> Signal:
    """A picked string that grows duller as it rings, for more guitars than a SoundFont has."""
    numbers = np.arange(1, 17)
    partials = string_partials(numbers, *rng.uniform(0.04, 0.3, 2))
    partials /= numbers ** rng.uniform(0.7, 1.8)
    bright, dull = (np.fft.irfft([0, *(partials / numbers**n)], _CYCLE) for n in (0, 1))
    time = np.arange(LENGTH) / RATE
    bent, x = np.interp(time, _TIME, bend), np.zeros(LENGTH)
    damping = log_uniform(rng, 0.3, 4)
    for start, duration, key, velocity in notes:
        sounding = slice(*np.searchsorted(time, [start, start + duration + 0.02]))
        age, hz = time[sounding] - start, 440 * 2 ** ((key + bent[sounding] - 69) / 12)
        phase = (np.cumsum(hz) * _CYCLE / RATE).astype(int) % _CYCLE
        tone = dull[phase] + (bright - dull)[phase] * np.exp(-2 * damping * age)
        fade = np.minimum(age / 0.003, (duration + 0.02 - age) / 0.02).clip(0, 1)
        x[sounding] += velocity * fade * np.exp(-damping * age) * tone
    return x.astype(np.float32)


def _sweep(x: Signal, rng: Rng) -> Signal:
    """A tone that keeps changing, as with a player's breath, a mute or a wah pedal."""
    first, second = (effects.unit(effects.equalise(x, rng, 5, tilt)) for tilt in (-1.5, 1.5))
    share = 0.5 + 0.5 * np.tanh(wobble(rng, LENGTH, RATE * log_uniform(rng, 0.1, 0.6)))
    return np.asarray(first + share * (second - first), np.float32)
