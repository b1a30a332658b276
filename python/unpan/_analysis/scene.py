"""What is known of a recording before it is rendered, and how that is found."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, field, replace
from itertools import chain, repeat
from numbers import Integral
from typing import Any

from unpan._analysis.advice import separation_warnings
from unpan._analysis.locate import check_count, check_offset, survey
from unpan._analysis.sides import diffuseness, with_sides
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
    diffuse: float = 0.0  # from 0 to 1: how far the sound is from dry points

    def findings(self) -> dict[str, Any]:
        """All but the sources, as JSON, leaving out what is as usual."""
        found = asdict(self.alignment) | {"whole": self.whole, "diffuse": self.diffuse}
        return {key: value for key, value in found.items() if value}


@dataclass(frozen=True)
class SceneRequest:
    """What the caller says of the scene; `fit` finds the rest."""

    sources: list[Source] | int | None  # the sources, how many to find, or None for all
    max_delay: float = 0
    names: Sequence[str | None] = ()  # for the sources that are found, from left to right
    offset: float | None = None
    stored: Scene | None = None  # an earlier fit, whose other findings go with the given sources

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
        later = self.stored.findings() if self.stored else {}
        later |= {} if self.offset is None else {"offset": self.offset}
        return {
            "sources": [(one.pan, one.delay, one.name) for one in given] if given else self.sources,
            "names": self.names,
            "max_delay": float(self.max_delay),
        } | later

    def fit(self, read: Read, rate: int, backend: Backend, warn: Warn) -> Scene:
        offset = check_offset(self.offset, rate)
        if isinstance(self.sources, list):
            stored = self.stored or Scene(())
            alignment = Alignment(offset or 0.0, stored.alignment.inverted)
            return replace(stored, sources=tuple(self.sources), alignment=alignment)
        found = survey(read, rate, self.sources, self.max_delay, offset, backend)
        diffuse = diffuseness(found)
        sides = diffuse > 0 and self.sources is None
        sources: list[Source] = [*(with_sides(found) if sides else found.sources)]
        whole = len(sources) == 1 and self.sources != 1
        for message in separation_warnings(found, offset is None, whole=whole):
            warn(message)
        names = chain(self.names, repeat(None))
        sources = sources or _evenly_spread(self.sources or 1)
        named = tuple(replace(source, name=next(names)) for source in sources)
        return Scene(named, found.alignment, whole, diffuse if len(sources) > 1 else 0.0)


def _evenly_spread(count: int) -> list[Source]:
    """Silence has no positions, and separates into zeros at any."""
    return [Source(2 * (n + 1) / (count + 1) - 1) for n in range(count)]
