"""A small band. Each function plays one note or stroke, as mono samples at `RATE`."""

import numpy as np

from unpan._base.arrays import Doubles

RATE = 44_100
_RELEASE = 0.06  # seconds that a note rings on once it is let go
# The formants of ah, eh, ee, oh and oo, and their bandwidths, in Hz.
_VOWELS = np.array(
    [[800, 1250, 2800], [560, 1900, 2700], [340, 2300, 3000], [480, 860, 2700], [370, 950, 2600]]
)
_BANDWIDTHS = (110, 130, 200)


def kick() -> Doubles:
    t = _clock(0.35)
    skin = np.sin(_phase(48 + 110 * np.exp(-t / 0.025))) * np.exp(-t / 0.09)
    beater = _noise(t, 1_500, 5_000, seed=1) * np.exp(-t / 0.004)
    return _shaped(skin + 0.12 * beater, attack=0.0005)


def snare() -> Doubles:
    t = _clock(0.3)
    shell = (np.sin(2 * np.pi * 186 * t) + 0.5 * np.sin(2 * np.pi * 331 * t)) * np.exp(-t / 0.035)
    wires = _noise(t, 900, 8_000, seed=2) * np.exp(-t / 0.06)
    return _shaped(0.4 * shell + 0.25 * wires, attack=0.0005)


def tom(hertz: float) -> Doubles:
    t = _clock(0.4)
    skin = np.sin(_phase(hertz * (1 + 0.4 * np.exp(-t / 0.04)))) * np.exp(-t / 0.1)
    stick = _noise(t, 500, 4_000, seed=3) * np.exp(-t / 0.01)
    return _shaped(0.6 * skin + 0.1 * stick, attack=0.0005)


def cymbal(decay: float, lowest: float) -> Doubles:
    """A hi-hat or a crash, by the seconds it takes to fall to 1/e and its lowest frequency."""
    t = _clock(5 * decay + _RELEASE)
    return _shaped(0.1 * _noise(t, lowest, 14_000, seed=4) * np.exp(-t / decay), attack=0.0005)


def bass(note: int, seconds: float) -> Doubles:
    """A string plucked a fifth of the way along, whose upper partials die first."""
    t = _clock(seconds + _RELEASE)
    phase = 2 * np.pi * _hertz(note) * t
    tone = np.zeros_like(t)
    for k in range(1, 13):
        tone += np.sin(k * np.pi / 5) / k**1.3 * np.exp(-t * (1 + 0.9 * k)) * np.sin(k * phase)
    return _shaped(tone, attack=0.004)


def electric_piano(note: int, seconds: float) -> Doubles:
    """Frequency modulation that mellows as the note rings, with the ping of a tine."""
    t = _clock(seconds + _RELEASE)
    phase = 2 * np.pi * _hertz(note) * t
    body = np.sin(phase + (0.5 + 1.6 * np.exp(-t / 0.25)) * np.sin(phase))
    tine = np.sin(7 * phase) * np.exp(-t / 0.04)
    return _shaped((body + 0.15 * tine) * np.exp(-t / 1.1), attack=0.003)


def reed(note: int, seconds: float) -> Doubles:
    """A wind voice that scoops up to its pitch and leans into vibrato on long notes."""
    t = _clock(seconds + _RELEASE)
    vibrato = 0.22 * np.clip((t - 0.18) / 0.3, 0, 1) * np.sin(2 * np.pi * 5.4 * t)
    phase = _phase(_hertz(note) * 2 ** ((vibrato - 0.5 * np.exp(-t / 0.025)) / 12))
    brightness = 0.45 + 0.25 * np.exp(-t / 0.3)
    tone = 0.015 * _noise(t, 1_500, 6_000, seed=note)
    for k in range(1, 10):
        tone += brightness ** (k - 1) * (1 if k % 2 else 0.55) * np.sin(k * phase)
    return _shaped(tone * (0.75 + 0.25 * np.exp(-t / 0.15)), attack=0.02)


def voice(note: int, seconds: float) -> Doubles:
    """A sung syllable: harmonics of a wavering pitch, under formants that glide between vowels."""
    t, rng = _clock(seconds + _RELEASE), np.random.default_rng([note, round(100 * seconds)])
    knots = np.arange(0, t[-1] + 0.05, 0.05)
    drift = np.interp(t, knots, rng.normal(0, 0.12, len(knots)))
    vibrato = 0.45 * np.clip((t - 0.15) / 0.25, 0, 1) * np.sin(2 * np.pi * 5.6 * t)
    hertz = _hertz(note) * 2 ** ((drift + vibrato - 1.5 * np.exp(-t / 0.05)) / 12)
    start, end = rng.choice(_VOWELS, 2, replace=False)
    formants = end[:, None] + (start - end)[:, None] * np.exp(-t / 0.12)
    phase, tone = _phase(hertz), np.zeros_like(t)
    for k in range(1, int(4_500 / _hertz(note))):
        strength = 1 / k
        for formant, width in zip(formants, _BANDWIDTHS, strict=True):
            strength *= formant**2 / np.hypot(formant**2 - (k * hertz) ** 2, width * k * hertz)
        tone += strength * np.sin(k * phase)
    consonant = rng.uniform(0, 0.5) * _noise(t, 4_000, 9_000, seed=note) * np.exp(-t / 0.03)
    return _shaped(tone / tone.std() * np.minimum(t / 0.05, 1) + consonant, attack=0.005)


def _clock(seconds: float) -> Doubles:
    return np.arange(round(seconds * RATE), dtype=np.float64) / RATE


def _hertz(note: int) -> float:
    return 440 * 2 ** ((note - 69) / 12)


def _phase(hertz: Doubles) -> Doubles:
    return 2 * np.pi / RATE * np.cumsum(hertz)


def _noise(t: Doubles, low: float, high: float, seed: int) -> Doubles:
    """Noise of unit power that falls by 24 dB an octave outside `low` to `high` Hz."""
    size = 1 << len(t).bit_length()
    hertz = np.fft.rfftfreq(size, 1 / RATE)
    band = hertz**4 / (hertz**4 + low**4) / (1 + (hertz / high) ** 4)
    white = np.random.default_rng(seed).standard_normal(size)
    noise: Doubles = np.fft.irfft(np.fft.rfft(white) * band)[: len(t)]
    return noise / float(noise.std())


def _shaped(tone: Doubles, attack: float) -> Doubles:
    """Fade both ends, so that a note neither starts nor stops with a click."""
    t = np.arange(len(tone)) / RATE
    envelope: Doubles = np.minimum(t / attack, 1) * np.minimum(t[::-1] / _RELEASE, 1) ** 2
    return tone * envelope
