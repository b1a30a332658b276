"""The short-time Fourier transform and its least-squares inverse (Griffin and Lim 1984)."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from unpan._base.arrays import Complexes, Floats


def window(name: str, size: int) -> Floats:
    n = np.arange(size)
    if name == "sine":
        return np.asarray(np.sin(np.pi * (n + 0.5) / size), np.float32)
    mean = {"hann": 0.5, "hamming": 0.54}[name]
    return np.asarray(mean - (1 - mean) * np.cos(2 * np.pi * n / size), np.float32)


def stft(signals: Floats, window: Floats, hop: int) -> Complexes:
    """(channels, samples) -> (channels, frames, bins). Frame t ends at sample (t + 1)·hop."""
    size, length = len(window), signals.shape[1]
    frame_count = (length + size - 1) // hop
    padded = np.pad(signals, ((0, 0), (size - hop, max(frame_count, 1) * hop - length)))
    frames = sliding_window_view(padded, size, axis=1)[:, ::hop][:, :frame_count]
    return np.fft.rfft(frames * window).astype(np.complex64, copy=False)


def istft(spectra: Complexes, window: Floats, hop: int, length: int) -> Floats:
    """(channels, frames, bins) -> (channels, length)."""
    size, (channels, frame_count, _) = len(window), spectra.shape
    phase = np.arange(size) % hop
    synthesis = (window / np.bincount(phase, window**2)[phase]).astype(np.float32)
    frames = np.fft.irfft(spectra, size).astype(np.float32, copy=False) * synthesis
    overlap = -(-size // hop)
    hops = np.zeros((channels, frame_count + overlap, hop), np.float32)
    for shift in range(overlap):
        part = frames[:, :, shift * hop : (shift + 1) * hop]
        hops[:, shift : shift + frame_count, : part.shape[2]] += part
    return hops.reshape(channels, -1)[:, size - hop :][:, :length]
