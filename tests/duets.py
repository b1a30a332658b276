"""Generated melodies on instruments of known timbre."""

from functools import cache

import numpy as np

RATE = 8000
HOLLOW = (1, 0.03, 0.6, 0.03, 0.4, 0.02, 0.2)  # odd harmonics, as of a clarinet
BRIGHT = (0.5, 1, 0.5, 0.6, 0.25, 0.3, 0.1)
HIGH = (74, 77, 72, 76, 79, 75, 71, 73)
LOW = (52, 48, 55, 50, 53, 47)


def play(notes, timbre, seconds=3, rate=RATE, shift=0):
    """Notes of equal length, `shift` semitones higher. None is a rest."""
    time = np.arange(round(seconds * rate)) / rate
    index, within = np.divmod(time * len(notes) / seconds, 1)
    pitch = np.array(notes, float)[index.astype(int)]
    hz = np.nan_to_num(440 * 2 ** ((pitch + shift - 69) / 12))
    phase = 2 * np.pi * np.cumsum(hz) / rate
    tone = sum(
        level * np.sin(h * phase) * (h * hz < 3900) for h, level in enumerate(timbre, start=1)
    )
    envelope = np.minimum(1, 20 * np.minimum(within, 1 - within)) * (hz > 0)
    return (0.1 * envelope * tone).astype(np.float32)


@cache
def duet(rate=RATE):
    """(2, samples): the high line and the low."""
    return np.stack([play(HIGH, HOLLOW, rate=rate), play(LOW, BRIGHT, rate=rate)])


def hummed(notes=HIGH, rate=RATE, octave=0, seconds=3):
    """Another timbre, and a little out of tune."""
    return play(notes, (1, 0.5, 0.3, 0.2, 0.1), seconds, rate, 12 * octave + 0.3)
