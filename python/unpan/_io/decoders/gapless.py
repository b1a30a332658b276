"""The true length of lossy audio, which an encoder delays and pads to whole frames."""

import re
import struct
from fractions import Fraction
from typing import NamedTuple

from unpan._io import boxes
from unpan._io.tags.fields import GAPLESS, Tags

# More than any encoder adds at the end. A statement that would cut more is of some other audio.
MOST_PADDING = 8192

_ITUNES = re.compile(r"\w{8} +([0-9A-F]{8}) +[0-9A-F]{8} +([0-9A-F]{16})\b", re.IGNORECASE)


class Gapless(NamedTuple):
    delay: int
    length: int


def stated_by_itunes(tags: Tags) -> Gapless | None:
    match = _ITUNES.match(tags.get(GAPLESS, ""))
    found = Gapless(int(match[1], 16), int(match[2], 16)) if match else None
    return found if found and found.length and found.delay <= MOST_PADDING else None


def edited_length(movie: bytes, index: int) -> tuple[Fraction, Fraction] | None:
    """The seconds that an MP4 track's edit list plays, and the step to which they are rounded."""
    tracks = [content for name, content in boxes.children(movie) if name == b"trak"]
    header = boxes.find(movie, b"mvhd")
    edits = boxes.find(b"".join(tracks[index : index + 1]), b"edts", b"elst")
    steps = int.from_bytes(header[20:24] if header[:1] == b"\1" else header[12:16], "big")
    entry = struct.Struct(">Qq4x" if edits[:1] == b"\1" else ">Ii4x")
    entries = edits[8:][: len(edits[8:]) // entry.size * entry.size]
    played = sum(duration for duration, start in entry.iter_unpack(entries) if start >= 0)
    return (Fraction(played, steps), Fraction(1, steps)) if played and steps else None
