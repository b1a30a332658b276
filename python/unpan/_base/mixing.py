"""Panning mono signals into stereo, and back."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from unpan._base.arrays import Floats
from unpan._base.audio import as_array, as_float32, check_samples
from unpan._base.checks import check_rate
from unpan._base.errors import AudioError, SettingsError
from unpan._base.source import Source, SourceLike, as_sources

# Room for the ringing of a fractional delay to die down before the transform wraps it round.
_RINGING = 256


def mix(
    signals: ArrayLike,
    sources: Iterable[SourceLike],
    *,
    rate: int | None = None,
    channels_first: bool = False,
) -> Floats:
    """Pan mono signals and add them up into a stereo mix, for tests and experiments.

    Args:
        signals: shape (sources, samples).
        sources: a pan or a `Source` for each signal.
        rate: the sample rate in Hz. Only a source that moves needs it.
        channels_first: return (2, samples).

    Returns:
        The mix, (samples, 2) float32. Samples that a delay moves past either end are dropped.

    >>> import unpan
    >>> unpan.mix([[1.0, 0.0], [0.0, 0.5]], ["left", "right"]).tolist()
    [[1.0, 0.0], [0.0, 0.5]]
    """
    placed = as_sources(sources, distinct=False)
    if isinstance(signals, list | tuple):  # each row has its own type's full scale
        signals = [as_float32(row) if isinstance(row, np.ndarray) else row for row in signals]
    mono = as_float32(as_array(signals, "signals"))
    if mono.ndim != 2 or len(mono) != len(placed):
        raise AudioError(
            f"signals must have the shape ({len(placed)}, samples), one mono row for each source, "
            f"not {mono.shape}."
        )
    check_samples(mono.T, names=[f"signal {index}" for index in range(len(mono))])
    audio = np.zeros((mono.shape[1], 2), np.float32)
    for signal, source in zip(mono, placed, strict=True):
        audio += place(signal, source, rate)
    return audio.T if channels_first else audio


def place(signal: Floats, source: Source, rate: int | None = None) -> Floats:
    """The (samples, 2) image of a mono signal."""
    left, right = _gains(source, len(signal), rate)
    return np.stack([left * signal, right * _delayed(signal, source.delay)], axis=1)


def unplace(image: Floats, source: Source, rate: int | None = None) -> Floats:
    """The mono signal along a source's direction: the inverse of `place`."""
    left, right = _gains(source, len(image), rate)
    return left * image[:, 0] + right * _delayed(image[:, 1], -source.delay)


def _gains(source: Source, length: int, rate: int | None) -> tuple[float, float] | Floats:
    """Left and right: numbers, or for a source that moves, (2, samples)."""
    if not source.path:
        return source.gains
    if rate is None:
        raise SettingsError("A path is in seconds, so mixing it needs the sample rate: pass rate=.")
    pans = np.interp(np.arange(length) / check_rate(rate), *np.transpose(source.path))
    return np.asarray(np.sin(np.stack([1 - pans, 1 + pans]) * np.pi / 4), np.float32)


def _delayed(signal: Floats, delay: float) -> Floats:
    if delay == 0:
        return signal
    length = len(signal)
    if delay.is_integer():
        reach = abs(int(delay))
        return np.pad(signal, reach)[reach - int(delay) :][:length]
    size = _fast_size(length + int(abs(delay)) + _RINGING)
    turn = np.exp(-2j * np.pi * np.fft.rfftfreq(size) * delay)
    return np.fft.irfft(np.fft.rfft(signal, size) * turn, size)[:length].astype(np.float32)


def _fast_size(least: int) -> int:
    """At most an eighth more than `least`, with no prime factor above 13."""
    unit = 1 << (least.bit_length() - 4)
    return -(-least // unit) * unit
