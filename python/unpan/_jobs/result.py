"""What became of one track."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from unpan._base.source import Source


@dataclass(frozen=True)
class TrackResult:
    """What `separate_file` or `separate_files` did with one file.

    Attributes:
        path: the input.
        folder: where its stems are, or would have been.
        status: "done"; "skipped" if the same work was there already; or "failed".
        sources: those given or found, in the order of their stems.
        files: the stems, any residual, and last sources.json.
        gain_db: by how much all the stems were lowered so as not to clip; otherwise 0.
        warnings: each a sentence on why the result may disappoint.
        error: the cause of a failure, as a sentence.

    >>> TrackResult(Path("song.flac"), Path("separated/song"), "skipped").error is None
    True
    """

    path: Path
    folder: Path
    status: Literal["done", "skipped", "failed"]
    sources: tuple[Source, ...] = ()
    files: tuple[Path, ...] = ()
    gain_db: float = 0.0
    warnings: tuple[str, ...] = ()
    error: str | None = None
