"""Whether an audio file that unpan wrote is still as it was left."""

from pathlib import Path
from typing import BinaryIO, Literal, NamedTuple

from unpan._base.errors import MissingExtraError, UnpanError
from unpan._io import boxes
from unpan._io.decoders import find_decoder, ogg
from unpan._io.decoders.base import Decoder, UndecodableError
from unpan._io.signatures import identify

_FIRST_BYTES = (b"RIFF", b"RF64", b"fLaC", b"OggS", b"ID3\3", b"ID3\4", b"FORM", b"\xff")


class Condition(NamedTuple):
    # "broken": emptied or cut short. "foreign": something that is not audio has taken its place.
    state: Literal["whole", "broken", "foreign"]
    seconds: float = 0.0


def condition_of(path: Path, written_size: int | None = None) -> Condition:
    """By its headers and its end, without decoding it all."""
    with path.open("rb") as file:
        head = file.read(4).rstrip(b"\0")  # a crash may leave zeros
        kind = identify(file)
        if not kind:
            is_ours = any(head[: len(first)] == first[: len(head)] for first in _FIRST_BYTES)
            return Condition("broken" if is_ours else "foreign")
        if kind == "Ogg" and not ogg.survey(file).has_end_mark:
            return Condition("broken")
        if written_size and path.stat().st_size < written_size == _declared_size(file, kind):
            return Condition("broken")  # if only in the tags that follow the audio
    try:
        decoder = find_decoder(path)
    except MissingExtraError:
        return Condition("foreign")
    except UnpanError:
        return Condition("broken")
    if decoder.is_cut or not decoder.length or (kind == "FLAC" and not _decodes_to_end(decoder)):
        return Condition("broken")
    return Condition("whole", decoder.length / decoder.rate)


def _declared_size(file: BinaryIO, kind: str) -> int | None:
    file.seek(0)
    if kind == "MP4":
        return max((box.end for box in boxes.walk(file)), default=None)
    size = file.read(8)[4:]
    return 8 + int.from_bytes(size, "big" if kind == "AIFF" else "little")


def _decodes_to_end(decoder: Decoder) -> bool:
    """A FLAC file that was cut within its last frame still has every frame's header."""
    try:
        ends = [position + len(block) for position, block in decoder.decode(decoder.length - 1)]
    except UndecodableError:
        return False
    return ends[-1:] == [decoder.length]
