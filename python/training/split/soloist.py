"""An instrument that takes the singer's place: it bends, shakes and sits where a voice would.

Without it, a network learns that any expressive line in the centre is a voice.
"""

from dataclasses import replace

import numpy as np

from training.split import effects
from training.split import score as parts
from training.split.effects import LENGTH, RATE, SECONDS, Rng, Signal, log_uniform, wobble
from training.split.gear import Gear, pick
from training.split.harmony import Curve, in_key, tuning_and_scale
from training.split.midi import Note
from training.split.players import string_partials
from training.split.production import Track, produce, produce_voice
from training.split.sampler import BEND_RATE
from training.split.score import Score

# General MIDI programs, counted from 0, with the middle of each one's range.
_GUITARS = dict.fromkeys((26, 27, 28, 29, 30), 66)
_STRINGS = {40: 71, 41: 64, 42: 53, 110: 71}
_BRASS = {56: 68, 57: 54, 59: 68, 60: 59, 61: 63}
_REEDS = {21: 66, 22: 70, 64: 71, 65: 65, 66: 59, 67: 53, 68: 72, 69: 65, 70: 53, 71: 66}
_PIPES = {72: 82, 73: 75, 74: 76, 75: 72, 77: 72, 79: 74}
_SYNTHESISERS = {18: 70, 80: 68, 81: 66, 82: 70, 84: 66}
_FAMILIES = (*[_GUITARS, _STRINGS] * 2, _BRASS, _REEDS, _PIPES, _SYNTHESISERS)
_TIME = np.arange(int(SECONDS * BEND_RATE)) / BEND_RATE
_CYCLE = 2048  # samples in a wavetable


def play_solo(gear: Gear, harmony: Curve, beat: float, rng: Rng) -> Track:
    """A lead line on the strongest notes of the chromagram `harmony`."""
    tuning, scale = tuning_and_scale(harmony, int(rng.integers(5, 8)))
    score = replace(Score.draw(rng, beat * pick((1, 1, 2), rng)), scale=scale, tuning=tuning)
    family = pick(_FAMILIES, rng)
    program = pick(list(family), rng)
    line = parts.melody(score, rng, family[program] + int(rng.integers(-7, 8)))
    notes, bend = _perform(line, rng) if rng.random() < 0.7 else (line, None)

    guitar, way = family is _GUITARS, rng.random()
    if guitar and gear.library.guitar and way < 0.25:
        x = in_key(pick(gear.library.guitar, rng), harmony, rng, lowest=0)
    elif guitar and bend is not None and way < 0.65:
        x = _string(notes, bend + tuning, rng)
    else:
        x = pick(gear.samplers, rng).play(program, notes, tuning, bend)[0]
    if rng.random() < 0.4:
        x = _sweep(x, rng)
    if guitar:
        x = gear.amplify(x, log_uniform(rng, 0.5, 30), rng)
    kind = "guitar" if guitar else "other"
    if rng.random() < 0.5:
        return produce(kind, x, gear, rng)
    return produce_voice(x, beat, gear, rng)._replace(kind=kind)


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
