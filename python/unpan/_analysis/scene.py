"""What is known of a recording before it is rendered, and how that is found."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import chain, repeat
from numbers import Integral

from unpan._analysis.histograms import gather
from unpan._analysis.locate import check_count, decide
from unpan._base import limits
from unpan._base.arrays import Floats
from unpan._base.checks import Backend, check_float
from unpan._base.errors import SettingsError
from unpan._base.reports import Warn
from unpan._base.source import Source, SourceLike, as_sources

# Each call goes through the recording anew, in checked blocks. It is told the name of the stage.
Read = Callable[[str], Iterable[Floats]]


@dataclass(frozen=True)
class Scene:
    sources: tuple[Source, ...]


@dataclass(frozen=True)
class SceneRequest:
    """What the caller says of the scene; `fit` finds the rest."""

    sources: list[Source] | int | None  # the sources, how many to find, or None for all
    max_delay: float = 0
    names: Sequence[str | None] = ()  # for the sources that are found, from left to right

    @classmethod
    def of(
        cls,
        sources: Iterable[SourceLike] | int | None,
        max_delay: float = 0,
        names: Sequence[str | None] = (),
    ) -> "SceneRequest":
        check_float("max_delay", max_delay, 0, limits.MAX_FFT_SIZE)
        if sources is None or isinstance(sources, int | Integral):
            return cls(check_count(sources), max_delay, names)
        if max_delay:
            raise SettingsError(
                "max_delay is for finding sources: with pans given, pass Source(pan, delay) "
                "instead."
            )
        return cls(as_sources(sources))

    def fit(self, read: Read, rate: int, backend: Backend, warn: Warn) -> Scene:
        if isinstance(self.sources, list):
            return Scene(tuple(self.sources))
        histograms = gather(read("Locating"), rate, self.max_delay, backend)
        found: list[Source] = [*decide(histograms, self.sources, warn)]
        names = chain(self.names, repeat(None))
        sources = found or _evenly_spread(self.sources or 1)
        return Scene(tuple(replace(source, name=next(names)) for source in sources))


def _evenly_spread(count: int) -> list[Source]:
    """Silence has no positions, and separates into zeros at any."""
    return [Source(2 * (n + 1) / (count + 1) - 1) for n in range(count)]
