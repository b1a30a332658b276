"""A stereo array in, a stem for each position out."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from unpan._analysis.request import SceneRequest
from unpan._api.arrays import render_array
from unpan._api.results import Separation
from unpan._base.arrays import Floats
from unpan._base.choices import Backend, MaskName, MethodName, ResynthesisName, WindowName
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
    method: MethodName | Method = "pairwise",
    mask: MaskName | Mask | None = None,
    resynthesis: ResynthesisName | Resynthesis = "mixture",
    fft_size: int | None = None,
    hop: int | None = None,
    window: WindowName | None = None,
    max_delay: float = 0,
    offset: float | None = None,
    inverted: bool | None = None,
    room: bool = False,
    moving: bool = False,
    backend: Backend = "native",
    threads: int | None = None,
    channels_first: bool = False,
    out: Floats | None = None,
) -> Separation:
    """Separate a stereo recording into one stem for each pan position.

    Args:
        audio: shape (samples, 2), as floats, int16 or int32.
        rate: the sample rate in Hz.
        sources: a list of pans or `Source` objects, or a `Scene` from `locate`, or the number of
            sources to find, or None to find them all. With None, reverb and wide sounds at the
            sides also get stems, and a recording that has only one position is returned whole.
        method: "pairwise" (fast), "learned" (best quality), "adress", "redress", "sigmoid",
            "duet", "d-adress", "d-redress-cancel" or "d-redress-complex". To set a method's
            options, pass an object such as `Redress`.
        mask: make each stem by masking the mix, with the method's estimates as magnitudes:
            "binary", "wiener", "kl", "is", or an object such as `WienerMask`.
        resynthesis: how the stems get their phase: "mixture" keeps it, and "griffin-lim" or
            "sinusoidal" rebuilds it. To set options, pass a `GriffinLim` or a `Sinusoidal`.
        fft_size: the STFT frame length in samples, a power of two. The default is 4096 at 44.1 and
            48 kHz, and about the same duration at other rates.
        hop: the samples from one frame to the next; by default, half a frame.
        window: the STFT window: "sine" (the default), "hann" or "hamming".
        max_delay: when finding sources, also find each one's delay between the channels, up to
            this many samples. Use it for spaced microphones.
        offset: the samples by which the whole right channel lags, up to 50 ms either way. It is
            corrected for the separation and restored in the stems. By default it is detected if
            unpan finds the sources, taken from a `Scene`, and otherwise 0.
        inverted: whether the right channel's polarity is inverted. It is corrected, restored and
            by default detected as `offset` is.
        room: the sources are up to four talkers or players, who stay in place in a room with two
            microphones. It learns how each reaches the microphones at each frequency, in frames
            four times as long as usual. `sources` is then their number or None, and there is no
            choice of `method`.
        moving: also find the path of each source that moves. If you know the paths, pass sources
            from `Source.moving` instead.
        backend: "native" for the C++ core, or "numpy" for the slower reference implementation.
        threads: how many threads to use; by default, one per core.
        channels_first: take and return audio as (2, samples).
        out: a float32 array with the shape of the result's `stems`, to write them into. Passing
            the same array on every call saves the time that new memory costs.

    Returns:
        A `Separation`, with the stems and their positions.

    >>> import numpy as np, unpan
    >>> signals = np.random.default_rng(0).normal(size=(2, 8000))
    >>> audio = unpan.mix(signals, ["L50", "R30"])
    >>> result = unpan.separate(audio, 8000, ["L50", "R30"])
    >>> result.names, result.stems.shape
    (('L50', 'R30'), (2, 8000, 2))
    >>> bool(np.allclose(result.mono, signals, atol=1e-4))  # two dry sources separate exactly
    True
    """
    settings = Settings(method, mask, resynthesis, fft_size, hop, window, backend, threads)
    recipe = SeparateRecipe(
        SceneRequest.of(sources, max_delay, (), offset, inverted, room, moving), settings
    )
    renderer, mix, stems = render_array(recipe, audio, rate, channels_first, keep=True, out=out)
    measured = isinstance(renderer, ResynthesisRenderer) and renderer.distances
    distances = np.array(measured) if measured else None
    return Separation(renderer.plan, mix, stems, channels_first, distances)
