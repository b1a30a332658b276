"""From a recording to its alignment and its sources."""

from unpan import _core
from unpan._analysis.advice import locating_warnings
from unpan._analysis.histograms import gather
from unpan._analysis.located import LocatedSource, Survey
from unpan._analysis.offset import OffsetFinder
from unpan._base import limits
from unpan._base.alignment import Alignment
from unpan._base.arrays import Read
from unpan._base.checks import Backend, check_float, check_int
from unpan._base.reports import warn_caller


def survey(
    read: Read,
    rate: int,
    count: int | None = None,
    max_delay: float = 0,
    offset: float | None = None,
    backend: Backend = "native",
) -> Survey:
    """It reads the recording once, and again only if it finds an offset."""
    if offset is None:
        finder = OffsetFinder(rate)
        histograms = gather(finder.watch(read("Locating")), rate, max_delay, backend)
        if not (offset := finder.offset(max_delay)):
            return _decide(histograms, rate, count, 0.0)
    blocks = Alignment(offset).undo_blocks(read("Locating")) if offset else read("Locating")
    return _decide(gather(blocks, rate, max_delay, backend), rate, count, offset)


def check_count(count: object) -> int | None:
    if count is None:
        return None
    return check_int("The count of sources", count, 1, limits.MAX_SOURCES)


def check_offset(offset: object, rate: int) -> float | None:
    most = round(limits.MAX_OFFSET_SECONDS * rate) + 2
    return None if offset is None else check_float("The offset in samples", offset, -most, most)


def _decide(histograms: _core.Histograms, rate: int, count: int | None, offset: float) -> Survey:
    state, found = histograms.decide(count or 0)
    sources = [
        LocatedSource(pan, delay, share=share, confidence=confidence)
        for pan, delay, share, confidence in found
    ]
    return Survey(rate, histograms, state, sources, Alignment(offset, state == "inverted"))


def decide(histograms: _core.Histograms, count: int | None) -> list[LocatedSource]:
    """The sources in histograms of the recording as it is, for pictures of it."""
    found = _decide(histograms, 0, count, 0)
    for message in locating_warnings(found, False):
        warn_caller(message)
    return found.sources
