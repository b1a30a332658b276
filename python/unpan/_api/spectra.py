"""The stages, for pipelines that work on spectra."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from unpan._base import limits
from unpan._base.arrays import Complexes, Floats
from unpan._base.audio import as_spectra, as_stereo
from unpan._base.checks import check_backend, check_int, check_rate
from unpan._base.errors import AudioError
from unpan._base.source import SourceLike, as_sources
from unpan._separation.framing import Framing
from unpan._separation.masking import Mask, as_mask
from unpan._separation.methods import Method, as_method
from unpan._separation.separator import Separator


def stft(
    audio: ArrayLike,
    fft_size: int = 4096,
    hop: int | None = None,
    window: str | None = None,
    *,
    backend: str = "native",
    channels_first: bool = False,
) -> Complexes:
    """The spectra that `separate` works on: (samples, 2) -> (2, frames, bins) complex64.

    Frame t ends at sample (t + 1)·hop, with silence outside the recording, and is not scaled.

    Args:
        fft_size: samples in a frame, a power of two; there are fft_size/2 + 1 bins.
        hop: samples between frames, by default half a frame.
        window: "sine" (the default), "hann" or "hamming".

    >>> stft(np.zeros((1000, 2)), 256).shape
    (2, 9, 129)
    """
    framing = Framing.choose(fft_size, hop, window)
    return framing.stft(as_stereo(audio, channels_first=channels_first).T, check_backend(backend))


def istft(
    spectra: ArrayLike,
    hop: int | None = None,
    window: str | None = None,
    length: int | None = None,
    *,
    backend: str = "native",
    channels_first: bool = False,
) -> Floats:
    """The exact inverse of `stft`: (2, frames, bins) -> (length, 2) float32.

    Args:
        hop, window: as given to `stft`.
        length: in samples, by default all that the frames cover.

    >>> audio = np.random.default_rng(0).normal(size=(1000, 2))
    >>> bool(np.allclose(istft(stft(audio, 256), length=1000), audio, atol=1e-5))
    True
    """
    checked = as_spectra(spectra)
    _, frames, bins = checked.shape
    if (bins - 1).bit_count() != 1:
        raise AudioError(
            f"The last axis of spectra must hold a power of two plus one bins, not {bins}: "
            "the shape is (2, frames, bins), so librosa's needs .swapaxes(1, 2)."
        )
    framing = Framing.choose(2 * (bins - 1), hop, window)
    most = framing.longest_signal(frames)
    length = most if length is None else check_int(f"With {frames} frames, length", length, 0, most)
    signals = framing.istft(checked, length, check_backend(backend))
    return signals if channels_first else np.ascontiguousarray(signals.T)


def separate_spectra(
    spectra: ArrayLike,
    sources: Iterable[SourceLike],
    method: str | Method = "pairwise",
    *,
    mask: str | Mask | None = None,
    rate: int = 44100,
    backend: str = "native",
) -> Complexes:
    """Separate spectra from any STFT: (2, frames, bins) -> (sources, 2, frames, bins) complex64.

    Args:
        spectra: with bins from 0 Hz to half the rate. librosa's need ``.swapaxes(1, 2)``.
        sources: pans or `Source`s.
        method, mask, backend: as for `separate`.
        rate: samples per second. Only "learned" needs it.

    >>> separate_spectra(stft(np.zeros((1000, 2)), 256), ["L60", "C", "R60"]).shape
    (3, 2, 9, 129)
    """
    checked = as_spectra(spectra)
    bins, most = checked.shape[2], limits.MAX_FFT_SIZE // 2 + 1
    if not 2 <= bins <= most:
        raise AudioError(f"spectra must have from 2 to {most} bins on the last axis, not {bins}.")
    separator = Separator(
        as_method(method), as_mask(mask), as_sources(sources), check_rate(rate), bins
    )
    return separator.separate(checked, check_backend(backend))
