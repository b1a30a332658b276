"""Composed music and drummers' performances, from Standard MIDI Files."""

import io
import struct
import tarfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from training.split.recording import unreadable
from unpan._base.extras import require

DRUMS = -1  # in place of a program

_MAGIC = b"MThd"
_DRUM_CHANNEL = 9
_LONGEST_NOTE = 8  # seconds, for a note that is never released


class Note(NamedTuple):
    start: float  # in seconds; it may have begun before the take
    duration: float
    key: int
    velocity: float  # from 0 to 1


@dataclass(frozen=True)
class Piece:
    """A MIDI file. It is parsed when it is first played."""

    name: str
    data: bytes = field(repr=False)

    @property
    def is_groove(self) -> bool:
        """Whether it is a drummer's alone, as the names of Groove MIDI's files say."""
        return "drummer" in self.name

    @property
    def parts(self) -> list[tuple[int, list[Note]]]:
        """The General MIDI program and the notes of each player."""
        return _parse(self)[0]

    @property
    def beat(self) -> float:
        """In seconds, at the last tempo."""
        return _parse(self)[1]

    @property
    def seconds(self) -> float:
        return max((notes[-1].start for _, notes in self.parts), default=0)


def read_pieces(path: Path) -> list[Piece]:
    """From a MIDI file, a tar archive of them, or a Doom WAD file. Fills are left out."""
    data = path.read_bytes()
    try:
        if data.startswith(_MAGIC):
            files = [(f"{path.parent.name}/{path.name}", data)]
        else:
            files = list(_lumps(data) if data[1:4] == b"WAD" else _members(data))
    except (tarfile.TarError, struct.error) as error:
        raise unreadable(path, "it is not a MIDI file, a tar archive or a WAD file") from error
    pieces = [Piece(name, data) for name, data in files if data.startswith(_MAGIC)]
    return [piece for piece in pieces if not (piece.is_groove and "_fill_" in piece.name)]


def _members(archive: bytes) -> Iterator[tuple[str, bytes]]:
    with tarfile.open(fileobj=io.BytesIO(archive)) as tar:
        for member in tar:
            if file := tar.extractfile(member):
                yield member.name, file.read()


def _lumps(wad: bytes) -> Iterator[tuple[str, bytes]]:
    count, directory = struct.unpack_from("<2i", wad, 4)
    for start, size, name in struct.iter_unpack("<2i8s", wad[directory : directory + 16 * count]):
        if name.startswith(b"D_"):
            yield name.rstrip(b"\0").decode("latin-1"), wad[start : start + size]


@lru_cache(maxsize=1024)
def _parse(piece: Piece) -> tuple[list[tuple[int, list[Note]]], float]:
    mido = require("mido", "synthesis", "Reading MIDI files")
    try:
        messages = list(mido.MidiFile(file=io.BytesIO(piece.data), clip=True))
    except (OSError, EOFError, ValueError, TypeError, mido.KeySignatureError) as error:
        raise unreadable(Path(piece.name), error) from error
    players: dict[tuple[int, int], list[Note]] = {}
    sounding: dict[tuple[int, int], tuple[list[Note], int]] = {}
    programs, now, beat = [0] * 16, 0.0, 0.5
    for message in messages:
        now += message.time
        if message.type == "set_tempo":
            beat = message.tempo / 1e6
        elif message.type == "program_change":
            programs[message.channel] = message.program
        elif message.type in ("note_on", "note_off"):
            channel, key = message.channel, message.note
            if (channel, key) in sounding:
                notes, at = sounding.pop((channel, key))
                notes[at] = notes[at]._replace(duration=now - notes[at].start)
            if message.type == "note_on" and message.velocity:
                program = DRUMS if channel == _DRUM_CHANNEL else programs[channel]
                notes = players.setdefault((channel, program), [])
                sounding[channel, key] = notes, len(notes)
                notes.append(Note(now, _LONGEST_NOTE, key, message.velocity / 127))
    return [(program, notes) for (_, program), notes in players.items()], beat
