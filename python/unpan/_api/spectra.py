"""The stages, for pipelines that work on spectra."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from unpan._base import limits
from unpan._base.arrays import Complexes, Floats
from unpan._base.audio import as_spectra, as_stereo
from unpan._base.checks import check_backend, check_int, check_rate
from unpan._base.choices import Backend, MaskName, MethodName, WindowName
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
    window: WindowName | None = None,
    *,
    backend: Backend = "native",
    channels_first: bool = False,
) -> Complexes:
    """Compute the short-time Fourier transform (STFT) that `separate` uses.

    Frame t ends at sample (t + 1)·hop. The recording is zero-padded at both ends, and the spectra
    are not scaled.

    Args:
        audio: shape (samples, 2).
        fft_size: the frame length in samples, a power of two. There are fft_size/2 + 1 bins.
        hop: the samples from one frame to the next; by default, half a frame.
        window: "sine" (the default), "hann" or "hamming".
        backend, channels_first: as for `separate`.

    Returns:
        The spectra, (2, frames, bins) complex64.

    >>> import numpy as np, unpan
    >>> unpan.stft(np.zeros((1000, 2)), 256).shape
    (2, 9, 129)
    """
    framing = Framing.choose(fft_size, hop, window)
    return framing.stft(as_stereo(audio, channels_first=channels_first).T, check_backend(backend))


def istft(
    spectra: ArrayLike,
    hop: int | None = None,
    window: WindowName | None = None,
    length: int | None = None,
    *,
    backend: Backend = "native",
    channels_first: bool = False,
) -> Floats:
    """Compute the inverse of `stft`, which is exact from the first sample to the last.

    Args:
        spectra: shape (2, frames, bins).
        hop, window: the values that were given to `stft`.
        length: how many samples to return; by default, all that the frames cover.
        backend, channels_first: as for `separate`.

    Returns:
        The audio, (length, 2) float32.

    >>> import numpy as np, unpan
    >>> audio = np.random.default_rng(0).normal(size=(1000, 2))
    >>> bool(np.allclose(unpan.istft(unpan.stft(audio, 256), length=1000), audio, atol=1e-5))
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
    method: MethodName | Method = "pairwise",
    *,
    mask: MaskName | Mask | None = None,
    rate: int = 44100,
    backend: Backend = "native",
) -> Complexes:
    """Separate by pan position in the frequency domain, on spectra from any STFT.

    Args:
        spectra: complex (2, frames, bins), with bins from 0 Hz to half the sample rate. Spectra
            from librosa need ``.swapaxes(1, 2)``.
        sources: a list of pans or `Source` objects.
        method, mask, backend: as for `separate`.
        rate: the sample rate in Hz. Only the "learned" method uses it.

    Returns:
        The stems' spectra, (sources, 2, frames, bins) complex64.

    >>> import numpy as np, unpan
    >>> spectra = unpan.stft(np.zeros((1000, 2)), 256)
    >>> unpan.separate_spectra(spectra, ["L60", "C", "R60"]).shape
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
