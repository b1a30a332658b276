"""A stereo array in, stems out."""

from collections.abc import Callable, Iterable

import numpy as np
from numpy.typing import ArrayLike

from unpan._analysis.locate import locate
from unpan._base.arrays import Doubles, Floats
from unpan._base.audio import as_stereo, check_samples
from unpan._base.checks import check_rate
from unpan._base.mixing import place
from unpan._base.source import SourceLike
from unpan._separation.masking import Mask
from unpan._separation.methods import Method
from unpan._separation.plan import Plan
from unpan._separation.request import check_request, sources_for_silence
from unpan._separation.result import Separation
from unpan._separation.settings import Resynthesis, Settings


def separate(
    audio: ArrayLike,
    rate: int,
    sources: Iterable[SourceLike] | int | None = None,
    *,
    method: str | Method = "pairwise",
    mask: str | Mask | None = None,
    resynthesis: str | Resynthesis = "mixture",
    fft_size: int | None = None,
    hop: int | None = None,
    window: str | None = None,
    max_delay: float = 0,
    backend: str = "native",
    threads: int | None = None,
    channels_first: bool = False,
) -> Separation:
    """Take a stereo recording apart by position.

    Args:
        audio: (samples, 2), as floats, int16 or int32. It is never modified.
        rate: samples per second.
        sources: pans or `Source`s; or how many to find; or None to find them all.
        method: "pairwise" (fast), "learned" (best), "adress", "redress", "sigmoid", "duet",
            "d-adress", "d-redress-cancel", "d-redress-complex", or an object with options.
        mask: share the mix by the stems' magnitudes: "binary", "wiener", "kl", "is", or an object.
        resynthesis: where phases come from: "mixture", "griffin-lim", "sinusoidal", or an object.
        fft_size: samples in a frame, a power of two. By default 4096 at 44.1 and 48 kHz, and about
            as long at other rates.
        hop: samples between frames, by default half a frame.
        window: "sine" (the default), "hann" or "hamming".
        max_delay: when finding sources, the longest delay to look for, in samples.
        backend: "native", or "numpy" for the plain reference.
        threads: by default, one for each core. The result does not depend on it.
        channels_first: take (2, samples), and give results in that layout.

    >>> import numpy as np, unpan
    >>> signals = np.random.default_rng(0).normal(size=(2, 8000))
    >>> result = separate(unpan.mix(signals, ["L50", "R30"]), 8000, ["L50", "R30"])
    >>> result.stems.shape, bool(np.allclose(result.mono, signals, atol=1e-4))
    ((2, 8000, 2), True)
    """
    settings = Settings(method, mask, resynthesis, fft_size, hop, window, backend, threads)
    stereo = as_stereo(audio, channels_first=channels_first, check=False)
    rate = check_rate(rate)
    settings.check_length(len(stereo), rate)
    sources = check_request(sources, max_delay)
    if not isinstance(sources, list):
        found = locate(stereo, rate, sources, max_delay, backend=settings.backend)
        sources = [*found] or sources_for_silence(sources)
    plan = Plan(settings, rate, sources)
    return separate_by(plan, stereo, channels_first=channels_first)


def separate_by(
    plan: Plan,
    audio: Floats,
    progress: Callable[[float], None] = lambda done: None,
    *,
    channels_first: bool = False,
) -> Separation:
    """Only resynthesis is slow enough to report its `progress`, from 0 to 1."""
    # The residual is worked out on request, by when the caller may have reused the array.
    kept = np.empty_like(audio)
    if plan.settings.resynthesis:
        kept[:] = audio
        stems, distances = _resynthesised(plan, plan.settings.resynthesis, audio, progress)
    else:
        stems, distances = plan.stems(audio, copy=kept), None
    return Separation(plan, kept, stems, distances, channels_first)


def _resynthesised(
    plan: Plan, resynthesis: Resynthesis, audio: Floats, progress: Callable[[float], None]
) -> tuple[Floats, Doubles | None]:
    def report(done_of_stem: float) -> None:
        progress((len(distances) + done_of_stem) / len(images))

    check_samples(audio)
    backend = plan.settings.backend
    images = plan.separator.separate(plan.framing.stft(audio.T, backend), backend)
    stems = np.empty((len(images), len(audio), 2), np.float32)
    distances: list[Doubles | None] = []
    for j, (left, right) in enumerate(images):
        a, b = plan.separator.mixing.steering[j]
        signal, distance = resynthesis._resynthesise(
            a * left + b.conj() * right, plan, len(audio), report
        )
        stems[j] = place(signal, plan.sources[j])
        distances.append(distance)
    return stems, None if distances[0] is None else np.array(distances)
