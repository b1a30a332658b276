"""What the core's search found, in Python's terms."""

from dataclasses import dataclass, replace

from unpan import _core
from unpan._analysis.located import LocatedSource, located
from unpan._analysis.scene import Scene
from unpan._base.alignment import Alignment
from unpan._base.source import Source, later


@dataclass(frozen=True)
class Survey:
    """A scene, and the evidence for it."""

    rate: int
    histograms: _core.Histograms  # with the offset undone
    state: str  # of the channels, as the core names it
    sources: list[LocatedSource]  # those that stand out, without the scene's side stems
    scene: Scene
    detected: Alignment  # the part of the scene's that the caller did not give
    seems_a_room: bool  # these two say that another request would suit the recording better
    seems_to_move: bool

    @classmethod
    def of(cls, found: _core.Survey, request: _core.SceneRequest, start: float) -> "Survey":
        """`start` is the time in seconds at which the audio that was searched began."""
        scene = Scene.of(found.scene)
        scene = replace(scene, sources=tuple(later(source, start) for source in scene.sources))
        sources = [later(located(source), start) for source in found.located]
        if not sources:  # those of silence were not located
            scene = replace(scene, sources=tuple(Source(one.pan) for one in scene.sources))
        detected = Alignment(
            scene.alignment.offset if request.offset is None else 0,
            scene.alignment.inverted and request.inverted is None,
        )
        hints = found.seems_a_room, found.seems_to_move
        return cls(
            found.scene.rate, found.histograms, found.state, sources, scene, detected, *hints
        )

    @property
    def located_scene(self) -> Scene:
        """The scene as `locate` reports it."""
        return replace(self.scene, sources=tuple(self.sources), whole=False)
