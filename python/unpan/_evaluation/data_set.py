"""A data set in MUSDB18's layout: a folder of stems, or a .stem.mp4, for each track."""

import os
from collections.abc import Iterator
from pathlib import Path

from unpan._base.errors import FileError
from unpan._base.names import folded
from unpan._base.reports import Warn
from unpan._evaluation.folders import MIXTURES, is_stem_file, listed
from unpan._io.sniffing import is_audio

# A track's path within its data set, as far as that names it.
_Key = tuple[str, ...]


def match_tracks(references: Path, estimates: Path, warn: Warn) -> dict[str, tuple[Path, Path]]:
    """Each track's references and estimates. Empty if `references` holds one track's stems."""
    true = {_key(path, references): path for path in _tracks(references)}
    if not true or references in true.values():
        return {}
    estimated = {_key(path, estimates): path for path in _tracks(estimates)}
    matched = {}
    for key, path in true.items():
        # Either tree may have more folders above the track's, such as "test".
        partners = [one for one in estimated if (one or len(true) == 1) and _end_alike(one, key)]
        if len(partners := [key] if key in partners else partners) > 1:
            folders = " and ".join(str(estimated[one]) for one in partners[:2])
            raise FileError(f"Both {folders} have stems of {path}: name one folder of estimates.")
        if partners:
            matched["/".join(key)] = path, estimated[partners[0]]
    if not matched:
        raise FileError(
            f"No track of {references} ({listed(map('/'.join, true))}) has a folder of stems "
            f"in {estimates}: name each folder as its track."
        )
    if missing := ["/".join(key) for key in true if "/".join(key) not in matched]:
        warn(f"{len(missing)} of the tracks have no stems in {estimates}: {listed(missing)}.")
    return matched


def _tracks(root: Path) -> Iterator[Path]:
    """Stem files, and folders that hold other audio. Nothing lies within a track."""
    seen = set()
    for home, folders, names in os.walk(root, followlinks=True):
        paths = [Path(home, name) for name in sorted(names)]
        is_loop = os.path.realpath(home) in seen
        seen.add(os.path.realpath(home))
        folders[:] = sorted(name for name in folders if not name.startswith(".") and not is_loop)
        if any(is_audio(path) and not is_stem_file(path) for path in paths):
            folders.clear()
            yield Path(home)
        elif not is_loop:
            yield from filter(is_stem_file, paths)


def _key(path: Path, root: Path) -> _Key:
    """`unpan split` puts the stems of Song/mixture.wav in Song/mixture."""
    parts = [
        part.removesuffix(".mp4").removesuffix(".stem") for part in path.relative_to(root).parts
    ]
    return tuple(parts[:-1] if parts and folded(parts[-1]) in MIXTURES else parts)


def _end_alike(one: _Key, other: _Key) -> bool:
    return all(folded(a) == folded(b) for a, b in zip(one[::-1], other[::-1], strict=False))
