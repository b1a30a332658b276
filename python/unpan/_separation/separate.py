"""The recipe of `separate`: a stem for each position."""

from dataclasses import dataclass
from typing import Any

from unpan._analysis.scene import Read, SceneRequest
from unpan._base.reports import Warn
from unpan._separation.by_position import PositionRenderer
from unpan._separation.recipe import Recipe
from unpan._separation.renderer import Renderer
from unpan._separation.resynthesised import ResynthesisRenderer
from unpan._separation.settings import Settings


@dataclass(frozen=True)
class SeparateRecipe(Recipe):
    name = "sources"

    scene: SceneRequest
    settings: Settings

    @property
    def threads(self) -> int | None:
        return self.settings.threads

    def check(self, rate: int, length: int) -> None:
        self.settings.check_length(length, rate)

    def request(self, rate: int) -> dict[str, Any]:
        sources = self.scene.sources
        return {
            "sources": (
                [(one.pan, one.delay, one.name) for one in sources]
                if isinstance(sources, list)
                else sources
            ),
            "names": self.scene.names,
            "max_delay": float(self.scene.max_delay),
            "settings": self.settings.to_json(),
        }

    def fit(self, read: Read, rate: int, warn: Warn) -> Renderer:
        scene = self.scene.fit(read, rate, self.settings.backend, warn)
        if self.settings.resynthesis:
            return ResynthesisRenderer(self.settings.resynthesis, self.settings, rate, scene)
        return PositionRenderer(self.settings, rate, scene)
