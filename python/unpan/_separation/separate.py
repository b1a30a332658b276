"""The recipe of `separate`: a stem for each position."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

from unpan._analysis.channels import watch_channels
from unpan._analysis.request import SceneRequest
from unpan._base.arrays import Floats, Read
from unpan._base.errors import SettingsError
from unpan._base.reports import Warn
from unpan._base.source import in_a_room
from unpan._separation.position_renderer import PositionRenderer, WholeMix
from unpan._separation.recipe import Recipe
from unpan._separation.renderer import Renderer, StemPlan
from unpan._separation.resynthesised import ResynthesisRenderer
from unpan._separation.settings import Settings


@dataclass(frozen=True)
class SeparateRecipe(Recipe):
    name = "sources"
    is_quick = True

    scene: SceneRequest
    settings: Settings

    def __post_init__(self) -> None:
        """Refuses a method that will not suit the scene, before that is sought."""
        search, method = self.scene.search, self.settings.method
        given = self.scene.given.sources if self.scene.given else ()
        room, moving = search.room or in_a_room(given), search.moving or any(s.path for s in given)
        if (room or moving) and self.settings.resynthesis:
            raise SettingsError(
                f"{self.settings.resynthesis.name} resynthesis needs sources at fixed pans: "
                "keep the mixture's phases."
            )
        method._traits.check_suits(room, moving)

    @property
    def threads(self) -> int | None:
        return self.settings.threads

    def check(self, rate: int, length: int) -> None:
        self.scene.check(rate)
        self.settings.check_length(length, rate)

    def request(self, rate: int) -> dict[str, Any]:
        request = self.scene.describe() | {"settings": self.settings.to_json()}
        return request | self.settings.file_digests()

    def from_sample(self, start: int) -> Recipe:
        search = replace(self.scene.search, start=start)
        return replace(self, scene=replace(self.scene, search=search))

    def fit(self, read: Read, rate: int, warn: Warn) -> Renderer:
        scene = self.scene.fit(read, rate, self.settings.backend, warn)
        if scene.whole:
            return WholeMix(self.settings, rate, scene)
        if self.settings.resynthesis:
            return ResynthesisRenderer(self.settings.resynthesis, self.settings, rate, scene)
        return PositionRenderer(self.settings, rate, scene)

    def watch(self, blocks: Iterable[Floats], plan: StemPlan, warn: Warn) -> Iterable[Floats]:
        if not self.scene.given:  # locating has said it all
            return blocks
        delayed = plan.scene.alignment or any(
            source.delay or source._response for source in plan.scene.sources
        )
        stated = self.scene.search.inverted is not None
        return watch_channels(blocks, warn, any_polarity=bool(delayed or stated))
