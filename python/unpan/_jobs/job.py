"""What is asked for each track."""

from dataclasses import dataclass

from unpan._analysis.request import SceneRequest
from unpan._io.excerpt import Excerpt
from unpan._io.formats import OutputFormat
from unpan._io.names import check_stem_name
from unpan._separation.recipe import Recipe


@dataclass(frozen=True)
class Job:
    recipe: Recipe
    excerpt: Excerpt
    output: OutputFormat
    overwrite: bool


def check_names(scene: SceneRequest) -> SceneRequest:
    """Refuse, before any track is opened, a source's name that no file can have."""
    given = scene.given.sources if scene.given else ()
    for name in filter(None, [*scene.names, *(source.name for source in given)]):
        check_stem_name(name)
    return scene
