"""What the core's search found, in Python's terms."""

from dataclasses import dataclass, replace

from unpan import _core
from unpan._analysis.located import LocatedSource, located
from unpan._analysis.scene import Scene
from unpan._base.alignment import Alignment
from unpan._base.source import Source


@dataclass(frozen=True)
class Survey:
    """A scene, and the evidence for it."""

    rate: int
    histograms: _core.Histograms  # with the offset undone
    state: str  # of the channels, as the core names it
    sources: list[LocatedSource]  # those that stand out, without the scene's side stems
    scene: Scene
    detected: Alignment  # the part of the scene's that the caller did not give

    @classmethod
    def of(cls, found: _core.Survey, request: _core.SceneRequest) -> "Survey":
        sources = list(map(located, found.finding.sources))
        scene = Scene.of(found.scene)
        state = found.finding.state
        if not sources:  # those of silence were not located
            scene = replace(scene, sources=tuple(Source(one.pan) for one in scene.sources))
        offset = scene.alignment.offset if request.offset is None else 0
        detected = Alignment(offset, state == "inverted")
        return cls(found.scene.rate, found.histograms, state, sources, scene, detected)

    @property
    def located_scene(self) -> Scene:
        """The scene as `locate` reports it."""
        return replace(self.scene, sources=tuple(self.sources), whole=False)
