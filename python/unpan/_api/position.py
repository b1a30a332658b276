"""Work on one position of an array, with no need to know the others."""

from numpy.typing import ArrayLike

from unpan._api.arrays import render_array
from unpan._base.arrays import Floats
from unpan._base.limits import NEIGHBOUR_SPAN
from unpan._base.source import SourceLike, as_source
from unpan._separation.methods import Method, Sigmoid
from unpan._separation.position import Adjustment, AdjustRecipe, ExtractRecipe
from unpan._separation.separator import Band
from unpan._separation.settings import Settings


def extract(
    audio: ArrayLike,
    rate: int,
    pan: SourceLike,
    span: float = NEIGHBOUR_SPAN,
    band: Band | None = None,
    *,
    method: str | Method = "pairwise",
    offset: float | None = None,
    backend: str = "native",
    threads: int | None = None,
    channels_first: bool = False,
) -> tuple[Floats, Floats]:
    """Split a recording into what sits at one position and the rest, which sum to the input.

    An `UnpanWarning` tells of channels that are identical, dead or inverted, and of a strong source
    just beside a position that is nearly empty.

    Args:
        audio: (samples, 2).
        rate: samples per second.
        pan: the position, or a `Source` if it has a delay.
        span: in units of pan. Sounds half of this from `pan`, or further, are the rest.
        band: (low, high) in Hz. What lies outside it stays in the rest.
        method: "pairwise", "learned" or "duet"; or "sigmoid", which takes all of the span evenly.
        offset: samples by which the whole right channel is late. It is not sought.
        backend, threads, channels_first: as for `separate`.

    Returns:
        (inside, outside), each (samples, 2) float32.

    >>> import numpy as np
    >>> voice, karaoke = extract(np.zeros((44100, 2)), 44100, "C", band=(120, 9000))
    >>> karaoke.shape
    (44100, 2)
    """
    settings = Settings(method, backend=backend, threads=threads)
    recipe = ExtractRecipe(as_source(pan), settings, band, span, offset=offset)
    _, mix, stems = render_array(recipe, audio, rate, channels_first)
    inside, outside = stems[0], mix - stems[0]
    return (inside.T, outside.T) if channels_first else (inside, outside)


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
    backend: str = "native",
    threads: int | None = None,
    channels_first: bool = False,
) -> Floats:
    """Make one position louder or quieter, and leave the rest alone (Marinelli and Kirchhoff).

    Args:
        audio: (samples, 2).
        rate: samples per second.
        pan: the position.
        gain_db: the change there. Zero returns the input.
        span: the width of the range around `pan`, in units of pan.
        slope: the steepness of the range's edges, the paper's β.
        band: (low, high) in Hz. What lies outside it does not change.
        offset: samples by which the whole right channel is late. It is not sought.
        backend, threads, channels_first: as for `separate`.

    Returns:
        (samples, 2) float32.

    >>> import numpy as np, unpan
    >>> guitar = unpan.mix([np.sin(np.arange(8000))], ["L40"])
    >>> round(float(adjust(guitar, 8000, "L40", -20).std() / guitar.std()), 3)
    0.1
    """
    settings = Settings(Adjustment(span, slope, gain_db), backend=backend, threads=threads)
    recipe = AdjustRecipe(as_source(pan), settings, band, offset=offset)
    adjusted: Floats = render_array(recipe, audio, rate, channels_first)[2][0]
    return adjusted.T if channels_first else adjusted
