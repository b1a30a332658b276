"""A synthesiser that sings: harmonics under formants in series, as in Klatt (1980).

People hear it as a voice. A network that has only met it among the soloists does not.
"""

import numpy as np

from training.split import effects, vocoder
from training.split.effects import LENGTH, RATE, Rng, Signal, log_uniform
from training.split.harmony import Curve
from training.split.vocoder import FRAME_SECONDS, FRAMES

# The first three formants of men's vowels, in Hz (Peterson and Barney 1952).
_VOWELS = np.array(
    [
        [270, 390, 530, 660, 730, 570, 440, 300, 640, 490],
        [2290, 1990, 1840, 1720, 1090, 840, 1020, 870, 1190, 1350],
        [3010, 2550, 2480, 2410, 2440, 2410, 2240, 2240, 2390, 1690],
    ]
).T
_HIGHER_FORMANTS = (3400, 4200)
_BANDWIDTHS = np.array([80, 100, 150, 220, 300])


def sing_vowels(harmony: Curve, beat: float, rng: Rng) -> Signal:
    """A syllable on each note of a melody over the chromagram `harmony`."""
    starts = _syllables(beat, rng)
    keys = vocoder.melody(starts, harmony, rng.uniform(48, 72), rng)
    formants, voicing, hiss = _articulate(starts, rng)
    tone = effects.unit(_harmonics(440 * 2 ** ((keys - 69) / 12), formants, rng))
    noise = effects.equalise(rng.standard_normal(LENGTH, np.float32), rng, 3, low=3500)
    breath = log_uniform(rng, 0.001, 0.05) * voicing
    sung: Signal = tone * _by_sample(voicing) + effects.unit(noise) * _by_sample(hiss + breath)
    return sung


def _syllables(beat: float, rng: Rng) -> list[int]:
    """The frames at which they start."""
    pulses = np.cumsum([0, *rng.geometric(rng.uniform(0.3, 0.7), 80)])
    starts = pulses * beat / 2 / FRAME_SECONDS
    return [int(start) for start in starts if start < FRAMES]


def _articulate(starts: list[int], rng: Rng) -> tuple[Curve, Curve, Curve]:
    """For each frame: the formants, the level of the tone, and that of the consonants."""
    count, tract = rng.integers(3, 6), log_uniform(rng, 0.95, 1.25)
    glide, attack = log_uniform(rng, 0.03, 0.2), log_uniform(rng, 0.015, 0.08)
    formants, voicing, hiss = np.zeros((FRAMES, count)), np.zeros(FRAMES), np.zeros(FRAMES)
    for start, end in zip(starts, [*starts[1:], FRAMES], strict=True):
        age = np.arange(end - start) * FRAME_SECONDS
        first, last = (np.r_[vowel, _HIGHER_FORMANTS][:count] for vowel in rng.choice(_VOWELS, 2))
        formants[start:end] = tract * (last + np.outer(np.exp(-age / glide), first - last))
        if start and rng.random() < 0.15:  # a rest
            continue
        fades = np.minimum(age, age[::-1]) / attack + rng.choice([0, 0, 0.5])
        voicing[start:end] = fades.clip(0, 1) * effects.gain(rng.normal(0, 1.5))
        hiss[start:end] = rng.uniform(-0.3, 0.6) * np.exp(-age / log_uniform(rng, 0.015, 0.06))
    return formants, voicing, hiss.clip(0)


def _harmonics(hz: Curve, formants: Curve, rng: Rng) -> Signal:
    slope, top = rng.uniform(0.4, 1.3), log_uniform(rng, 4000, 8000)
    widths = _BANDWIDTHS[: formants.shape[1]] * log_uniform(rng, 0.7, 1.8)
    cycles = np.cumsum(_by_sample(hz), dtype=np.float64) / RATE % 1
    phase, tone = (2 * np.pi * cycles).astype(np.float32), np.zeros(LENGTH, np.float32)
    for number in range(1, int(top / np.median(hz))):
        at = number * hz[:, None]
        resonance = (formants**2 / np.hypot(formants**2 - at**2, widths * at)).prod(1)
        tone += _by_sample(resonance / number**slope) * np.sin(number * phase)
    return tone


def _by_sample(by_frame: Curve) -> Signal:
    hop = round(FRAME_SECONDS * RATE)
    values, ramp = by_frame.astype(np.float32), np.arange(hop, dtype=np.float32) / hop
    smooth = values[:-1, None] + np.diff(values)[:, None] * ramp
    return np.asarray(smooth.ravel()[:LENGTH], np.float32)
