"""A source that locating found."""

from dataclasses import dataclass

from unpan import _core
from unpan._base.checks import check_float
from unpan._base.source import Response, Source, with_details


@dataclass(frozen=True, init=False, repr=False, eq=False)
class LocatedSource(Source):
    """A `Source` that `locate` found, with its share of the energy and a confidence.

    Args:
        pan, delay, name: as for `Source`.
        share: the fraction of the recording's energy that is nearest to this source, from 0 to 1.
        confidence: how clearly the source stands out, from 0 to 1. Below 0.5 it is doubtful. This
            is a score, not a probability.

    >>> import unpan
    >>> unpan.LocatedSource("L60", share=0.25, confidence=0.9).label
    'L60'
    """

    share: float = 0.0
    confidence: float = 0.0

    def __init__(
        self,
        pan: float | str,
        delay: float = 0.0,
        name: str | None = None,
        *,
        share: float = 0.0,
        confidence: float = 0.0,
    ) -> None:
        super().__init__(pan, delay, name)
        object.__setattr__(self, "share", check_float("share", share, 0, 1))
        object.__setattr__(self, "confidence", check_float("confidence", confidence, 0, 1))


def located(source: _core.LocatedSource | _core.Source) -> LocatedSource:
    found = LocatedSource(
        source.pan, source.delay, share=source.share, confidence=source.confidence
    )
    if isinstance(source, _core.LocatedSource):
        return found
    bin_hz, points = source.response
    response = Response(bin_hz, tuple(points)) if points else None
    return with_details(found, tuple(source.path), response)
