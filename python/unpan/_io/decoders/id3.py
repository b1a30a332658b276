"""The framing of ID3 tags.

tinytag reads their text, but knows no unsynchronisation, frame flags or extended header of 2.3.
libsndfile writes text other than Latin-1 to MP3 wrongly.
"""

import io
import struct
from collections.abc import Iterator
from typing import BinaryIO

from unpan._io.decoders import tags
from unpan._io.decoders.base import TAG_NAMES, Tags

VERSION_1_BYTES = 128
_HEADER = 10
_FRAMES = dict(zip((b"TIT2", b"TPE1", b"TALB"), TAG_NAMES, strict=True))
_OLD_FRAMES = dict(zip((b"TT2", b"TP1", b"TAL"), _FRAMES, strict=True))
_UNSYNCHRONISED, _EXTENDED, _FOOTER = 0x80, 0x40, 0x10
_MOST_BYTES = 1 << 24


def skip(file: BinaryIO, offset: int) -> int:
    """Move past the version 2 tags that stand at `offset`, if any, and say where that is."""
    file.seek(offset)
    while _is_header(header := file.read(_HEADER)):
        offset += _HEADER * (2 if header[5] & _FOOTER else 1) + _from_septets(header[6:])
        file.seek(offset)
    return file.seek(offset)


def read(file: BinaryIO, offset: int, version_1: bytes = b"") -> Tags:
    """The version 2 tag at `offset`, if any. The last bytes of an MP3 may add to it."""
    file.seek(offset)
    return tags.read(_plain_tag(dict(_frames(file))) + version_1.rjust(VERSION_1_BYTES, b"\0"))


def encode(tags: Tags) -> bytes:
    texts = {frame: tags[name] for frame, name in _FRAMES.items() if name in tags}
    return _plain_tag({frame: b"\1" + text.encode("utf-16") for frame, text in texts.items()})


def _plain_tag(frames: dict[bytes, bytes]) -> bytes:
    """In version 2.3, which more players read than 2.4."""
    body = b"".join(struct.pack(">4sI2x", name, len(data)) + data for name, data in frames.items())
    return b"ID3\3\0\0" + bytes(len(body) >> shift & 0x7F for shift in (21, 14, 7, 0)) + body


def _frames(file: BinaryIO) -> Iterator[tuple[bytes, bytes]]:
    """The name and the content of each frame that stems take over."""
    if not _is_header(header := file.read(_HEADER)):
        return
    version, flags = header[3], header[5]
    data = file.read(min(_from_septets(header[6:]), _MOST_BYTES))
    if flags & _UNSYNCHRONISED and version < 4:
        data = data.replace(b"\xff\0", b"\xff")
    if flags & _EXTENDED:
        data = data[_from_septets(data[:4]) + 4 * (version < 4) :]
    body, width = io.BytesIO(data), 3 if version == 2 else 4
    while (name := body.read(width)).isalnum():
        size = body.read(width)
        flags = int.from_bytes(body.read(0 if version == 2 else 2), "big")
        data = body.read(_from_septets(size) if version == 4 else int.from_bytes(size, "big"))
        if version == 4:  # unsynchronised frame by frame, perhaps behind its plain length
            data = (data.replace(b"\xff\0", b"\xff") if flags & 2 else data)[4 * (flags & 1) :]
        if (name := _OLD_FRAMES.get(name, name)) in _FRAMES and not flags & 0xFC:
            yield name, data


def _is_header(header: bytes) -> bool:
    return len(header) == _HEADER and header[:3] == b"ID3" and header[3] in (2, 3, 4)


def _from_septets(data: bytes) -> int:
    return sum((byte & 0x7F) << 7 * place for place, byte in enumerate(reversed(data)))
