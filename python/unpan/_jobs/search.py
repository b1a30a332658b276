"""Find the tracks of a library, and give each an output folder of its own."""

import os
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from unpan._base.names import first_free, folded
from unpan._io.names import as_folder_name
from unpan._io.sniffing import is_audio
from unpan._io.staging import is_unfinished
from unpan._jobs import manifest

# Not what follows the dot in "02. Outro" or "Vol.2".
_EXTENSION = re.compile(r"\.(?!\d+$)\w+")


@dataclass(frozen=True)
class Track:
    path: Path
    folder: Path
    # Why a folder gave no tracks, if `path` is such a folder.
    problem: str | None = None


def find_tracks(paths: Sequence[Path], out: Path) -> list[Track]:
    """Each file once, in order. A lone folder's tree is mirrored in `out`, several under theirs."""
    found: dict[str, Track] = {}
    for given in paths:
        if os.path.isdir(given):  # noqa: PTH112 (pathlib's raises for want of permission)
            home = out if len(paths) == 1 else out / _absolute(given).name
            tracks = list(_search(given, home, ()))
            nothing = f"{given} holds no audio files, other than any that unpan wrote."
            tracks = tracks or [Track(given, home, nothing)]
        else:
            tracks = [Track(given, out / track_name(given))]
        for track in tracks:
            found.setdefault(os.fspath(_absolute(track.path)), track)
    return _keep_apart(list(found.values()))


def track_name(path: Path) -> str:
    name = path.stem if _EXTENSION.fullmatch(path.suffix) else path.name
    return as_folder_name(name if name.strip(".") else f"_{path.name}")


def _search(folder: Path, home: Path, above: tuple[Path, ...]) -> Iterator[Track]:
    try:
        if (real := folder.resolve()) in above:  # a link that leads back up
            return
        entries = {entry: entry.is_dir() for entry in sorted(folder.iterdir())}
    except OSError as error:
        yield Track(folder, home, f"Cannot search {folder}: {error.strerror}.")
        return
    ours = manifest.written_in(folder)
    for entry, is_folder in entries.items():
        if is_folder and not is_unfinished(entry.name) and entry.name != ".AppleDouble":
            yield from _search(entry, home / entry.name, (*above, real))
        elif not is_folder and entry.name not in ours and is_audio(entry):
            yield Track(entry, home / track_name(entry))


def _keep_apart(tracks: list[Track]) -> list[Track]:
    """Tell clashing tracks apart by their folders, else their extensions, else a number."""
    rivals: dict[str, list[Path]] = {}
    for track in tracks:
        rivals.setdefault(folded(track.folder), []).append(_absolute(track.path.parent))
    folders = [
        track.folder.parent / _own_part(track, rivals[folded(track.folder)]) / track.folder.name
        for track in tracks
    ]
    # Nor may stems land among other tracks' folders, or on other tracks.
    parents = {folded(parent) for folder in folders for parent in folder.parents}
    inputs = Counter(folded(_absolute(track.path.parent)) for track in tracks)
    claims = Counter(map(folded, folders))
    taken = parents | set(claims)
    apart = []
    for track, folder in zip(tracks, folders, strict=True):
        place = folded(_absolute(folder))
        others_there = inputs[place] - (place == folded(_absolute(track.path.parent)))
        if claims[folded(folder)] > 1 or folded(folder) in parents or others_there:
            extension = track.path.name.removeprefix(track_name(track.path)).rpartition(".")[2]
            wish = f"{folder}-{extension or 'audio'}"
            folder = Path(first_free(wish, taken))
        taken.add(folded(folder))
        apart.append(Track(track.path, folder, track.problem))
    return apart


def _own_part(track: Track, rivals: list[Path]) -> Path:
    """The part of a track's folder that the folders of its rivals do not share."""
    folder = _absolute(track.path.parent)
    try:
        return folder.relative_to(os.path.commonpath(rivals))
    except ValueError:  # they lie on different drives, whose names then tell them apart
        return Path(*re.findall(r"[^\\:?]+", folder.drive), *folder.parts[1:])


def _absolute(path: Path) -> Path:
    return Path(os.path.abspath(path))  # noqa: PTH100 (drops ".." but follows no link)
