"""Finding the sources of a recording."""

import warnings
from collections.abc import Callable, Iterable

from numpy.typing import ArrayLike

from unpan import _core
from unpan._analysis.channels import ADVICE
from unpan._analysis.histograms import gather, gather_with_numpy
from unpan._analysis.located import LocatedSource
from unpan._base import limits
from unpan._base.audio import as_stereo
from unpan._base.checks import Backend, check_backend, check_int
from unpan._base.errors import UnpanWarning


def _warn_caller(message: str) -> None:
    warnings.warn(message, UnpanWarning, stacklevel=4)


def locate(
    audio: ArrayLike,
    rate: int,
    count: int | None = None,
    max_delay: float = 0,
    *,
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
        channels_first: take (2, samples).
        backend: "numpy" gathers the evidence with the plain reference.

    >>> import numpy as np, unpan
    >>> time = np.arange(16000) / 8000
    >>> tones = np.sin(2 * np.pi * np.outer([220, 330, 495], time))
    >>> [source.label for source in locate(unpan.mix(tones, ["L60", "C", "R25"]), 8000)]
    ['L60', 'C', 'R25']
    """
    count = _checked(count)
    stereo = as_stereo(audio, channels_first=channels_first, check=False)
    if check_backend(backend) == "numpy":
        return decide(gather_with_numpy(stereo, rate, max_delay), count)
    return decide(gather([stereo], rate, max_delay), count)


def locate_blocks(
    blocks: Iterable[ArrayLike],
    rate: int,
    count: int | None = None,
    max_delay: float = 0,
    *,
    warn: Callable[[str], None] = _warn_caller,
) -> list[LocatedSource]:
    """As `locate`, from (samples, 2) blocks of any lengths, in constant memory."""
    count = _checked(count)
    return decide(gather(blocks, rate, max_delay), count, warn)


def decide(
    histograms: _core.Histograms, count: int | None, warn: Callable[[str], None] = _warn_caller
) -> list[LocatedSource]:
    state, found = histograms.decide(count or 0)
    sources = [
        LocatedSource(pan, delay, share=share, confidence=confidence)
        for pan, delay, share, confidence in found
    ]
    if message := ADVICE.get(state) or _low_confidence_warning(sources):
        warn(message)
    return sources


def _checked(count: int | None) -> int | None:
    if count is None:
        return None
    return check_int("The count of sources", count, 1, limits.MAX_SOURCES)


def _low_confidence_warning(sources: list[LocatedSource]) -> str | None:
    doubtful = [source.label for source in sources if source.confidence < _core.CONFIDENT]
    if not doubtful:
        return None
    sure = len(sources) - len(doubtful)
    listed = ", ".join(doubtful) + (" is a guess" if len(doubtful) == 1 else " are guesses")
    if sure:
        return (
            f"Of the {len(sources)} sources asked for, only {sure} could be made out, and "
            f"{listed}: ask for fewer, or give the pans."
        )
    return (
        f"No position stands out, and {listed}: the sound is diffuse or very short, "
        "or it comes from spaced microphones, which need a max_delay."
    )
