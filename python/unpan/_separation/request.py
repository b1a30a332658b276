"""The `sources` argument: positions, how many to find, or None to find them all."""

from collections.abc import Iterable
from numbers import Integral

from unpan._base import limits
from unpan._base.checks import check_float, check_int
from unpan._base.errors import SettingsError
from unpan._base.source import Source, SourceLike, as_sources


def check_request(
    sources: Iterable[SourceLike] | int | None, max_delay: float
) -> list[Source] | int | None:
    check_float("max_delay", max_delay, 0, limits.MAX_FFT_SIZE)
    if sources is None:
        return None
    if isinstance(sources, int | Integral):
        return check_int("The count of sources", sources, 1, limits.MAX_SOURCES)
    if max_delay:
        raise SettingsError(
            "max_delay is for finding sources: with pans given, pass Source(pan, delay) instead."
        )
    return as_sources(sources)


def sources_for_silence(count: int | None) -> list[Source]:
    """Silence has no positions, and separates into zeros at any: these are evenly spread."""
    return [Source(2 * (n + 1) / ((count or 1) + 1) - 1) for n in range(count or 1)]
