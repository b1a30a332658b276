"""What is known of a recording before it is rendered."""

from dataclasses import asdict, dataclass, field, replace
from typing import Any

from unpan import _core
from unpan._analysis.located import located
from unpan._base.alignment import Alignment
from unpan._base.arrays import Read as Read
from unpan._base.source import AnySource, Source, as_sources, native_sources


@dataclass(frozen=True)
class Scene:
    """The core's scene in a form that can be compared, pickled and named."""

    sources: tuple[Source, ...]  # where they sit once the alignment is undone
    alignment: Alignment = field(default_factory=Alignment)
    whole: bool = False  # the one source is all that there is, so its stem is the recording
    diffuse: float = 0.0  # from 0 to 1: how far the sound is from dry points

    @classmethod
    def of(cls, native: _core.Scene) -> "Scene":
        alignment = Alignment(native.alignment.offset, native.alignment.inverted)
        return cls(tuple(map(located, native.sources)), alignment, native.whole, native.diffuse)

    def native(self, rate: int) -> _core.Scene:
        scene = _core.Scene()
        scene.rate, scene.alignment = rate, self.alignment.native
        scene.sources = native_sources(self.sources)
        scene.whole, scene.diffuse = self.whole, self.diffuse
        return scene

    def findings(self) -> dict[str, Any]:
        """All but the sources, as JSON, leaving out what is as usual."""
        found = asdict(self.alignment) | {"whole": self.whole, "diffuse": self.diffuse}
        return {key: value for key, value in found.items() if value}


class SourceList(list[AnySource]):
    """A scene as callers hold it: a list of sources that they may edit, and the rest."""

    _rest: Scene

    def _frozen(self) -> Scene:
        sources = tuple(as_sources(self)) if self else ()
        # Whoever adds a source to the list wants the recording taken apart.
        return replace(self._rest, sources=sources, whole=self._rest.whole and len(self) == 1)
