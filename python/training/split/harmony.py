"""Which notes a recording holds, so that others can be put in its key."""

import numpy as np
from numpy.typing import NDArray

from training.split.effects import LENGTH, RATE, SECONDS, Rng, Signal
from training.split.recording import Recording

Curve = NDArray[np.float64]

CLASSES = 36  # of pitch in a chromagram: thirds of a semitone
_FRAME = 8192


def chromagram(x: Signal) -> Curve:
    """The strength of each pitch class in each frame of a mono signal."""
    frames = x.reshape(-1, _FRAME) * np.hanning(_FRAME).astype(np.float32)
    bins = np.arange(30, 380)  # 160 Hz to 2 kHz
    keys = 69 + 12 * np.log2(bins * RATE / _FRAME / 440)
    nearness = np.cos(2 * np.pi * (keys[:, None] / 12 - np.arange(CLASSES) / CLASSES))
    weights = np.exp(60 * (nearness - 1)) / bins[:, None] ** 0.5
    chroma: Curve = np.abs(np.fft.rfft(frames))[:, bins] @ (weights / weights.sum(0))
    return chroma / float(chroma.max() + 1e-12)


def tuning_and_scale(harmony: Curve, notes: int = 7) -> tuple[float, tuple[int, ...]]:
    """How sharp a chromagram is in semitones, and its strongest pitch classes."""
    strengths = np.roll(harmony.sum(0), 1).reshape(12, 3)
    third = int(strengths.sum(0).argmax())
    return (third - 1) / 3, tuple(np.argsort(strengths[:, third])[-notes:].tolist())


def best_shift(own: Curve, harmony: Curve, lowest: float, highest: float, rng: Rng) -> float:
    """Semitones in that range which bring pitch classes of strength `own` into the song's key."""
    shifts = np.arange(round(3 * lowest), round(3 * highest) + 1)
    fit = np.array([np.roll(own, shift) @ harmony.sum(0) for shift in shifts])
    return float(shifts[np.argmax(fit + 0.6 * fit.std() * rng.standard_normal(len(fit)))] / 3)


def in_key(recording: Recording, harmony: Curve, rng: Rng, lowest: float = -4) -> Signal:
    """A mono excerpt, at a speed that puts it in the song's key."""
    where = rng.random()
    own = chromagram(recording.excerpt(rng, where, 1)[0]).sum(0)
    shift = best_shift(own, harmony, lowest, lowest + 8, rng)
    x: Signal = recording.excerpt(rng, where, 2 ** (shift / 12))[0]
    return np.roll(x, rng.integers(LENGTH) * (recording.seconds < SECONDS))
