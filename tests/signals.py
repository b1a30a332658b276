"""Generated signals, and the measure that tests compare them by."""

import numpy as np

import unpan
from unpan._separation.methods import METHODS

RATE = 8000
# Every method joins the shared tests by being in the package's table.
METHOD_NAMES = list(METHODS)
MASK_NAMES = ["binary", "wiener", "kl", "is"]


def takes_delays(method):
    return METHODS[method]()._traits.takes_delays


def agreement(expected, actual):
    """How far the difference lies below the expected signal, in dB."""
    assert np.shape(expected) == np.shape(actual)
    expected, actual = np.asarray(expected, complex), np.asarray(actual, complex)
    error = np.sum(abs(expected - actual) ** 2)
    return 10 * np.log10(np.sum(abs(expected) ** 2) / (error + 1e-300) + 1e-300)


def noise(*shape, seed=0):
    return np.random.default_rng(seed).standard_normal(shape).astype(np.float32)


def random_spectra(frames, bins, seed=0):
    return noise(2, frames, bins, 2, seed=seed).view(np.complex64)[..., 0]


def voices(count, length, seed=0, breath=0.003):
    """(count, length): swelling harmonic tones with some breath, which overlap as music does."""
    rng = np.random.default_rng(seed)
    time = np.arange(length) / RATE
    signals = breath * rng.standard_normal((count, length))
    root = rng.uniform(220, 270)
    for index, signal in enumerate(signals):
        pitch = root * 2 ** (index * 11 % 19 / 12)  # never two in unison
        phase = 2 * np.pi * pitch * time + 0.5 * np.sin(2 * np.pi * rng.uniform(3, 6) * time)
        swell = np.sin(np.pi * rng.uniform(1, 4) * time + rng.uniform(0, 6)) ** 2
        for harmonic in range(1, 6):
            signal += 0.1 * swell * np.sin(harmonic * phase + rng.uniform(0, 6)) / harmonic
    return signals.astype(np.float32)


def three_sources(method="redress"):
    """With delays, if the method takes them."""
    delays = [2, -1.5, 0.25] if takes_delays(method) else [0, 0, 0]
    return [unpan.Source(pan, delay) for pan, delay in zip([-0.6, 0.1, 0.7], delays, strict=True)]


def scene(sources, length=4000, seed=0, **options):
    """A mix of voices at these positions, and its true stems."""
    signals = voices(len(sources), length, seed, **options)
    stems = np.stack([unpan.mix([x], [s]) for x, s in zip(signals, sources, strict=True)])
    return stems.sum(axis=0), stems
