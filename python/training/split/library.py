"""The material to train on, sorted by what it holds, with a part held out for validation."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from pathlib import Path
from zlib import crc32

from training.split.midi import Piece, read_pieces
from training.split.recording import SUFFIXES, Recording
from unpan._base.errors import FileError

BACKING = "backing"  # any instruments together: all that is known is that nobody sings

# What a word in a track's name says that it holds, unless the word is itself a kind.
_WORDS = {
    "vocals": {"vocals", "vocal", "vox", "bgvox", "voice"},
    "drums": {"drums", "beat", "break", "breakbeat", "hats", "kick", "snare", "percussion"},
    "bass": {"bass"},
    "other": {"other", "guitar", "piano", "keys", "organ", "strings", "synth", "pad", "melody"},
    BACKING: {"backing", "accompaniment"},
}
_UNRELATED = ("singing", "speech", BACKING)  # folders of recordings that do not play together
_PARTS = ("shouts", "vowels", "guitar", "bass", "samples", "impulses")  # likewise, within "parts"
_HELD_OUT_SORTS = ("songs", "guitar", "pieces", "grooves", *_UNRELATED)
_HELD_OUT = 12  # one singer, song or piece in so many

Song = list[tuple[str, Recording]]  # tracks that play together, each with its kind


@dataclass
class Library:
    """What mixtures are made of. docs/split-training.md describes each sort."""

    songs: list[Song] = field(default_factory=list)
    singing: list[Recording] = field(default_factory=list)
    speech: list[Recording] = field(default_factory=list)
    backing: list[Recording] = field(default_factory=list)
    shouts: list[Recording] = field(default_factory=list)
    vowels: list[Recording] = field(default_factory=list)
    guitar: list[Recording] = field(default_factory=list)
    bass: list[Recording] = field(default_factory=list)
    samples: list[Recording] = field(default_factory=list)
    impulses: list[Recording] = field(default_factory=list)
    hits: list[Recording] = field(default_factory=list)
    pieces: list[Piece] = field(default_factory=list)
    grooves: list[Piece] = field(default_factory=list)

    def contents(self) -> Iterator[tuple[str, str, int]]:
        """The sort, name and length of each item: what it is, wherever it is kept."""
        for sort, items in vars(self).items():
            for item in items:
                if isinstance(item, Piece):
                    yield sort, item.name, len(item.data)
                    continue
                for kind, recording in item if isinstance(item, list) else [(sort, item)]:
                    yield kind, recording.path.name, recording.length


def read_libraries(
    folders: Sequence[Path],
    kinds: Sequence[str],
    midi: Sequence[Path] = (),
    hits: Sequence[Path] = (),
) -> tuple[Library, Library]:
    """What to train on, and what to validate on: other singers and songs, if there are enough."""
    found = Library()
    songs: dict[Path, Song] = {}
    midi = list(midi)
    for path in _files(folders):
        sort, is_part = path.parent.name, path.parent.parent.name == "parts"
        if path.suffix.lower() not in SUFFIXES:
            midi += [path] * (is_part and sort == "midi" and path.suffix != ".tsv")
        elif sort in _UNRELATED or (is_part and sort in _PARTS):
            getattr(found, sort).append(Recording.open(path))
        elif kind := _kind(path, kinds):
            songs.setdefault(path.parent, []).append((kind, Recording.open(path)))
    found.songs = list(songs.values())
    found.hits = [Recording.open(path) for path in _files(hits) if path.suffix in SUFFIXES]
    for piece in (piece for path in midi for piece in read_pieces(path)):
        (found.grooves if piece.is_groove else found.pieces).append(piece)
    if "vocals" not in kinds:
        found.singing, found.speech, found.backing = [], [], []
    if not (found.songs or found.backing):
        raise FileError(
            f"There are no songs under {', '.join(map(str, folders))}: give each song a folder "
            f"with {', '.join(f'{kind}.wav' for kind in kinds)}, as MUSDB18 does."
        )
    return _hold_out(found)


def _files(folders: Sequence[Path]) -> Iterator[Path]:
    paths = (path for folder in folders for path in sorted(folder.rglob("*")))
    return (path for path in paths if path.is_file() and not path.name.startswith("."))


def _hold_out(found: Library) -> tuple[Library, Library]:
    training, validation = Library(**vars(found)), Library(**vars(found))
    for sort in _HELD_OUT_SORTS:
        items = getattr(found, sort)
        groups, held = sorted({_group(item) for item in items}), set()
        # Singers come from collections that differ greatly, and each has a share held out.
        for _, members in groupby(groups, _collection if sort == "singing" else bool):
            shuffled = sorted(members, key=lambda name: crc32(name.encode()))
            held |= set(shuffled[: (len(shuffled) + _HELD_OUT // 2) // _HELD_OUT])
        setattr(training, sort, [item for item in items if _group(item) not in held])
        setattr(validation, sort, [item for item in items if _group(item) in held] or items)
    return training, validation


def _group(item: Song | Recording | Piece) -> str:
    """A song's name, or a file's without the number that tells one singer's takes apart."""
    if isinstance(item, Recording):
        return re.sub(r"([-_]\d+)+$", "", item.path.stem)
    return item.name if isinstance(item, Piece) else item[0][1].path.parent.name


def _collection(singer: str) -> str:
    """The first word of a name, if it is long enough to be a title."""
    word = re.split("[-_ ]", singer)[0]
    return word if len(word) > 5 else ""


def _kind(path: Path, kinds: Sequence[str]) -> str | None:
    """None for a name of no kind, such as mixture, or of two."""
    words = set(re.findall("[a-z]+", path.stem.lower()))
    if path.stem.lower() in kinds:
        return path.stem.lower()
    found = [kind for kind in kinds if kind in words and kind not in _WORDS]
    found = found or [kind for kind, known in _WORDS.items() if words & known]
    if "bass" in words and "guitar" in words:
        return "bass"
    return found[0] if len(found) == 1 else None
