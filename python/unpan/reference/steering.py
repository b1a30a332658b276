"""The mixing model: source j reaches a bin through (aⱼ, bⱼ) = (cos θⱼ, sin θⱼ · e^(−iωδⱼ))."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from unpan._base.arrays import Complexes, Floats
from unpan._base.source import pan_gains

# Added to a denominator so that silence gives zero.
TINY = np.float32(1e-30)


def power(z: Complexes) -> Floats:
    return z.real**2 + z.imag**2


@dataclass(frozen=True)
class MixingModel:
    """Where the sources are, in the terms of one size of frame."""

    pans: tuple[float, ...]
    delays: tuple[float, ...]
    bins: int
    rate: int
    diffuse: float = 0  # from 0 to 1: how far the sound is from these dry points
    course: tuple["MixingModel", ...] = ()  # if the sources move: where they are in each frame

    @property
    def bin_hz(self) -> float:
        return self.rate / (2 * (self.bins - 1))

    @cached_property
    def gains(self) -> Floats:
        """(sources, 2): cos θ and sin θ."""
        return np.array([pan_gains(pan) for pan in self.pans], np.float32)

    @cached_property
    def steering(self) -> Complexes:
        """(sources, 2, bins): a and b."""
        turns = np.array([[self.turn(0), self.turn(delay)] for delay in self.delays])
        return np.asarray(self.gains[:, :, None] * turns, np.complex64)

    def steering_over(self, frames: int) -> Complexes:
        """(sources, 2, frames or 1, bins)."""
        if not self.course:
            return self.steering[:, :, None]
        return np.stack([one.steering for one in self.course[:frames]], axis=2)

    def turn(self, delay: float) -> Complexes:
        """(bins,): e^(−iωδ)."""
        return np.exp(-1j * np.linspace(0, np.pi, self.bins) * delay).astype(np.complex64)

    def cancel(self, spectra: Complexes, delay: float) -> Complexes:
        """(2, frames, bins) with a delay of the right channel undone."""
        return np.stack([spectra[0], spectra[1] * self.turn(-delay)]) if delay else spectra

    def along(self, spectra: Complexes) -> Complexes:
        """(2, frames, bins), or one such for each source -> (sources, frames, bins): aL + b̄R."""
        a, b = self.steering[:, 0, None], self.steering[:, 1, None]
        return a * spectra[..., 0, :, :] + b.conj() * spectra[..., 1, :, :]

    def with_mixture_phase(self, magnitudes: Floats, spectra: Complexes) -> Complexes:
        """(sources, frames, bins), with the mixture's phase along each source's direction."""
        direction = self.along(spectra)
        return np.asarray(direction / (abs(direction) + TINY) * magnitudes, np.complex64)

    def pan(self, mono: Complexes) -> Complexes:
        """(sources, frames, bins) -> (sources, 2, frames, bins)."""
        return self.steering[: len(mono), :, None] * mono[:, None]
