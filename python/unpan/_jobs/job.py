"""What is asked for each track, checked before any is opened."""

from collections.abc import Iterable, Sequence
from dataclasses import astuple, dataclass
from typing import Any

from unpan._base.source import Source, SourceLike
from unpan._io.excerpt import Excerpt, Time
from unpan._io.formats import Bits, OutputFormat
from unpan._io.names import check_stem_name
from unpan._separation.request import check_request
from unpan._separation.settings import Settings


@dataclass(frozen=True)
class Job:
    sources: list[Source] | int | None
    max_delay: float
    settings: Settings
    excerpt: Excerpt
    output: OutputFormat
    overwrite: bool
    # For the sources that will be found, from left to right.
    names: Sequence[str | None] = ()

    def __post_init__(self) -> None:
        given = self.sources if isinstance(self.sources, list) else []
        for name in filter(None, [*self.names, *(source.name for source in given)]):
            check_stem_name(name)

    @classmethod
    def of(
        cls,
        sources: Iterable[SourceLike] | int | None,
        *,
        max_delay: float = 0,
        start: Time | None = None,
        duration: Time | None = None,
        channels: Sequence[int] | None = None,
        format: str = "wav",
        bits: Bits | None = None,
        overwrite: bool = False,
        **settings: Any,
    ) -> "Job":
        """From the arguments of `separate_file`."""
        return cls(
            check_request(sources, max_delay),
            max_delay,
            Settings(**settings),
            Excerpt(start, duration, channels),
            OutputFormat(format, bits),
            overwrite,
        )

    def request(self) -> dict[str, Any]:
        """All that bears on the output, but for the excerpt, which the recording knows."""
        sources = self.sources
        return {
            "sources": (
                [(one.pan, one.delay, one.name) for one in sources]
                if isinstance(sources, list)
                else sources
            ),
            "names": self.names,
            "max_delay": float(self.max_delay),
            "settings": self.settings.to_json(),
            "output": astuple(self.output),
        }
