"""The magnitude spectrogram that is factorised, and operations along its axes."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from unpan._base.arrays import Complexes, Floats
from unpan._base.checks import Backend
from unpan._separation.framing import Framing

# FitzGerald and Jaiswal's 4096 samples at 44.1 kHz.
FRAME_SECONDS = 4096 / 44100
# Little that is pitched lies above this, and leaving it out halves the work.
TOP_HZ = 11025
# Each section has bases of its own, so that a long piece is modelled as closely as a short one.
SECTION_SECONDS = 10


@dataclass(frozen=True)
class Axes:
    """Where the frames and bins of a spectrogram lie."""

    rate: int

    @cached_property
    def framing(self) -> Framing:
        size = 1 << round(math.log2(FRAME_SECONDS * self.rate))
        return Framing(size, size // 4, "hann")

    @property
    def bin_hz(self) -> float:
        return self.rate / self.framing.fft_size

    @property
    def frame_rate(self) -> float:
        return self.rate / self.framing.hop

    @property
    def bins(self) -> int:
        return min(int(TOP_HZ / self.bin_hz), self.framing.bins)

    def frames(self, samples: int) -> int:
        return (samples + self.framing.fft_size - 1) // self.framing.hop

    def sections(self, frames: int, seconds: float = SECTION_SECONDS) -> list[slice]:
        """Equal runs of frames, each about so long."""
        count = max(round(frames / self.frame_rate / seconds), 1)
        return [slice(*ends) for ends in pairwise(frames * i // count for i in range(count + 1))]


def stft_frames(audio: Floats, axes: Axes, first: int, last: int, backend: Backend) -> Complexes:
    """(channels, frames, all bins): the frames `first` up to `last` of (samples, channels)."""
    framing = axes.framing
    start = max(first + 1 - framing.fft_size // framing.hop, 0)
    spectra = framing.stft(audio[start * framing.hop : last * framing.hop].T, backend)
    return spectra[:, first - start : last - start]


def spectrogram(audio: Floats, axes: Axes, backend: Backend) -> Floats:
    """V, of mean 1. The channels' powers are added, so that no phase can cancel a sound."""
    V = np.empty((axes.frames(len(audio)), axes.bins), np.float32)
    for rows in axes.sections(len(V)):
        spectra = stft_frames(audio, axes, rows.start, rows.stop, backend)
        V[rows] = np.hypot.reduce(np.abs(spectra[:, :, : axes.bins]), axis=0)
    return to_unit_mean(V)


def to_unit_mean(V: Floats) -> Floats:
    """Scale V in place, so that no constant depends on the recording's level."""
    if (mean := V.mean(dtype=np.float64)) > np.finfo(np.float32).tiny:
        V /= np.float32(mean)
    return V


def moving_average(V: Floats, radius: int) -> Floats:
    """Along the last axis, whose ends are repeated."""
    width = 2 * radius + 1
    padding = [(0, 0)] * (V.ndim - 1) + [(radius + 1, radius)]
    sums = np.pad(V, padding, mode="edge").cumsum(axis=-1, dtype=np.float64)
    return np.asarray((sums[..., width:] - sums[..., :-width]) / width, np.float32)


def interpolate(V: Floats, at: NDArray[np.floating]) -> Floats:
    """V at fractional bins, (points,) or (frames, points). The last bin stands for all above it."""
    at = np.minimum(at, V.shape[1] - 1)
    below = np.minimum(at.astype(np.intp), V.shape[1] - 2)
    fraction = (at - below).astype(np.float32)
    rows = slice(None) if at.ndim == 1 else np.arange(len(V))[:, None]
    return np.asarray(V[rows, below] * (1 - fraction) + V[rows, below + 1] * fraction)


def to_unit_frames(U: Floats, floor: float) -> Floats:
    """Scale each frame in place to norm 1; those under `floor` of a loud frame stay smaller."""
    norms = np.sqrt(np.einsum("tf,tf->t", U, U))
    if norms.any():
        U /= np.maximum(norms, floor * np.percentile(norms[norms > 0], 75))[:, None]
    return U
