"""One position of an array made louder or quieter."""

from numpy.typing import ArrayLike

from unpan._api.arrays import render_array
from unpan._base.arrays import Floats
from unpan._base.choices import Backend
from unpan._base.source import SourceLike, as_source
from unpan._separation.adjust import Adjustment, AdjustRecipe
from unpan._separation.methods import Sigmoid
from unpan._separation.separator import Band
from unpan._separation.settings import Settings


def adjust(
    audio: ArrayLike,
    rate: int,
    pan: SourceLike,
    gain_db: float,
    span: float = Sigmoid.span,
    slope: float = Sigmoid.slope,
    band: Band | None = None,
    *,
    offset: float | None = None,
    inverted: bool | None = None,
    backend: Backend = "native",
    threads: int | None = None,
    channels_first: bool = False,
) -> Floats:
    """Make the sound at one pan position louder or quieter, and leave the rest unchanged.

    It uses the sigmoid mask of Marinelli and Kirchhoff.

    Args:
        audio: shape (samples, 2).
        rate: the sample rate in Hz.
        pan: the position, such as "L40" or -0.4.
        gain_db: the change of level at that position, in dB. Zero returns the input.
        span: the width of the affected range, in pan units (the whole stereo field is 2 wide).
        slope: the steepness of the range's edges (β in the paper).
        band: (low, high) in Hz. Frequencies beyond this range do not change.
        offset: the samples by which the whole right channel lags. It is not detected here.
        inverted: whether the right channel's polarity is inverted. Nor is that detected here.
        backend, threads, channels_first: as for `separate`.

    Returns:
        The adjusted audio, (samples, 2) float32.

    >>> import numpy as np, unpan
    >>> guitar = unpan.mix([np.sin(np.arange(8000))], ["L40"])
    >>> quieter = unpan.adjust(guitar, 8000, "L40", gain_db=-20)
    >>> round(float(quieter.std() / guitar.std()), 3)
    0.1
    """
    settings = Settings(Adjustment(span, slope, gain_db), backend=backend, threads=threads)
    recipe = AdjustRecipe(as_source(pan), settings, band, offset=offset, inverted=inverted)
    adjusted: Floats = render_array(recipe, audio, rate, channels_first)[2][0]
    return adjusted.T if channels_first else adjusted
