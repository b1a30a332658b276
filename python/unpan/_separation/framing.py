"""How audio is cut into frames."""

from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from unpan import _core
from unpan._base import limits
from unpan._base.arrays import Complexes, Floats
from unpan._base.checks import Backend, check_choice, check_int
from unpan._base.errors import SettingsError
from unpan.reference import stft as reference

WINDOWS = ("sine", "hann", "hamming")
DEFAULT_WINDOW = "sine"


def check_fft_size(fft_size: object) -> int:
    size = check_int("fft_size", fft_size, limits.MIN_FFT_SIZE, limits.MAX_FFT_SIZE)
    if size & (size - 1):
        above = 1 << size.bit_length()
        raise SettingsError(
            f"fft_size must be a power of two, not {size}: use {above // 2} or {above}."
        )
    return size


@lru_cache(maxsize=4)
def _native_framing(size: int, hop: int, window: str) -> _core.Framing:
    """Its tables take longer to make than a short clip takes to separate."""
    return _core.Framing(size, hop, window)


@dataclass(frozen=True)
class Framing:
    """Frame t ends at sample (t + 1)·hop, so that the first and last samples come back exactly."""

    fft_size: int
    hop: int
    window: str
    native: _core.Framing = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        size = check_fft_size(self.fft_size)
        shortest = max(size // limits.MAX_OVERLAP, 1)
        hop = check_int(f"With frames of {size} samples, hop", self.hop, shortest, size)
        window = check_choice("window", self.window, WINDOWS)
        object.__setattr__(self, "native", _native_framing(size, hop, window))

    @classmethod
    def choose(cls, fft_size: int, hop: int | None, window: str | None) -> "Framing":
        """By default, a sine window at half overlap."""
        size = check_fft_size(fft_size)
        return cls(
            size, size // 2 if hop is None else hop, DEFAULT_WINDOW if window is None else window
        )

    @property
    def bins(self) -> int:
        return self.fft_size // 2 + 1

    @property
    def analysis_window(self) -> Floats:
        return reference.window(self.window, self.fft_size)

    def longest_signal(self, frames: int) -> int:
        """The most samples that so many frames cover in full."""
        return max((frames + 1) * self.hop - self.fft_size, 0)

    def stft(self, signals: Floats, backend: Backend) -> Complexes:
        """(channels, samples) -> (channels, frames, bins)."""
        if backend == "numpy":
            return reference.stft(signals, self.analysis_window, self.hop)
        spectra = [self.native.stft(signals[pair].T) for pair in _pairs(len(signals))]
        return (spectra[0] if len(spectra) == 1 else np.concatenate(spectra))[: len(signals)]

    def istft(self, spectra: Complexes, length: int, backend: Backend) -> Floats:
        """(channels, frames, bins) -> (channels, length), the least-squares inverse."""
        if backend == "numpy":
            return reference.istft(spectra, self.analysis_window, self.hop, length)
        signals = [self.native.istft(spectra[pair]).T for pair in _pairs(len(spectra))]
        joined = signals[0] if len(signals) == 1 else np.concatenate(signals)
        return joined[: len(spectra), self.fft_size - self.hop :][:, :length]


def _pairs(channels: int) -> list[slice | list[int]]:
    """The core transforms two channels at once; an odd one goes with itself."""
    return [slice(c, c + 2) if c + 1 < channels else [c, c] for c in range(0, channels, 2)]
