"""The parts of a song that a remix can name, and which stems belong to each."""

import math
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass

from unpan._analysis.located import LocatedSource
from unpan._analysis.scene import Scene
from unpan._base.errors import SettingsError
from unpan._base.names import stem_names
from unpan._base.pan import exact_label, parse_pan
from unpan._base.source import Source
from unpan._separation.kinds import BACKING, OTHER_INSTRUMENTS, VOCALS, as_typed
from unpan._separation.nested import NestedRenderer
from unpan._separation.pan_range import PanRange
from unpan._separation.renderer import Renderer

LEAD, BACKING_VOCALS = "lead", "backing-vocals"
# How far in pan a source may be from a position, and still be the one that is meant.
_NEAR = 0.15
# The names of stems that are no plain pans: that of a path, and the second of two at one pan.
_STEM = re.compile(r"(C|[LR]\d+)(-(C|[LR]\d+))?(-\d+)?")


@dataclass(frozen=True)
class Position:
    """A source, in the whole recording or within one kind."""

    name: str  # as its stem would have it: "L60", "L90-R90"
    pan: float | None  # with one, the nearest source will do
    kind: str | None = None

    @classmethod
    def of(cls, given: str | float, kind: str | None = None) -> "Position":
        if isinstance(given, str) and "-" in given and _STEM.fullmatch(given.upper()):
            return cls(given.upper(), None, kind)
        return cls(exact_label(pan := parse_pan(given)), pan, kind)

    def __str__(self) -> str:
        return f"{self.kind}-{self.name}" if self.kind else self.name

    def index_in(self, scene: Scene) -> int | None:
        """Of the source that it means, if there is one."""
        if self.name in (names := stem_names(scene.sources, residual=False)):
            return names.index(self.name)
        distances = [self._distance(source) for source in scene.sources]
        return distances.index(min(distances)) if min(distances) <= _NEAR else None

    def _distance(self, source: Source) -> float:
        """A source that moves is meant by any pan on its way, unless a still one is near that."""
        if self.pan is None:
            return math.inf
        if not source.path:
            return abs(source.pan - self.pan)
        way = [point for _, point in source.path]
        return _NEAR if min(way) - _NEAR <= self.pan <= max(way) + _NEAR else math.inf


Part = str | Position | PanRange  # a str is a kind, or one of `names_with`'s other names
Members = list[set[Part]]  # for each output of a renderer, the parts that it belongs to


def names_with(kinds: Sequence[str]) -> list[str]:
    """Of the parts that a network with these kinds can find."""
    voices = [BACKING_VOCALS, LEAD] if has_lead_within_vocals(kinds) else []
    return [*kinds, *voices, *([BACKING] if VOCALS in kinds else [])]


def has_lead_within_vocals(kinds: Sequence[str]) -> bool:
    return VOCALS in kinds and not {LEAD, BACKING_VOCALS} & set(kinds)


def as_part(given: str | float, kinds: Sequence[str]) -> Part:
    if not isinstance(given, str):
        return Position.of(getattr(given, "pan", given))  # a Source, as from `locate`, will do
    if given in kinds:
        return given
    if ".." in given:
        return PanRange.parse(given)
    with suppress(SettingsError):
        return Position.of(given)
    known = names_with(kinds)
    if (name := as_typed(re.sub("(?i)^backing[ _]", "backing-", given), known)) in known:
        return name
    for kind in kinds:
        if given.lower().startswith(f"{kind.lower()}-"):
            with suppress(SettingsError):
                return Position.of(given[len(kind) + 1 :], kind)
    raise SettingsError(
        f"There is no part {given!r}: use {', '.join(known)}, a position from L100 through C to "
        f"R100, one within a kind such as {kinds[-1]}-L60, or a range such as L90..L50. "
        f"{OTHER_INSTRUMENTS}"
    )


def members_by_position(scene: Scene, positions: Iterable[Position]) -> Members:
    meant = {position: position.index_in(scene) for position in positions}
    return [{one for one in meant if meant[one] == index} for index in range(len(scene.sources))]


def members_by_kind(
    renderer: Renderer, kinds: Sequence[str], positions: Sequence[Position]
) -> Members:
    """For a renderer of `split`, whose network has these kinds."""
    scenes: dict[str, Scene | None] = dict.fromkeys(renderer.plan.names)
    if isinstance(renderer, NestedRenderer):
        pairs = zip(renderer.outer.plan.names, renderer.inner, strict=True)
        scenes = {name: inner.plan.scene if inner else None for name, inner in pairs}
    members: Members = []
    for name, scene in scenes.items():
        within = (position for position in positions if position.kind == name)
        stems = members_by_position(scene, within) if scene else [set()]
        if name == VOCALS and has_lead_within_vocals(kinds):
            for parts, is_lead in zip(stems, near_the_lead(scene), strict=True):
                parts.add(LEAD if is_lead else BACKING_VOCALS)
        members += [parts | {name} | (set() if name == VOCALS else {BACKING}) for parts in stems]
    return members


def near_the_lead(scene: Scene | None) -> list[bool]:
    """For each source within the vocals. Vocals with no positions to tell apart are all lead.

    Reverb at a side may have more energy than the voice, but does not stand out.
    """
    if scene is None:
        return [True]
    located = [source for source in scene.sources if isinstance(source, LocatedSource)]
    strongest = max(located, key=lambda source: source.share * source.confidence)
    return [abs(source.pan - strongest.pan) <= _NEAR for source in scene.sources]
