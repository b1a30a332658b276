"""The recipes of the three factorisations."""

from abc import abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from unpan._analysis.scene import Scene
from unpan._base.arrays import Floats, Read, join_blocks
from unpan._base.reports import Progress, Warn
from unpan._separation.nmf import guided, shifted, source_filter
from unpan._separation.nmf.alignment import (
    MAX_OFFSET_SECONDS,
    GuideMatch,
    aligned_spectrogram,
    find_match,
)
from unpan._separation.nmf.factors import Section
from unpan._separation.nmf.guide import Guide
from unpan._separation.nmf.notes import NoteRange, as_ranges, check_count
from unpan._separation.nmf.renderer import NmfRenderer
from unpan._separation.nmf.settings import NmfSettings, check_length
from unpan._separation.nmf.spectrogram import Axes, spectrogram
from unpan._separation.recipe import Recipe
from unpan._separation.renderer import StemPlan

# A guide is aligned on its loudest stretch of this length: more would only take longer.
_ALIGNING_SECONDS = 60


@dataclass(frozen=True)
class _NmfRecipe(Recipe):
    takes_mono = True

    settings: NmfSettings

    @property
    def threads(self) -> int | None:
        return self.settings.threads

    def check(self, rate: int, length: int) -> None:
        check_length(length, rate)


@dataclass(frozen=True)
class _InstrumentsRecipe(_NmfRecipe):
    name = "split"

    def fit(self, read: Read, rate: int, warn: Warn) -> NmfRenderer:
        names = tuple(f"instrument-{k + 1}" for k in range(self._count))
        plan = StemPlan(rate, names, None, Scene(()), self.request(rate))
        return NmfRenderer(plan, self._factorise, self.settings)

    @property
    @abstractmethod
    def _count(self) -> int: ...

    @abstractmethod
    def _factorise(self, V: Floats, axes: Axes, progress: Progress) -> Sequence[Section]: ...


@dataclass(frozen=True)
class SourceFilterRecipe(_InstrumentsRecipe):
    ranges: tuple[NoteRange, ...]

    @classmethod
    def of(cls, instruments: object, **settings: Any) -> "SourceFilterRecipe":
        return cls(NmfSettings.of(source_filter.ITERATIONS, **settings), as_ranges(instruments))

    def request(self, rate: int) -> dict[str, Any]:
        return self.settings.to_json("source-filter", notes=self.ranges)

    @property
    def _count(self) -> int:
        return len(self.ranges)

    def _factorise(self, V: Floats, axes: Axes, progress: Progress) -> Sequence[Section]:
        iterations, rng = self.settings.iterations, self.settings.rng()
        return source_filter.source_filter(V, axes, self.ranges, iterations, rng, progress)


@dataclass(frozen=True)
class ShiftedRecipe(_InstrumentsRecipe):
    count: int

    @classmethod
    def of(cls, count: object, **settings: Any) -> "ShiftedRecipe":
        return cls(NmfSettings.of(shifted.ITERATIONS, **settings), check_count(count))

    def request(self, rate: int) -> dict[str, Any]:
        return self.settings.to_json("shifted", count=self.count)

    @property
    def _count(self) -> int:
        return self.count

    def _factorise(self, V: Floats, axes: Axes, progress: Progress) -> Sequence[Section]:
        iterations, rng = self.settings.iterations, self.settings.rng()
        return shifted.shifted(V, axes, self.count, iterations, rng, progress)


@dataclass(frozen=True)
class GuidedRecipe(_NmfRecipe):
    name = "extract"

    guide: Guide
    start: float  # of an excerpt, in seconds: its guide may begin with it, or with the whole song

    @classmethod
    def of(cls, guide: Guide, start: float = 0, **settings: Any) -> "GuidedRecipe":
        return cls(NmfSettings.of(guided.ITERATIONS, **settings), guide, start)

    def request(self, rate: int) -> dict[str, Any]:
        return self.settings.to_json("guided", checksum=self.guide.checksum)

    def fit(self, read: Read, rate: int, warn: Warn) -> NmfRenderer:
        origins = [0.0, self.start] if 0 < self.start < self.guide.seconds else [0.0]
        matches = {origin: self._match(read, rate, origin) for origin in origins}
        origin = max(matches, key=lambda origin: matches[origin].correlation)
        match = matches[origin]
        if not match.correlation:
            warn(
                "The guide matches nothing in the recording, so the stems will disappoint: it must "
                f"follow one part, in the same key, and begin within {MAX_OFFSET_SECONDS} s of the "
                "recording."
            )
        found = {"offset": match.offset, "octave": match.octave, "matches": match.correlation > 0}
        plan = StemPlan(
            rate, ("part", "rest"), None, Scene(()), self.request(rate) | {"guide": found}
        )
        factorise = partial(self._factorise, origin + match.offset, match.octave)
        return NmfRenderer(plan, factorise, self.settings)

    def _match(self, read: Read, rate: int, origin: float) -> GuideMatch:
        axes, length = Axes(rate), 0
        for block in read("Reading"):
            length += len(block)
            check_length(length, rate)
        first = self.guide.loudest(_ALIGNING_SECONDS, origin, origin + length / rate)
        last = min(first + _ALIGNING_SECONDS, self.guide.seconds - origin + MAX_OFFSET_SECONDS)
        audio = join_blocks(_between(read("Aligning"), first * rate, round(last * rate)))
        V = spectrogram(audio, axes, self.settings.backend)
        return find_match(V, axes, self.guide, origin + first)

    def _factorise(
        self, at: float, octave: int, V: Floats, axes: Axes, progress: Progress
    ) -> Sequence[Section]:
        G = aligned_spectrogram(self.guide, axes, len(V), at, octave)
        return guided.guided(V, G, axes, self.settings.iterations, self.settings.rng(), progress)


def _between(blocks: Iterable[Floats], first: int, last: int) -> Iterable[Floats]:
    at = 0
    for block in blocks:
        if len(part := block[max(first - at, 0) : last - at]):
            yield part
        at += len(block)
        if at >= last:
            return
