"""A stereo array in, a stem for each position out."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from unpan._analysis.scene import SceneRequest
from unpan._api.arrays import render_array
from unpan._api.results import Separation
from unpan._base.source import SourceLike
from unpan._separation.masking import Mask
from unpan._separation.methods import Method
from unpan._separation.resynthesised import ResynthesisRenderer
from unpan._separation.separate import SeparateRecipe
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
    offset: float | None = None,
    backend: str = "native",
    threads: int | None = None,
    channels_first: bool = False,
) -> Separation:
    """Take a stereo recording apart by position.

    Args:
        audio: (samples, 2), as floats, int16 or int32. It is never modified.
        rate: samples per second.
        sources: pans or `Source`s; or how many to find; or None to find them all. Then diffuse
            sound at the sides gets stems too, and a recording with one position comes back whole.
        method: "pairwise" (fast), "learned" (best), "adress", "redress", "sigmoid", "duet",
            "d-adress", "d-redress-cancel", "d-redress-complex", or an object with options.
        mask: share the mix by the stems' magnitudes: "binary", "wiener", "kl", "is", or an object.
        resynthesis: where phases come from: "mixture", "griffin-lim", "sinusoidal", or an object.
        fft_size: samples in a frame, a power of two. By default 4096 at 44.1 and 48 kHz, and about
            as long at other rates.
        hop: samples between frames, by default half a frame.
        window: "sine" (the default), "hann" or "hamming".
        max_delay: when finding sources, the longest delay to look for, in samples.
        offset: samples by which the whole right channel is late, up to 50 ms either way. By
            default it is found when the sources are, as is inverted polarity, and otherwise 0.
            Both are undone for separating, and kept in the stems.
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
    recipe = SeparateRecipe(SceneRequest.of(sources, max_delay, offset=offset), settings)
    renderer, mix, stems = render_array(recipe, audio, rate, channels_first, keep=True)
    measured = isinstance(renderer, ResynthesisRenderer) and renderer.distances
    distances = np.array(measured) if measured else None
    return Separation(renderer.plan, mix, stems, channels_first, distances)
