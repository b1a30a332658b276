"""Whether an audio file that unpan wrote is still as it was left."""

from pathlib import Path
from typing import Literal, NamedTuple

from unpan._base.errors import UnpanError
from unpan._io.decoders import find_decoder, ogg
from unpan._io.decoders.base import Decoder, UndecodableError
from unpan._io.decoders.signatures import identify

_FIRST_BYTES = (b"RIFF", b"RF64", b"fLaC", b"OggS", b"ID3\3", b"\xff")


class Condition(NamedTuple):
    # "broken": emptied or cut short. "foreign": something that is not audio has taken its place.
    state: Literal["whole", "broken", "foreign"]
    seconds: float = 0.0


def condition_of(path: Path) -> Condition:
    """By its headers and its end, without decoding it all."""
    with path.open("rb") as file:
        head = file.read(4).rstrip(b"\0")  # a crash may leave zeros
        kind = identify(file)
        if not kind:
            is_ours = any(head[: len(first)] == first[: len(head)] for first in _FIRST_BYTES)
            return Condition("broken" if is_ours else "foreign")
        if kind == "Ogg" and not ogg.survey(file).has_end_mark:
            return Condition("broken")
    try:
        decoder = find_decoder(path)
    except UnpanError:
        return Condition("broken")
    if decoder.is_cut or not decoder.length or (kind == "FLAC" and not _decodes_to_end(decoder)):
        return Condition("broken")
    return Condition("whole", decoder.length / decoder.rate)


def _decodes_to_end(decoder: Decoder) -> bool:
    """A FLAC file that was cut within its last frame still has every frame's header."""
    try:
        ends = [position + len(block) for position, block in decoder.decode(decoder.length - 1)]
    except UndecodableError:
        return False
    return ends[-1:] == [decoder.length]
