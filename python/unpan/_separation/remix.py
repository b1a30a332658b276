"""The recipe of `remix`: one mix, with some kinds or positions louder, quieter or gone."""

import math
import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

from unpan._analysis.located import LocatedSource
from unpan._analysis.request import SceneRequest
from unpan._analysis.scene import Scene
from unpan._base.arrays import Floats, Read
from unpan._base.errors import AudioError
from unpan._base.pan import pan_label
from unpan._base.reports import Warn
from unpan._base.source import Source, as_sources
from unpan._separation.blend import BlendRenderer
from unpan._separation.faders import LEAD, Faders, Part, Parts
from unpan._separation.kinds import BACKING, VOCALS
from unpan._separation.nested import NestedRenderer
from unpan._separation.position_renderer import PositionRenderer, WholeMix
from unpan._separation.recipe import Recipe
from unpan._separation.renderer import Renderer
from unpan._separation.settings import Settings
from unpan._separation.split import SplitRecipe
from unpan._weights.network import Network

# How far in pan a source may be from a position, and still be the one that is meant.
_NEAR = 0.15


@dataclass(frozen=True)
class RemixRecipe(Recipe):
    name = "remix"
    takes_mono = True
    makes_mix = True

    faders: Faders
    split: SplitRecipe | None  # if any kind is named
    settings: Settings

    @classmethod
    def of(
        cls,
        gains_db: Iterable[tuple[Part, float]],
        mute: Parts,
        solo: Parts,
        weights: str | os.PathLike[str] | None,
        backend: str,
        threads: int | None,
    ) -> "RemixRecipe":
        settings = Settings(backend=backend, threads=threads)
        network = Network.read(weights)
        known = [*network.kinds, *([LEAD, BACKING] if VOCALS in network.kinds else [])]
        faders = Faders.of(gains_db, mute, solo, known)
        if not faders.names:
            return cls(faders, None, settings)
        wanted = {name if name in network.kinds else VOCALS for name in faders.names}
        kinds = [kind for kind in network.kinds if kind in wanted]
        apart = [VOCALS] if LEAD in faders.names and LEAD not in network.kinds else False
        return cls(faders, SplitRecipe.of(kinds, apart, weights, backend, threads), settings)

    @property
    def threads(self) -> int | None:
        return self.settings.threads

    def check(self, rate: int, length: int) -> None:
        if self.split:
            self.split.check(rate, length)

    def request(self, rate: int) -> dict[str, Any]:
        return self.faders.to_json() | ({"split": self.split.request(rate)} if self.split else {})

    def fit(self, read: Read, rate: int, warn: Warn) -> Renderer:
        """The kinds are mixed first, and the positions are then changed in that mix."""
        stems, members = self._by_kind(read, rate)
        levels = [(self.faders.amplitude_of(one), self.faders.is_solo(one)) for one in members]
        mixes = {
            "solo": [amplitude * is_solo for amplitude, is_solo in levels],
            "rest": [amplitude * (not is_solo) for amplitude, is_solo in levels],
        }
        if self.faders.pans:
            stems = self._by_position(stems, mixes, read, warn)
            mixes["solo"] = [1.0] * len(stems.plan.names)
        remix = BlendRenderer(stems, {"remix": mixes["solo"]})
        remix.plan = replace(remix.plan, scene=Scene(()), settings=self.request(rate))
        return remix

    def _by_kind(self, read: Read, rate: int) -> tuple[Renderer, list[set[Part]]]:
        """With the parts that each of its stems belongs to."""
        if not self.split:
            return WholeMix(self.settings, rate, Scene((Source(0),))), [set()]
        renderer = self.split.fit(read, rate, _ignore)
        members: list[set[Part]] = []
        for index, name in enumerate(self.split.groups):
            inner = renderer.inner[index] if isinstance(renderer, NestedRenderer) else None
            if inner:
                is_lead = _near_the_strongest(inner.plan.scene)
                members += [{VOCALS, LEAD} if near else {VOCALS} for near in is_lead]
            elif name == VOCALS:
                members.append({VOCALS, LEAD} if self.split.by_position else {VOCALS})
            else:
                members.append({name, BACKING})
        return renderer, members

    def _by_position(
        self, stems: Renderer, mixes: dict[str, list[float]], read: Read, warn: Warn
    ) -> Renderer:
        """Of the kinds that are not solo, only the positions that are can be heard."""
        rate = stems.plan.rate
        scene, members = self._locate(read, rate, warn)
        whole = len(scene.sources) == 1
        positions = (WholeMix if whole else PositionRenderer)(self.settings, rate, scene)
        levels = [(self.faders.amplitude_of(one), self.faders.is_solo(one)) for one in members]
        amplitudes = {
            "solo": [amplitude for amplitude, _ in levels],
            "rest": [amplitude * is_solo for amplitude, is_solo in levels],
        }
        heard = [name for name in mixes if any(mixes[name]) and any(amplitudes[name])] or ["solo"]
        outer = BlendRenderer(stems, {name: mixes[name] for name in heard})
        inner = {name: BlendRenderer(positions, {name: amplitudes[name]}) for name in heard}
        return NestedRenderer(outer.plan, outer, inner)

    def _locate(self, read: Read, rate: int, warn: Warn) -> tuple[Scene, list[set[Part]]]:
        """The recording's scene with a source for each named pan, and the pans that mean each."""
        scene = SceneRequest.of(None, moving=True).fit(
            lambda stage: _stereo(read(stage)), rate, self.settings.backend, _ignore
        )
        found = ", ".join(source.label for source in scene.sources)
        sources, members = list(scene.sources), [set[Part]() for _ in scene.sources]
        for pan in self.faders.pans:
            distances = [_distance(source, pan) for source in scene.sources]
            if min(distances) <= _NEAR:
                members[distances.index(min(distances))].add(pan)
            else:
                warn(f"No source stands out at {pan_label(pan)}, so it may be empty: try {found}.")
                sources.append(Source(pan))
                members.append({pan})
        if len(sources) == 1:
            warn(f"All of the recording sits at {found}: to change a part of it, name a kind.")
        return replace(scene, sources=tuple(as_sources(sources)), whole=False), members


def _distance(source: Source, pan: float) -> float:
    """A source that moves is meant by any pan on its way, unless a still one is near that."""
    if not source.path:
        return abs(source.pan - pan)
    way = [point for _, point in source.path]
    return _NEAR if min(way) - _NEAR <= pan <= max(way) + _NEAR else math.inf


def _near_the_strongest(scene: Scene) -> list[bool]:
    """Reverb at a side may have more energy than the voice, but does not stand out."""
    located = [source for source in scene.sources if isinstance(source, LocatedSource)]
    strongest = max(located, key=lambda source: source.share * source.confidence)
    return [abs(source.pan - strongest.pan) <= _NEAR for source in scene.sources]


def _stereo(blocks: Iterable[Floats]) -> Iterator[Floats]:
    for block in blocks:
        if block.shape[1] == 1:
            raise AudioError(
                "The audio is mono, so its sounds have no positions: name kinds, such as vocals."
            )
        yield block


def _ignore(advice: str) -> None:
    """It would speak of stems, which the user never sees."""
