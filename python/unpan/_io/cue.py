"""Cue sheets, as rippers save them: an album's tracks within one or several audio files."""

import codecs
import json
import os
import re
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path, PureWindowsPath

from unpan._base.errors import FileError
from unpan._base.text import folded
from unpan._io.paths import file_errors
from unpan._io.sniffing import has_audio_extension
from unpan._io.tags import fields
from unpan._io.tags.fields import Tags

_MOST_BYTES = 1 << 20
_FRAMES_PER_SECOND = 75
_FILE_TYPE = re.compile(
    r'(?<=")\s+\w+$|\s(WAVE?|MP3|AIFF|BINARY|MOTOROLA|FLAC|APE)$', re.IGNORECASE
)
_TRACK = re.compile(r"([0-9]{1,3})\s+(\S+)")
_INDEX = re.compile(r"([0-9]{1,2})\s+([0-9]{1,5}):([0-5]?[0-9]):([0-6]?[0-9]|7[0-4])")
# Commands that bear on burning a disc, and not on the samples in the files.
_IGNORED = ("CATALOG", "CDTEXTFILE", "FLAGS", "ISRC", "PREGAP", "POSTGAP", "ARRANGER", "MESSAGE")
_LABELS = {"TITLE": "title", "PERFORMER": "artist", "SONGWRITER": "composer"}
_LABELS |= {"COMPOSER": "composer", "GENRE": "genre"}
# An image's own tags that are not true of a track within it.
_OF_THE_WHOLE = ("title", "titlesort", "lyrics", "bpm", "initialkey", "replaygain_track_gain")
# Of several files with one name, the first of these is likeliest to be the rip itself.
_LOSSLESS = (".wav", ".flac", ".ape", ".wv", ".tta", ".tak", ".aiff", ".aif")


@dataclass(frozen=True)
class CueTrack:
    """The tracks of one file meet, so each keeps the gap that follows it, as rippers do."""

    number: int
    file: str  # as the sheet has it
    file_line: int
    line: int  # of its INDEX 01
    start: Fraction  # in seconds
    end: Fraction | None  # None: that of the file
    tags: Tags

    @property
    def name(self) -> str:
        return f"{self.number:02} {self.tags.get('title', '')}".strip()

    @property
    def is_whole_file(self) -> bool:
        return self.start == 0 and self.end is None

    def tags_over(self, of_file: Tags) -> Tags:
        dropped = () if self.is_whole_file else _OF_THE_WHOLE
        return {name: text for name, text in of_file.items() if name not in dropped} | self.tags


@dataclass(frozen=True)
class CueSheet:
    path: Path
    tracks: list[CueTrack]  # those of audio

    def track(self, number: int | None) -> CueTrack:
        numbers = [track.number for track in self.tracks]
        if number in numbers or (number is None and len(numbers) == 1):
            return self.tracks[0 if number is None else numbers.index(number)]
        raise FileError(
            f"{self.path} is a cue sheet with the tracks {numbers[0]} to {numbers[-1]}: choose one "
            "with --track N (in Python, track=N), or give it to a command that takes folders."
        )

    def find_audio(self, named: str) -> Path | None:
        """The file that is named, or else one beside the sheet with any audio extension.

        Rips are compressed, moved and renamed after their sheets are written.
        """
        exact = self.path.parent / named.replace("\\", "/")
        if os.path.isfile(exact):  # noqa: PTH113 (pathlib's raises for some names)
            return exact
        with file_errors("read", self.path.parent):
            audio = sorted(filter(has_audio_extension, self.path.parent.iterdir()))
        audio.sort(key=lambda path: path.suffix.lower() not in _LOSSLESS)
        names = [PureWindowsPath(named).stem]
        if len({one.file for one in self.tracks}) == 1:  # album.cue, or album.wav.cue
            names += [self.path.stem, Path(self.path.stem).stem]
        return next(
            (one for name in names for one in audio if folded(one.stem) == folded(name)), None
        )

    def audio_of(self, track: CueTrack) -> Path:
        if found := self.find_audio(track.file):
            return found
        problem = f"there is no file {track.file!r}, with any extension; put it beside the sheet."
        raise fault(self.path, track.file_line, problem)


def is_cue_sheet(path: Path) -> bool:
    return path.suffix.lower() == ".cue" and not path.name.startswith("._")


def read(path: Path) -> CueSheet:
    parser = _Parser(path)
    for number, line in enumerate(re.split(r"\r\n?|\n", _read_text(path)), 1):
        parser.take(number, line)
    return CueSheet(path, parser.tracks())


def fault(path: Path, line: int, problem: str) -> FileError:
    return FileError(f"{path}, line {line}: {problem}")


@dataclass
class _Entry:
    number: int
    is_audio: bool
    line: int  # of TRACK, and then of INDEX 01
    labels: list[tuple[str, str]] = field(default_factory=list)
    file: tuple[str, int] | None = None  # in which INDEX 01 lies, with the line that names it
    start: Fraction = Fraction(0)


class _Parser:
    def __init__(self, path: Path) -> None:
        self._path, self._line = path, 1
        self._album: list[tuple[str, str]] = []
        self._files: list[tuple[str, int]] = []
        self._entries: list[_Entry] = []

    def take(self, number: int, line: str) -> None:
        command, argument = _first_word(line)
        self._line = number
        labels = self._entries[-1].labels if self._entries else self._album
        if command == "FILE":
            self._files.append((_unquoted(_FILE_TYPE.sub("", argument).strip()), number))
        elif command == "TRACK":
            self._track(argument)
        elif command == "INDEX":
            self._index(argument)
        elif command == "REM":
            label, text = _first_word(argument)
            labels.append((label, _unquoted(text)))
        elif command in _LABELS:
            labels.insert(0, (_LABELS[command], _unquoted(argument)))
        elif command and command not in _IGNORED and not command.startswith((";", "//", "#")):
            raise self._fault(f"{command[:40]!r} is no command of a cue sheet; mend or delete it.")

    def tracks(self) -> list[CueTrack]:
        self._check_indexed()
        if not any(entry.is_audio for entry in self._entries):
            raise fault(
                self._path, 1, "there is no TRACK of AUDIO, so this is no album's cue sheet."
            )
        album = fields.from_labels(self._album)
        album |= {"album": album.pop("title")} if "title" in album else {}
        album |= {"albumartist": album["artist"]} if "artist" in album else {}
        album["tracktotal"] = str(sum(entry.is_audio for entry in self._entries))
        tracks = []
        for file in self._files:
            entries = [entry for entry in self._entries if entry.file == file]
            if not entries and file == self._files[0]:  # what is hidden before the first track
                entries = [_Entry(0, self._entries[0].number > 0, file[1])]
            bounds = [Fraction(0), *(entry.start for entry in entries[1:]), None]
            for entry, start, end in zip(entries, bounds, bounds[1:], strict=False):
                tags = album | fields.from_labels(entry.labels) | {"tracknumber": str(entry.number)}
                track = CueTrack(entry.number, *file, entry.line, start or Fraction(0), end, tags)
                tracks += [track] if entry.is_audio else []
        return tracks

    def _track(self, argument: str) -> None:
        self._check_indexed()
        if not (match := _TRACK.fullmatch(argument)):
            raise self._fault("a track must be given as in TRACK 01 AUDIO.")
        if not self._files:
            raise self._fault('a line such as FILE "album.flac" WAVE must come before the tracks.')
        if self._entries and int(match[1]) <= (last := self._entries[-1].number):
            raise self._fault(f"track {match[1]} follows track {last:02}; the numbers must rise.")
        kind = match[2].upper()
        if not kind.startswith(("AUDIO", "MODE", "CDI", "CDG")):
            raise self._fault(f"{match[2][:40]!r} is no type of track; write AUDIO.")
        self._entries.append(_Entry(int(match[1]), kind == "AUDIO", self._line))

    def _index(self, argument: str) -> None:
        if not (match := _INDEX.fullmatch(argument)):
            raise self._fault(
                "an index must be given as in INDEX 01 03:59:74, in minutes, seconds and frames, "
                "of which a second has 75."
            )
        if not self._entries:
            raise self._fault("a line such as TRACK 01 AUDIO must come before an index.")
        index, minutes, seconds, frames = map(int, match.groups())
        if index != 1:
            return
        entry, before = self._entries[-1], self._entries[-2:-1]
        if entry.file:
            raise self._fault(f"track {entry.number:02} has a second INDEX 01; is a TRACK missing?")
        entry.file, entry.line = self._files[-1], self._line
        entry.start = minutes * 60 + seconds + Fraction(frames, _FRAMES_PER_SECOND)
        if before and before[0].file == entry.file and entry.start <= before[0].start:
            raise self._fault(f"track {entry.number:02} must begin after the track before it.")

    def _check_indexed(self) -> None:
        if self._entries and not (last := self._entries[-1]).file:
            raise fault(self._path, last.line, f"track {last.number:02} has no INDEX 01; add one.")

    def _fault(self, problem: str) -> FileError:
        return fault(self._path, self._line, problem)


def _first_word(text: str) -> tuple[str, str]:
    """In capitals, and the rest."""
    word, rest, *_ = *text.split(maxsplit=1), "", ""
    return word.upper(), rest.strip()


def _unquoted(text: str) -> str:
    """Quotation marks within a title are not escaped."""
    return text[1:].removesuffix('"') if text.startswith('"') else text


def _read_text(path: Path) -> str:
    with file_errors("read", path), path.open("rb") as file:
        data = file.read(_MOST_BYTES + 1)
    if len(data) > _MOST_BYTES:
        raise FileError(f"{path} is larger than 1 MiB, so it is no cue sheet.")
    try:  # byte-order marks tell the encoding, and without one so do the zeros of UTF-16
        text = data.decode(json.detect_encoding(data))
    except UnicodeDecodeError:
        text = data.removeprefix(codecs.BOM_UTF8).decode(fields.LEGACY_ENCODING, "replace")
    return re.sub("[\0\x1a\ufeff]", "", text)  # some programs end a file with Ctrl-Z, or zeros
