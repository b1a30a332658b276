"""Feeding a recording to the core's search for its scene."""

from dataclasses import dataclass

from unpan import _core
from unpan._analysis.advice import doubt_about
from unpan._analysis.histograms import check_max_delay, gather
from unpan._analysis.located import LocatedSource, located
from unpan._analysis.survey import Survey
from unpan._base import limits
from unpan._base.alignment import Alignment, check_offset
from unpan._base.arrays import Read
from unpan._base.checks import check_flag, check_float, check_int
from unpan._base.choices import Backend
from unpan._base.reports import warn_caller


@dataclass(frozen=True)
class Search:
    """What the caller knows of a scene. None is found."""

    count: int | None = None
    max_delay: float = 0
    offset: float | None = None
    inverted: bool | None = None
    room: bool = False
    moving: bool = False
    start: int = 0  # the sample of the file at which the audio begins, from which paths count

    def __post_init__(self) -> None:
        check_float("max_delay", self.max_delay, 0, limits.MAX_FFT_SIZE)
        vars(self).update(offset=check_offset(self.offset, limits.MAX_RATE))
        if self.inverted is not None:
            vars(self).update(inverted=check_flag("inverted", self.inverted))
        vars(self).update(
            {name: check_flag(name, getattr(self, name)) for name in ("room", "moving")}
        )
        if self.count is not None:
            count = check_int("The count of sources", self.count, 1, limits.MAX_SOURCES)
            vars(self).update(count=count)
        if self.room or self.moving:  # the core refuses what conflicts, before any file is opened
            request = _core.SceneRequest()
            request.count, request.max_delay = self.count or 0, self.max_delay
            request.room, request.moving = self.room, self.moving
            request.check()

    def run(
        self, read: Read, rate: int, backend: Backend = "native", *, notices_movement: bool = True
    ) -> Survey:
        """It reads the recording once, and again only if it finds an offset."""
        request = self._native(rate)
        request.notices_movement = notices_movement
        finder = _core.SceneFinder(rate, request)
        again = True
        while again:
            for block in read("Locating"):
                finder.add(block)
            again = finder.end_pass()
        if backend == "native":
            return Survey.of(finder.survey(), request, self.start / rate)
        undone = Alignment(finder.undone.offset, finder.undone.inverted)
        histograms = gather(undone.undo_blocks(read("Locating")), rate, self.max_delay, backend)
        return Survey.of(finder.survey_of(histograms), request, self.start / rate)

    def _native(self, rate: int) -> _core.SceneRequest:
        request = _core.SceneRequest()
        request.count, request.max_delay = self.count or 0, check_max_delay(self.max_delay, rate)
        request.offset, request.inverted = check_offset(self.offset, rate), self.inverted
        request.room, request.moving = self.room, self.moving
        return request


def decide(histograms: _core.Histograms, count: int | None) -> list[LocatedSource]:
    """The sources in histograms of the recording as it is, for pictures of it."""
    finding = histograms.decide(count or 0)
    sources = list(map(located, finding.sources))
    if message := doubt_about(finding.state, sources):
        warn_caller(message)
    return sources
