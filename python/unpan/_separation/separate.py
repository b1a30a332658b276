"""The recipe of `separate`: a stem for each position."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from unpan._analysis.channels import watch_channels
from unpan._analysis.request import SceneRequest
from unpan._base.arrays import Floats, Read
from unpan._base.reports import Warn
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

    @property
    def threads(self) -> int | None:
        return self.settings.threads

    def check(self, rate: int, length: int) -> None:
        self.scene.check(rate)
        self.settings.check_length(length, rate)

    def request(self, rate: int) -> dict[str, Any]:
        request = self.scene.describe() | {"settings": self.settings.to_json()}
        return request | self.settings.file_digests()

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
        delayed = plan.scene.alignment or any(source.delay for source in plan.scene.sources)
        stated = self.scene.search.inverted is not None
        return watch_channels(blocks, warn, any_polarity=bool(delayed or stated))
