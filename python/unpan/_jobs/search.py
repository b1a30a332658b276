"""Find the tracks of a library."""

import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from unpan._base.errors import FileError
from unpan._io import cue
from unpan._io.excerpt import Excerpt
from unpan._io.names import as_folder_name, from_text
from unpan._io.paths import entries_of
from unpan._io.sniffing import is_audio
from unpan._io.staging import is_unfinished
from unpan._jobs import manifest

# Not what follows the dot in "02. Outro" or "Vol.2".
_EXTENSION = re.compile(r"\.(?!\d+$)\w+")
_NOT_SEARCHED = (".AppleDouble", manifest.RECORDS)


@dataclass(frozen=True)
class Track:
    """An input, and where its output goes."""

    path: Path
    folder: Path
    name: str = ""  # the input's, less its extension
    number: int | None = None  # within the cue sheet that `path` is
    problem: str | None = None  # why a folder or a cue sheet gave no tracks
    # Its files' names under `folder`, if a template gives them, and then its manifest's folder.
    pattern: str | None = None
    records: str = ""
    inputs: tuple[Path, ...] = field(default=(), compare=False)  # that its files could land on

    @classmethod
    def of(cls, path: Path, home: Path) -> "Track":
        return cls(path, home / track_name(path), track_name(path))

    def excerpt(self, asked: Excerpt) -> Excerpt:
        """The same, of this track of a cue sheet."""
        if self.number is None:
            return asked
        return Excerpt(asked.start, asked.duration, asked.channels, self.number)


def search(paths: Sequence[Path], out: Path) -> list[Track]:
    """Each track once, in order. A lone folder is mirrored in `out`, several under their names."""
    found: dict[tuple[Path, int | None], Track] = {}
    for given in paths:
        if os.path.isdir(given):  # noqa: PTH112 (pathlib's raises for want of permission)
            home = out if len(paths) == 1 else out / absolute(given).name
            nothing = f"{given} holds no audio files, other than any that unpan wrote."
            tracks = list(_Walk(out).search(given, home, ()))
            tracks = tracks or [Track(given, home, problem=nothing)]
        elif cue.is_cue_sheet(given):
            tracks = _tracks_of_sheet(given, out)
        else:
            tracks = [Track.of(given, out)]
        for track in tracks:
            found.setdefault((absolute(track.path), track.number), track)
    return list(found.values())


def track_name(path: Path) -> str:
    name = path.stem if _EXTENSION.fullmatch(path.suffix) else path.name
    return as_folder_name(name if name.strip(".") else f"_{path.name}")


def absolute(path: Path) -> Path:
    return Path(os.path.abspath(path))  # noqa: PTH100 (drops ".." but follows no link)


def _tracks_of_sheet(path: Path, home: Path) -> list[Track]:
    try:
        return [_cue_track(path, track, home) for track in cue.read(path).tracks]
    except FileError as error:
        return [Track(path, home / track_name(path), problem=str(error))]


def _cue_track(path: Path, track: cue.CueTrack, home: Path) -> Track:
    name = from_text(track.name)
    return Track(path, home / track_name(path) / name, name, track.number)


class _Walk:
    """It passes over the output folder, and over all else that unpan wrote."""

    def __init__(self, out: Path) -> None:
        self._out = Path(os.path.realpath(out))
        self._ours: set[Path] = set()

    def search(self, folder: Path, home: Path, above: tuple[Path, ...]) -> Iterator[Track]:
        try:
            real = folder.resolve()
            if real in above or (above and (real == self._out or _holds_stems(folder))):
                return
            entries = {entry: entry.is_dir() for entry in entries_of(folder)}
        except OSError as error:
            yield Track(folder, home, problem=f"Cannot search {folder}: {error.strerror}.")
            return
        names = manifest.written_in(folder)
        if above or real == self._out:  # whoever names a folder of remixes means them as tracks
            names |= manifest.written_under(folder)
        self._ours.update(folder / name for name in names)
        sheets, images = _sheets([one for one in entries if cue.is_cue_sheet(one)], home)
        for entry, is_folder in entries.items():
            if entry in sheets:
                yield from sheets[entry]
            elif is_folder:
                if not is_unfinished(entry.name) and entry.name not in _NOT_SEARCHED:
                    yield from self.search(entry, home / entry.name, (*above, real))
            elif entry not in self._ours and entry not in images and is_audio(entry):
                yield Track.of(entry, home)


def _holds_stems(folder: Path) -> bool:
    """Whether unpan made it for a track, so that even its renamed files are no tracks."""
    return any(
        (folder.name.startswith(track_name(Path(name))) or cue.is_cue_sheet(Path(name)))
        and not os.path.lexists(folder / name)
        for name in manifest.inputs_of(folder)
    )


def _sheets(paths: list[Path], home: Path) -> tuple[dict[Path, list[Track]], set[Path]]:
    """The tracks of each sheet in a folder, and the files that they take the place of.

    Many sheets outlive their image, repeat another, or list files that are tracks by themselves.
    """
    tracks: dict[Path, list[Track]] = {}
    images: set[Path] = set()
    for path in filter(Path.is_file, paths):
        try:
            sheet = cue.read(path)
            files = {one: sheet.find_audio(one) for one in {t.file for t in sheet.tracks}}
        except FileError:
            tracks[path] = _tracks_of_sheet(path, home)
            continue
        parts = [one for one in sheet.tracks if not one.is_whole_file]
        parts = [one for one in parts if files[one.file] and files[one.file] not in images]
        tracks[path] = [_cue_track(path, one, home) for one in parts]
        images.update(filter(None, (files[one.file] for one in parts)))
    return tracks, images
