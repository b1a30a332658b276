"""Where the sources of an array sit."""

from numpy.typing import ArrayLike

from unpan._analysis.advice import locating_warnings
from unpan._analysis.locate import check_count, check_offset, survey
from unpan._analysis.located import LocatedSource
from unpan._base.audio import as_stereo
from unpan._base.checks import Backend, check_backend, check_rate
from unpan._base.reports import warn_caller


def locate(
    audio: ArrayLike,
    rate: int,
    count: int | None = None,
    max_delay: float = 0,
    *,
    offset: float | None = None,
    channels_first: bool = False,
    backend: Backend = "native",
) -> list[LocatedSource]:
    """Find where the sources sit, and return them from left to right.

    Each has its `share` of the energy and a `confidence`. An `UnpanWarning` tells of doubtful
    sources, and of a recording that is not real stereo: silence gives no source, identical
    channels or a dead one give one, and inverted polarity gives the positions that the sources
    will have once it is corrected.

    Args:
        audio: (samples, 2). A few seconds in which every source sounds are enough.
        rate: in Hz.
        count: how many to return, from 1 to 16. By default, all that stand out.
        max_delay: also find each source's delay between the channels, up to this many samples
            either way. Music that was mixed with pan pots needs none.
        offset: samples by which the whole right channel is late. By default it is found, and
            named in a warning. The positions are those with it undone.
        channels_first: take (2, samples).
        backend: "numpy" gathers the histograms with the plain reference.

    >>> import numpy as np, unpan
    >>> time = np.arange(16000) / 8000
    >>> tones = np.sin(2 * np.pi * np.outer([220, 330, 495], time))
    >>> [source.label for source in locate(unpan.mix(tones, ["L60", "C", "R25"]), 8000)]
    ['L60', 'C', 'R25']
    """
    count, rate, backend = check_count(count), check_rate(rate), check_backend(backend)
    stereo = as_stereo(audio, channels_first=channels_first)
    found = survey(
        lambda stage: [stereo], rate, count, max_delay, check_offset(offset, rate), backend
    )
    for message in locating_warnings(found, offset is None):
        warn_caller(message)
    return found.sources
