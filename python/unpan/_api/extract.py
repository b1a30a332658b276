"""One position of an array set apart, with no need to know the others."""

from numpy.typing import ArrayLike

from unpan._api.arrays import render_array
from unpan._base.arrays import Floats
from unpan._base.choices import Backend, ExtractMethodName
from unpan._base.limits import NEIGHBOUR_SPAN
from unpan._base.source import SourceLike, as_source
from unpan._separation.extract import ExtractRecipe
from unpan._separation.methods import Method
from unpan._separation.separator import Band
from unpan._separation.settings import Settings


def extract(
    audio: ArrayLike,
    rate: int,
    pan: SourceLike,
    span: float = NEIGHBOUR_SPAN,
    band: Band | None = None,
    *,
    method: ExtractMethodName | Method = "pairwise",
    offset: float | None = None,
    inverted: bool | None = None,
    backend: Backend = "native",
    threads: int | None = None,
    channels_first: bool = False,
) -> tuple[Floats, Floats]:
    """Separate the sound at one pan position from everything else.

    The two parts add up to the input. You get an `UnpanWarning` if the channels are identical, if
    one is silent or inverted, or if the position is nearly empty and a strong source is close by.

    Args:
        audio: shape (samples, 2).
        rate: the sample rate in Hz.
        pan: the position, such as "C" or -0.6. Pass a `Source` if it has a delay.
        span: the width to extract, in pan units (the whole stereo field is 2 wide). Sounds that
            are span/2 or more from `pan` stay outside.
        band: (low, high) in Hz. Frequencies beyond this range stay outside.
        method: "pairwise", "learned" or "duet", which favour the middle of the span; or "sigmoid",
            which takes all of the span evenly.
        offset: the samples by which the whole right channel lags. It is not detected here.
        inverted: whether the right channel's polarity is inverted. Nor is that detected here.
        backend, threads, channels_first: as for `separate`.

    Returns:
        (inside, outside): the sound at the position and the rest, each (samples, 2) float32.

    >>> import numpy as np, unpan
    >>> audio = np.random.default_rng(0).normal(size=(44100, 2))
    >>> voice, karaoke = unpan.extract(audio, 44100, "C", band=(120, 9000))
    >>> bool(np.allclose(voice + karaoke, audio, atol=1e-4))
    True
    """
    settings = Settings(method, backend=backend, threads=threads)
    recipe = ExtractRecipe(as_source(pan), settings, band, span, offset=offset, inverted=inverted)
    _, mix, stems = render_array(recipe, audio, rate, channels_first)
    inside, outside = stems[0], mix - stems[0]
    return (inside.T, outside.T) if channels_first else (inside, outside)
