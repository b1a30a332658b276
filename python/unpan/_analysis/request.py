"""The fit step: from what the caller says of a scene to all of it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, repeat
from numbers import Integral
from typing import Any

from unpan._analysis.advice import separation_warnings
from unpan._analysis.locate import Search
from unpan._analysis.scene import Scene, SourceList
from unpan._base.alignment import Alignment, check_offset
from unpan._base.arrays import Read
from unpan._base.choices import Backend
from unpan._base.errors import SettingsError
from unpan._base.reports import Warn
from unpan._base.source import SourceLike, as_sources, changed, described, in_a_room


@dataclass(frozen=True)
class SceneRequest:
    """What the caller says of the scene; `fit` finds the rest."""

    given: Scene | None = None  # the sources, with the findings of any earlier fit
    search: Search = field(default_factory=Search)  # its offset and polarity replace the given ones
    names: Sequence[str | None] = ()  # for the sources that are found, from left to right

    @classmethod
    def of(
        cls,
        sources: Iterable[SourceLike] | int | None,
        max_delay: float = 0,
        names: Sequence[str | None] = (),
        offset: float | None = None,
        inverted: bool | None = None,
        room: bool = False,
        moving: bool = False,
    ) -> "SceneRequest":
        search = Search(None, max_delay, offset, inverted, room, moving)
        if sources is None or isinstance(sources, int | Integral):
            return cls(None, replace(search, count=sources), names)
        if max_delay:
            raise SettingsError(
                "max_delay is for finding sources: with pans given, pass Source(pan, delay) "
                "instead."
            )
        listed = tuple(as_sources(sources))
        if room and not in_a_room(listed):
            raise SettingsError(
                "room (--room) finds the talkers itself, since they have no pans: "
                "give their number or nothing, in place of the pans."
            )
        if moving and not any(source.path for source in listed):
            raise SettingsError(
                "moving (--moving) finds the paths itself: give the number of sources or nothing, "
                "or else give each path, with Source.moving or in a sources.json."
            )
        return cls(sources._frozen() if isinstance(sources, SourceList) else Scene(listed), search)

    def describe(self) -> dict[str, Any]:
        """As JSON. What the first release lacked appears only where it is used."""
        given, search = self.given, self.search
        known = {"offset": search.offset, "inverted": search.inverted}
        later = given.findings() if given else {}
        later |= {key: value for key, value in known.items() if value is not None}
        later |= {key: True for key in ("room", "moving") if getattr(search, key)}
        listed = given and [described(source) for source in given.sources]
        return {
            "sources": listed or search.count,
            "names": self.names,
            "max_delay": float(search.max_delay),
        } | later

    def check(self, rate: int) -> None:
        check_offset(self.search.offset, rate)
        if self.given and self.search.offset is None:
            check_offset(self.given.alignment.offset, rate)

    def fit(self, read: Read, rate: int, backend: Backend, warn: Warn) -> Scene:
        self.check(rate)
        if self.given:
            return replace(self.given, alignment=self._alignment(self.given.alignment))
        # With a count, the caller knows the recording, so the search is kept quick.
        found = self.search.run(read, rate, backend, notices_movement=self.search.count is None)
        for message in separation_warnings(found):
            warn(message)
        names = chain(self.names, repeat(None))
        named = tuple(changed(source, name=next(names)) for source in found.scene.sources)
        return replace(found.scene, sources=named)

    def _alignment(self, stored: Alignment) -> Alignment:
        offset, inverted = self.search.offset, self.search.inverted
        return Alignment(
            stored.offset if offset is None else offset,
            stored.inverted if inverted is None else inverted,
        )
