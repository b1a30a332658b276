"""A guide: a recording of someone who sings or plays along."""

import zlib
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from unpan._base.arrays import Floats, Indices
from unpan._base.errors import AudioError
from unpan._separation.nmf.settings import MAX_MINUTES
from unpan._separation.nmf.spectrogram import Axes, interpolate
from unpan.reference.stft import window

_FRAMES_AT_ONCE = 256


@dataclass(frozen=True, eq=False)
class Guide:
    samples: Floats  # mono, with a peak of about 1
    rate: int

    @classmethod
    def of(cls, audio: Floats, rate: int, name: str = "The guide") -> "Guide":
        """From checked (samples, channels). The loudest channel is used, since a sum may cancel."""
        check_guide_length(len(audio), rate, name)
        if not len(audio) or not np.ptp(audio, axis=0).any():
            raise AudioError(
                f"{name} is silent, so it points to no part: check the microphone, and record "
                "it again."
            )
        varying = audio - audio.mean(axis=0, dtype=np.float64).astype(np.float32)
        varying /= np.abs(varying).max()
        loudest = np.einsum("sc,sc->c", varying, varying).argmax()
        return cls(np.ascontiguousarray(varying[:, loudest]), rate)

    @property
    def seconds(self) -> float:
        return len(self.samples) / self.rate

    @property
    def checksum(self) -> int:
        return zlib.crc32(self.samples.data, self.rate)

    def loudest(self, seconds: int, first: float, last: float) -> int:
        """How many whole seconds after `first` the loudest stretch so long begins."""
        heard = self.samples[round(first * self.rate) : round(last * self.rate)]
        whole = heard[: len(heard) // self.rate * self.rate].reshape(-1, self.rate)
        if len(whole) <= seconds:
            return 0
        levels = np.sqrt(np.einsum("ts,ts->t", whole, whole))
        return int(np.convolve(levels, np.ones(seconds), "valid").argmax())

    def spectrogram(self, axes: Axes, frames: int, at: float, octave: int = 0) -> Floats:
        """(frames, bins) on the mix's axes, from `at` seconds on, and moved down by `octave`.

        Nothing is resampled: a frame of the right duration has its bins in the right places at any
        rate. One half as long moves the pitch down an octave, and keeps the partials as narrow.
        """
        framing = axes.framing
        size = round(self.rate / axes.bin_hz / 2.0**octave)
        ends = (np.arange(frames) + 1) * framing.hop
        centres = ((ends - framing.fft_size / 2) / axes.rate + at) * self.rate
        starts = np.round(centres - size / 2).astype(np.intp)
        padded = _fast_size(size)
        bins = np.arange(axes.bins) * (axes.bin_hz * 2.0**octave * padded / self.rate)
        taper = window("hann", size)
        G = np.zeros((frames, axes.bins), np.float32)
        heard = np.flatnonzero((starts > -size) & (starts < len(self.samples)))
        for first in range(0, len(heard), _FRAMES_AT_ONCE):
            rows = heard[first : first + _FRAMES_AT_ONCE]
            spectra = np.fft.rfft(self._cut(starts[rows], size) * taper, padded)
            G[rows] = interpolate(np.abs(spectra).astype(np.float32, copy=False), bins)
        return G

    def _cut(self, starts: Indices, size: int) -> Floats:
        """(frames, size), with silence outside the recording."""
        first, last = int(starts[0]), int(starts[-1]) + size
        silence = (max(-first, 0), max(last - len(self.samples), 0))
        run = np.pad(self.samples[max(first, 0) : last], silence)
        return sliding_window_view(run, size)[starts - first]


def check_guide_length(samples: int, rate: int, name: str) -> None:
    if samples > MAX_MINUTES * 60 * rate:
        raise AudioError(
            f"{name} is held in memory, and like the recording may last at most {MAX_MINUTES} "
            "minutes: cut it to the part that you want."
        )


def _fast_size(size: int) -> int:
    """The next size that has only small prime factors."""
    step = 1 << max(size.bit_length() - 4, 0)
    return -(-size // step) * step
