"""Where the sources of an array sit."""

from numpy.typing import ArrayLike

from unpan._analysis.advice import locating_warnings
from unpan._analysis.locate import Search
from unpan._analysis.located import LocatedSource
from unpan._api.scene import Scene, as_public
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
    inverted: bool | None = None,
    room: bool = False,
    moving: bool = False,
    channels_first: bool = False,
    backend: Backend = "native",
) -> Scene[LocatedSource]:
    """Find how many sources a stereo recording has, and where each is panned.

    You get an `UnpanWarning` about doubtful sources, and about a recording that is not true stereo.
    Silence gives no source. Identical channels, or one silent channel, give one. If a channel is
    late or inverted, the positions are those of the corrected recording.

    Args:
        audio: shape (samples, 2). A few seconds in which every source plays are enough.
        rate: the sample rate in Hz.
        count: how many sources to return, from 1 to 16; by default, all that stand out clearly.
        max_delay: also find each source's delay between the channels, up to this many samples
            either way. Use it for spaced microphones; music mixed with pan pots has no delays.
        offset: the samples by which the whole right channel lags. By default it is detected, and
            reported in a warning.
        inverted: whether the right channel's polarity is inverted. By default that is detected too.
        room: find talkers in a room, as `separate` does. Each source then holds its response, and
            its pan and delay only say where it seems to be.
        moving: also find each source's `path`, if it moves.
        channels_first: take audio as (2, samples).
        backend: "native" for the C++ core, or "numpy" for the slower reference implementation.

    Returns:
        A `Scene` for `separate`: a list of `LocatedSource` objects from left to right, which also
        holds the offset, the polarity and how diffuse the sound is.

    >>> import numpy as np, unpan
    >>> time = np.arange(16000) / 8000
    >>> tones = np.sin(2 * np.pi * np.outer([220, 330, 495], time))
    >>> audio = unpan.mix(tones, ["L60", "C", "R25"])
    >>> [source.label for source in unpan.locate(audio, 8000)]
    ['L60', 'C', 'R25']
    """
    search = Search(count, max_delay, offset, inverted, room, moving)
    rate, backend = check_rate(rate), check_backend(backend)
    stereo = as_stereo(audio, channels_first=channels_first)
    found = search.run(lambda stage: [stereo], rate, backend)
    for message in locating_warnings(found):
        warn_caller(message)
    return as_public(found.located_scene)
