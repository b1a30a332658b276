"""Magnitude-only reconstruction (Barry, Lawlor and Coyle 2005, section 3)."""

from collections.abc import Callable

import numpy as np

from unpan._base.arrays import Complexes, Doubles, Floats
from unpan._base.checks import Backend
from unpan._separation.framing import Framing


def with_random_phases(spectrum: Complexes, seed: int) -> Complexes:
    phases = 2 * np.pi * np.random.default_rng(seed).random(spectrum.shape, np.float32)
    scrambled: Complexes = np.abs(spectrum) * np.exp(1j * phases)
    return scrambled


def reconstruct(
    spectrum: Complexes,
    framing: Framing,
    length: int,
    iterations: int,
    backend: Backend,
    progress: Callable[[float], None],
) -> tuple[Floats, Doubles]:
    """Keep the magnitudes of (frames, bins) `spectrum` and refine its phases.

    Returns the (length,) signal and the distance after each iteration.
    """
    target = np.abs(spectrum)
    distances = np.empty(iterations)
    for iteration in range(iterations):
        signal = framing.istft(spectrum[None], length, backend)
        spectrum = framing.stft(signal, backend)[0]
        magnitudes = np.abs(spectrum)
        distances[iteration] = _distance(magnitudes, target)
        _impose(target, spectrum, magnitudes)
        progress((iteration + 1) / iterations)
    return signal[0], distances


def _distance(magnitudes: Floats, target: Floats) -> float:
    """Eq. 5, over negative frequencies too: that is the sum that cannot rise."""
    error = magnitudes - target
    by_bin = np.einsum("tk,tk->k", error, error, dtype=np.float64)
    return float(2 * by_bin.sum() - by_bin[0] - by_bin[-1])


def _impose(target: Floats, spectrum: Complexes, magnitudes: Floats) -> None:
    """Eq. 6, in place: the target's magnitudes with the phases of `spectrum`."""
    phaseless = magnitudes < np.finfo(np.float32).tiny
    spectrum[phaseless] = magnitudes[phaseless] = 1
    # In two steps, as the ratio of the two magnitudes could overflow.
    spectrum *= 1 / magnitudes
    spectrum *= target
