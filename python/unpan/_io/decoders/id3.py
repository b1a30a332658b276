"""The framing of ID3 tags.

tinytag reads their text, but knows no unsynchronisation, frame flags or extended header of 2.3.
libsndfile overlooks them in WAV and AIFF, and writes text other than Latin-1 to MP3 wrongly.
"""

import io
import re
import struct
import zlib
from collections.abc import Iterable, Iterator
from typing import BinaryIO

from unpan._io.decoders import tags
from unpan._io.decoders.base import Tags

_HEADER, _VERSION_1 = 10, 128
_TEXT_FRAMES = {
    b"TIT2": "title",
    b"TPE1": "artist",
    b"TALB": "album",
    b"TRCK": "tracknumber",
    b"TCON": "genre",
}
# Version 2.3 keeps the year apart from the day and month.
_YEAR, _DAY, _DATE = b"TYER", b"TDAT", b"TDRC"
_WANTED = (*_TEXT_FRAMES, _YEAR, _DAY, _DATE)
_OLD_NAMES = dict(zip(b"TT2 TP1 TAL TRK TCO TYE TDA".split(), _WANTED, strict=False))
_UNSYNCHRONISED, _EXTENDED, _FOOTER = 0x80, 0x40, 0x10
_FRAME_OR_PADDING = re.compile(rb"[A-Z0-9]{4}|\0{1,4}\Z|\0{4}|\Z")
_MOST_BYTES, _MOST_TEXT = 1 << 24, 1 << 20

_Frame = tuple[bytes, bytes]  # its name and its content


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
    frames = list(_frames(file))
    return _interpret(frames) if frames else {}


def read_around(file: BinaryIO) -> Tags:
    """The tags that stand before and after the audio. Version 1 only fills in what others lack."""
    found: Tags = {}
    for start in trailing_tags(file):
        file.seek(start)
        if (data := file.read(_VERSION_1)).startswith(b"TAG"):
            found = _interpret([], version_1=data) | found
        found |= read(file, start)
    return found | read(file, 0)


def trailing_tags(file: BinaryIO) -> Iterator[int]:
    """Where each ID3, APE or Lyrics3 tag at the end of the file begins, from the last one back."""
    end = file.seek(0, io.SEEK_END)
    while True:
        file.seek(max(0, end - _VERSION_1))
        tail = file.read(min(end, _VERSION_1)).rjust(_VERSION_1, b"\0")
        if tail[-32:-24] == b"APETAGEX":
            size = int.from_bytes(tail[-20:-16], "little") + 32 * (tail[-9] >> 7)
        elif tail[-10:-6] == b"3DI\4":
            size = _from_septets(tail[-4:]) + 2 * _HEADER
        elif tail.endswith(b"LYRICS200") and tail[-15:-9].isdigit():
            size = int(tail[-15:-9]) + 15
        else:
            size = _VERSION_1 * tail.startswith(b"TAG")
        if not 0 < size < end:
            return
        end -= size
        yield end


def encode(tags: Tags) -> bytes:
    texts = {frame: tags.get(name) for frame, name in _TEXT_FRAMES.items()}
    if date := re.search(r"(\d{4})(?:-(\d\d)-(\d\d))?", tags.get("date", "")):
        texts |= {_YEAR: date[1], _DAY: date[2] and date[3] + date[2]}
    return _plain_tag((name, b"\1" + text.encode("utf-16")) for name, text in texts.items() if text)


def _interpret(frames: list[_Frame], version_1: bytes = bytes(_VERSION_1)) -> Tags:
    fields = tags.parse(_plain_tag(frames) + version_1)
    found = tags.from_comments(fields)
    if "track" in fields:
        found["tracknumber"] = "/".join(fields["track"][:1] + fields.get("track_total", [])[:1])
    if "year" in fields:
        date, day = max(fields["year"], key=len), fields.get("tdat", [""])[0]
        is_split = re.fullmatch(r"\d{4} \d{4}", f"{date} {day}")
        found |= tags.from_labels([("date", f"{date}-{day[2:]}-{day[:2]}" if is_split else date)])
    return found


def _plain_tag(frames: Iterable[_Frame]) -> bytes:
    """In version 2.3, which more players read than 2.4."""
    body = b"".join(struct.pack(">4sI2x", name, len(data)) + data for name, data in frames)
    return b"ID3\3\0\0" + bytes(len(body) >> shift & 0x7F for shift in (21, 14, 7, 0)) + body


def _frames(file: BinaryIO) -> Iterator[_Frame]:
    """Those that stems take over, with every transformation undone."""
    if not _is_header(header := file.read(_HEADER)):
        return
    version, flags = header[3], header[5]
    body = file.read(min(_from_septets(header[6:]), _MOST_BYTES))
    if flags & _UNSYNCHRONISED and version < 4:
        body = _resynchronise(body)
    at = _from_septets(body[:4]) + 4 * (version < 4) if flags & _EXTENDED else 0
    width, header_size = (3, 6) if version == 2 else (4, _HEADER)
    room = _MOST_TEXT
    while at + header_size < len(body) and (name := body[at : at + width]).isalnum() and room > 0:
        size_field, form = body[at + width : at + 2 * width], body[at + header_size - 1]
        at += header_size
        size = int.from_bytes(size_field, "big")
        # Sizes in 2.4 have seven bits to a byte, but iTunes has written them with eight.
        if version == 4 and max(size_field) < 0x80:
            sizes = (_from_septets(size_field), size)
            size = next((n for n in sizes if _is_boundary(body, at + n)), sizes[0])
        if (name := _OLD_NAMES.get(name, name)) in _WANTED:
            form |= 0x02 if version == 4 and flags & _UNSYNCHRONISED else 0
            if data := _unpack(body[at : at + size], version, form):
                room -= len(data)
                yield name, data
        at += size


def _is_boundary(body: bytes, at: int) -> bool:
    return at <= len(body) and bool(_FRAME_OR_PADDING.match(body, at))


def _unpack(data: bytes, version: int, form: int) -> bytes:
    """A frame's content, by its format flags. Nothing if it is encrypted or broken."""
    if version == 2:
        return data
    if version == 3:
        compressed, encrypted, grouped, has_length = (
            form & bit for bit in (0x80, 0x40, 0x20, 0x80)
        )
    else:
        compressed, encrypted, grouped, has_length = (
            form & bit for bit in (0x08, 0x04, 0x40, 0x01)
        )
        data = _resynchronise(data) if form & 0x02 else data
    data = data[bool(grouped) + 4 * bool(has_length) :]
    try:
        data = zlib.decompressobj().decompress(data, _MOST_TEXT) if compressed else data
    except zlib.error:
        return b""
    return b"" if encrypted else data


def _resynchronise(data: bytes) -> bytes:
    return data.replace(b"\xff\0", b"\xff")


def _is_header(header: bytes) -> bool:
    return len(header) == _HEADER and header[:3] == b"ID3" and header[3] in (2, 3, 4)


def _from_septets(data: bytes) -> int:
    return sum((byte & 0x7F) << 7 * place for place, byte in enumerate(reversed(data)))
