"""What is known of a recording before it is rendered, and how that is found."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, repeat
from numbers import Integral
from typing import Any

from unpan._analysis.advice import separation_warnings
from unpan._analysis.locate import check_count, check_offset, survey
from unpan._analysis.sides import with_diffuse_sides
from unpan._base import limits
from unpan._base.alignment import Alignment
from unpan._base.arrays import Read as Read
from unpan._base.checks import Backend, check_float
from unpan._base.errors import SettingsError
from unpan._base.reports import Warn
from unpan._base.source import Source, SourceLike, as_sources


@dataclass(frozen=True)
class Scene:
    sources: tuple[Source, ...]  # where they sit once the alignment is undone
    alignment: Alignment = field(default_factory=Alignment)
    whole: bool = False  # the one source is all that there is, so its stem is the recording


@dataclass(frozen=True)
class SceneRequest:
    """What the caller says of the scene; `fit` finds the rest."""

    sources: list[Source] | int | None  # the sources, how many to find, or None for all
    max_delay: float = 0
    names: Sequence[str | None] = ()  # for the sources that are found, from left to right
    offset: float | None = None
    # With the sources given, what an earlier fit found besides.
    inverted: bool = False
    whole: bool = False

    @classmethod
    def of(
        cls,
        sources: Iterable[SourceLike] | int | None,
        max_delay: float = 0,
        names: Sequence[str | None] = (),
        offset: float | None = None,
    ) -> "SceneRequest":
        check_float("max_delay", max_delay, 0, limits.MAX_FFT_SIZE)
        offset = check_offset(offset, limits.MAX_RATE)
        if sources is None or isinstance(sources, int | Integral):
            return cls(check_count(sources), max_delay, names, offset)
        if max_delay:
            raise SettingsError(
                "max_delay is for finding sources: with pans given, pass Source(pan, delay) "
                "instead."
            )
        return cls(as_sources(sources), offset=offset)

    def describe(self) -> dict[str, Any]:
        """As JSON. What the first release lacked appears only where it is used."""
        given = self.sources if isinstance(self.sources, list) else None
        later = {
            "offset": self.offset,
            "inverted": self.inverted or None,
            "whole": self.whole or None,
        }
        return {
            "sources": [(one.pan, one.delay, one.name) for one in given] if given else self.sources,
            "names": self.names,
            "max_delay": float(self.max_delay),
        } | {key: value for key, value in later.items() if value is not None}

    def fit(self, read: Read, rate: int, backend: Backend, warn: Warn) -> Scene:
        offset = check_offset(self.offset, rate)
        if isinstance(self.sources, list):
            return Scene(tuple(self.sources), Alignment(offset or 0.0, self.inverted), self.whole)
        found = survey(read, rate, self.sources, self.max_delay, offset, backend)
        sources: list[Source] = [*found.sources]
        if self.sources is None:
            sources = [*with_diffuse_sides(found)]
        whole = len(sources) == 1 and self.sources != 1
        for message in separation_warnings(found, offset is None, whole=whole):
            warn(message)
        names = chain(self.names, repeat(None))
        sources = sources or _evenly_spread(self.sources or 1)
        named = tuple(replace(source, name=next(names)) for source in sources)
        return Scene(named, found.alignment, whole)


def _evenly_spread(count: int) -> list[Source]:
    """Silence has no positions, and separates into zeros at any."""
    return [Source(2 * (n + 1) / (count + 1) - 1) for n in range(count)]
