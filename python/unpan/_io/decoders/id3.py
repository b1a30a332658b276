"""Title, artist and album in ID3 tags.

libsndfile overlooks them in WAV and AIFF, and writes text other than Latin-1 to MP3 wrongly.
"""

import io
from typing import BinaryIO

from unpan._io.decoders.base import TAG_NAMES, Tags

_HEADER = 10
_FRAMES = dict(zip((b"TIT2", b"TPE1", b"TALB"), TAG_NAMES, strict=True))
_OLD_FRAMES = dict(zip((b"TT2", b"TP1", b"TAL"), TAG_NAMES, strict=True))
_ENCODINGS = {b"\0": "latin-1", b"\1": "utf-16", b"\2": "utf-16-be", b"\3": "utf-8"}
_UNSYNCHRONISED, _EXTENDED, _FOOTER = 0x80, 0x40, 0x10
_MOST_BYTES = 1 << 24


def skip(file: BinaryIO, offset: int) -> int:
    """Move past the version 2 tags that stand at `offset`, if any, and say where that is."""
    file.seek(offset)
    while _is_header(header := file.read(_HEADER)):
        offset += _HEADER * (2 if header[5] & _FOOTER else 1) + _from_septets(header[6:])
        file.seek(offset)
    return file.seek(offset)


def read(file: BinaryIO, offset: int) -> Tags:
    """The version 2 tag at `offset`, or nothing."""
    file.seek(offset)
    if not _is_header(header := file.read(_HEADER)):
        return {}
    version, flags = header[3], header[5]
    body = file.read(min(_from_septets(header[6:]), _MOST_BYTES))
    if flags & _UNSYNCHRONISED and version < 4:
        body = body.replace(b"\xff\0", b"\xff")
    if flags & _EXTENDED:
        body = body[_from_septets(body[:4]) + 4 * (version < 4) :]
    return _read_frames(io.BytesIO(body), version)


def read_version_1(file: BinaryIO) -> Tags:
    file.seek(max(0, file.seek(0, io.SEEK_END) - 128))
    if file.read(3) != b"TAG":
        return {}
    tags = {name: _text(b"\0" + file.read(30).partition(b"\0")[0]) for name in TAG_NAMES}
    return {name: text for name, text in tags.items() if text}


def encode(tags: Tags) -> bytes:
    """A version 2.3 tag, which more players read than 2.4."""
    body = b""
    for frame, name in _FRAMES.items():
        if name in tags:
            text = b"\1" + tags[name].encode("utf-16")
            body += frame + len(text).to_bytes(4, "big") + b"\0\0" + text
    return b"ID3\3\0\0" + bytes(len(body) >> shift & 0x7F for shift in (21, 14, 7, 0)) + body


def _read_frames(body: BinaryIO, version: int) -> Tags:
    names, width = (_OLD_FRAMES, 3) if version == 2 else (_FRAMES, 4)
    tags = {}
    while (frame := body.read(width)).isalnum():
        size = body.read(width)
        flags = int.from_bytes(body.read(0 if version == 2 else 2), "big")
        data = body.read(_from_septets(size) if version == 4 else int.from_bytes(size, "big"))
        if version == 4:  # unsynchronised frame by frame, perhaps behind its plain length
            data = (data.replace(b"\xff\0", b"\xff") if flags & 2 else data)[4 * (flags & 1) :]
        if frame in names and not flags & 0xFC and (text := _text(data)):
            tags[names[frame]] = text
    return tags


def _text(data: bytes) -> str:
    text = data[1:].decode(_ENCODINGS.get(data[:1], "latin-1"), "ignore")
    return "; ".join(filter(None, text.replace("\ufeff", "").split("\0"))).strip()


def _is_header(header: bytes) -> bool:
    return len(header) == _HEADER and header[:3] == b"ID3" and header[3] in (2, 3, 4)


def _from_septets(data: bytes) -> int:
    return sum((byte & 0x7F) << 7 * place for place, byte in enumerate(reversed(data)))
