"""What became of one track."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from unpan._base.source import Source


@dataclass(frozen=True)
class TrackResult:
    """What a file function, such as `split_file` or `split_files`, did with one track.

    Attributes:
        path: the input file.
        folder: the folder of its output.
        status: "done", "failed", or "skipped" if it was already finished with the same settings.
        sources: the sources that were given or found, in the order of their stems.
        files: the paths of the stems or the mix, then of any residual, and last of any manifest.
        gain_db: the gain that was applied to all the stems to prevent clipping, or 0.
        warnings: the text of each warning about this track.
        error: the error message if it failed, and otherwise None.
        track: its number, if `path` is a cue sheet.

    >>> import pathlib, unpan
    >>> song, folder = pathlib.Path("song.flac"), pathlib.Path("separated/song")
    >>> unpan.TrackResult(song, folder, "skipped").error is None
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
    track: int | None = None
