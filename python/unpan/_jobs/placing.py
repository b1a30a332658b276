"""Give each track output of its own, which it keeps from one run to the next."""

import hashlib
import json
import os
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import count
from pathlib import Path

from unpan._base.errors import UnpanError
from unpan._base.names import first_free, folded
from unpan._io.reading import read_tags
from unpan._io.tags.fields import COVER, Tags
from unpan._jobs import manifest
from unpan._jobs.job import Job
from unpan._jobs.naming import STEM, NameTemplate
from unpan._jobs.search import Track, absolute, search


def find_tracks(paths: Sequence[Path], out: Path, job: Job | None = None) -> list[Track]:
    tracks = search(paths, out)
    if job and job.excerpt.track:
        tracks = _with_number(tracks, job.excerpt.track)
    tracks = _under_own_parts(tracks)
    if job and (job.name or job.recipe.makes_mix):
        tracks = _by_template(tracks, out, job.name or NameTemplate("{track}"), job)
    else:
        tracks = _in_folders(tracks)
    return _with_inputs_in_the_way(tracks)


def _with_number(tracks: list[Track], number: int) -> list[Track]:
    """One track of each cue sheet. A sheet that lacks it says so when it is opened."""
    chosen: dict[Path, Track] = {}
    for track in tracks:
        if track.number in (None, number):
            chosen[track.path] = track
        chosen.setdefault(track.path, replace(track, number=number))
    return list(chosen.values())


def _under_own_parts(tracks: list[Track]) -> list[Track]:
    """Tell tracks of one name apart by the part of their folders that they do not share."""
    rivals: dict[str, list[Path]] = {}

    def place(track: Track) -> Path:
        return track.folder if track.number is None else track.folder.parent

    for track in tracks:
        rivals.setdefault(folded(place(track)), []).append(absolute(track.path.parent))
    apart = []
    for track in tracks:
        home, own = place(track).parent, _own_part(track, rivals[folded(place(track))])
        apart.append(replace(track, folder=home / own / track.folder.relative_to(home)))
    return apart


def _own_part(track: Track, rivals: list[Path]) -> Path:
    folder = absolute(track.path.parent)
    try:
        return folder.relative_to(os.path.commonpath(rivals))
    except ValueError:  # they lie on different drives, whose names then tell them apart
        return Path(*re.findall(r"[^\\:?]+", folder.drive), *folder.parts[1:])


def _in_folders(tracks: list[Track]) -> list[Track]:
    """Tracks that still clash are told apart by their extensions, else by a number."""
    # Nor may stems land among other tracks' folders, or on other tracks.
    parents = {folded(parent) for track in tracks for parent in track.folder.parents}
    inputs = Counter(folded(absolute(track.path.parent)) for track in tracks)
    claims = Counter(folded(track.folder) for track in tracks)
    earlier = {track: _earlier_folder(track) for track in tracks}
    taken = parents | set(claims) | set(map(folded, filter(None, earlier.values())))
    apart = []
    for track in tracks:
        folder, place = track.folder, folded(absolute(track.folder))
        others_there = inputs[place] - (place == folded(absolute(track.path.parent)))
        if kept := earlier[track]:
            folder = kept
        elif claims[folded(folder)] > 1 or folded(folder) in parents or others_there:
            folder = Path(first_free(_with_extension(track), taken))
        taken.add(folded(folder))
        apart.append(replace(track, folder=folder))
    return apart


def _with_extension(track: Track) -> str:
    extension = track.path.name.removeprefix(track.name).rpartition(".")[2]
    return f"{track.folder}-{extension or 'audio'}"


def _earlier_folder(track: Track) -> Path | None:
    other = _with_extension(track)
    for folder in (track.folder, Path(other), Path(f"{other}-2"), Path(f"{other}-3")):
        if track.path.name in manifest.inputs_of(folder):
            return folder
    return None


def _by_template(tracks: list[Track], out: Path, template: NameTemplate, job: Job) -> list[Track]:
    """A template with folders lays out all of `out`. Any other keeps the input's tree."""
    # Work under other names, or in another format, can share the folder.
    variant = _digest(template.text, job.only, job.output.name)
    tags = {track: _tags(track, job) if template.has_tags else {} for track in tracks}

    def pattern(track: Track, number: int) -> str:
        home = Path() if template.has_folders else track.folder.parent.relative_to(out)
        return (home / template.pattern(track.name, tags[track], number)).as_posix()

    def records(track: Track) -> str:
        """Not by the input's name, or a search for *.wav would find the folder."""
        home = track.folder.parent.relative_to(out).as_posix()
        return f"{manifest.RECORDS}/{_digest(home, track.path.name, track.number)}/{variant}"

    workable = [track for track in tracks if not track.problem]
    patterns: dict[Track, str] = {}
    taken: set[str] = set()
    for track in workable:  # first those that have files, lest a newcomer take their names
        if written := manifest.files_in(out / records(track) / f"{job.recipe.name}.json"):
            options = (pattern(track, number) for number in range(1, len(tracks) + 10))
            kept = next((one for one in options if _matches(one, written[0], job)), None)
            if kept and folded(kept) not in taken:
                patterns[track] = kept
                taken.add(folded(kept))
    for track in (track for track in workable if track not in patterns):
        options = (pattern(track, number) for number in count(1))
        patterns[track] = next(one for one in options if folded(one) not in taken)
        taken.add(folded(patterns[track]))
    return [
        track
        if track.problem
        else replace(track, folder=out, pattern=patterns[track], records=records(track))
        for track in tracks
    ]


def _digest(*values: object) -> str:
    return hashlib.sha256(json.dumps(values).encode()).hexdigest()[:12]


def _matches(pattern: str, name: str, job: Job) -> bool:
    parts = f"{pattern}.{job.output.name}".split(STEM)
    return bool(re.fullmatch(".+".join(map(re.escape, parts)), name))


def _with_inputs_in_the_way(tracks: list[Track]) -> list[Track]:
    """Each is told only of the inputs that lie where it writes, since it may travel to a worker."""
    files: dict[Path, list[Path]] = {}
    for track in tracks:
        for home in {_real(track.path.parent), _real(track.path).parent}:
            files.setdefault(home, []).append(track.path)

    def in_the_way(track: Track) -> tuple[Path, ...]:
        before, _, after = (track.pattern or "").partition(STEM)
        home = _real(track.folder / before.rpartition("/")[0])
        homes = [one for one in files if one.is_relative_to(home)] if "/" in after else [home]
        return tuple(path for one in homes for path in files.get(one, ()))

    return [replace(track, inputs=in_the_way(track)) for track in tracks]


def _real(path: Path) -> Path:
    return Path(os.path.realpath(path))  # pathlib's raises at a loop of links


def _tags(track: Track, job: Job) -> Tags:
    try:
        tags = read_tags(track.path, track.number or job.excerpt.track)
    except UnpanError:  # which is reported when its turn comes
        return {}
    return {name: text for name, text in tags.items() if name != COVER}
