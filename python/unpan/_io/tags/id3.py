"""ID3 tags, read and written.

tinytag reads their text, but knows no unsynchronisation, frame flags or extended header of 2.3.
libsndfile overlooks them in WAV and AIFF, and writes text other than Latin-1 to MP3 wrongly.
"""

import io
import re
import struct
import zlib
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import BinaryIO

from unpan._io.tags import ape, cover, fields, tiny
from unpan._io.tags.fields import FIELDS, Field, Tags

_HEADER, _VERSION_1 = 10, 128
# Version 2.3 keeps the year apart from the day and month, and cannot hold any other date.
_YEAR, _DAY, _DATE = b"TYER", b"TDAT", b"TDRC"
_OLD_DATE = re.compile(r"(\d{4})(?:-(\d\d)-(\d\d))?")
_PICTURE, _FREE_FORM, _TIMED_LYRICS = b"APIC", b"TXXX", b"SYLT"
_WITH_LANGUAGE = (b"COMM", b"USLT")
_WANTED = {field.id3 for field in FIELDS} | {
    *(_YEAR, _DAY, b"TDOR", b"TORY", _PICTURE, _FREE_FORM, _TIMED_LYRICS)
}
# Version 2.2's names.
_OLD_NAMES = {
    pair[:3]: pair[4:]
    for pair in b"""
        TT2=TIT2 TP1=TPE1 TAL=TALB TP2=TPE2 TRK=TRCK TPA=TPOS TYE=TYER TDA=TDAT TCO=TCON TCM=TCOM
        TXT=TEXT TP3=TPE3 TPB=TPUB TCR=TCOP COM=COMM ULT=USLT TLA=TLAN TT1=TIT1 TCP=TCMP TBP=TBPM
        TKE=TKEY TXX=TXXX PIC=APIC""".split()
}
_UNSYNCHRONISED, _EXTENDED, _FOOTER = 0x80, 0x40, 0x10
_FRAME_OR_PADDING = re.compile(rb"[A-Z0-9]{4}|\0{1,4}\Z|\0{4}|\Z")
_MOST_BYTES = 1 << 25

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
    for end, start in pairwise([file.seek(0, io.SEEK_END), *trailing_tags(file)]):
        file.seek(start)
        if (data := file.read(_VERSION_1)).startswith(b"TAG"):
            found = _interpret([], version_1=data) | found
        found |= ape.read(file, end) | read(file, start)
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
    """In version 2.3, which more players read than 2.4, unless the date needs that."""
    tags = fields.with_totals_joined(tags)
    frames: list[_Frame] = []
    if date := _OLD_DATE.fullmatch(tags.get("date", "")):
        del tags["date"]
        frames.append((_YEAR, b"\1" + _utf_16(date[1])))
        frames += [(_DAY, b"\1" + _utf_16(date[3] + date[2]))] if date[2] else []
    frames += (_text_frame(*one) for one in fields.present(tags))
    if picture := cover.picture_in(tags):
        kind = str(cover.media_type(picture)).encode()
        frames.append((_PICTURE, b"\0%b\0%c\0%b" % (kind, cover.FRONT, picture)))
    return _plain_tag(frames, 4 if "date" in tags else 3) if frames else b""


def _text_frame(field: Field, text: str) -> _Frame:
    if field.name == "bpm" and re.fullmatch(r"\d{1,4}\.\d*", text):
        text = str(round(float(text)))  # the frame holds an integer
    if field.id3 in _WITH_LANGUAGE:  # iTunes shows only those that claim to be English
        return field.id3, b"\1eng" + _utf_16("\0") + _utf_16(text)
    if field.id3:
        return field.id3, b"\1" + _utf_16(text)
    return _FREE_FORM, b"\1" + _utf_16(f"{field.name.upper()}\0") + _utf_16(text)


def _utf_16(text: str) -> bytes:
    return fields.encode(text, "utf-16")


def _interpret(frames: list[_Frame], version_1: bytes = bytes(_VERSION_1)) -> Tags:
    own = [frame for frame in frames if not _lists_members(frame)]
    texts, picture = tiny.parse(_plain_tag(own, 3) + version_1)
    if "year" in texts:
        date, day = max(texts["year"], key=len), texts.get("tdat", [""])[0]
        is_split = re.fullmatch(r"\d{4} \d{4}", f"{date} {day}")
        texts["year"] = [f"{date}-{day[2:]}-{day[:2]}" if is_split else date]
    return tiny.from_texts(texts) | picture


def _lists_members(frame: _Frame) -> bool:
    """tinytag would list the members of a credit, such as "A feat. B", beside the credit itself."""
    name, data = frame
    description = data[:32].translate(None, b"\0\1\2\3\xfe\xff").upper()
    return name == _FREE_FORM and description.startswith(b"ARTISTS") and b"SORT" not in description


def _plain_tag(frames: Iterable[_Frame], version: int) -> bytes:
    size = _to_septets if version == 4 else struct.Struct(">I").pack
    body = b"".join(name + size(len(data)) + bytes(2) + data for name, data in frames)
    return b"ID3" + bytes([version, 0, 0]) + _to_septets(len(body)) + body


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
    room = _MOST_BYTES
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
                is_old_picture = version == 2 and name == _PICTURE  # with a format for a media type
                yield name, data[:4] + b"\0" + data[4:] if is_old_picture else data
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
        data = zlib.decompressobj().decompress(data, _MOST_BYTES) if compressed else data
    except zlib.error:
        return b""
    return b"" if encrypted else data


def _resynchronise(data: bytes) -> bytes:
    return data.replace(b"\xff\0", b"\xff")


def _is_header(header: bytes) -> bool:
    return len(header) == _HEADER and header[:3] == b"ID3" and header[3] in (2, 3, 4)


def _to_septets(number: int) -> bytes:
    return bytes(number >> shift & 0x7F for shift in (21, 14, 7, 0))


def _from_septets(data: bytes) -> int:
    return sum((byte & 0x7F) << 7 * place for place, byte in enumerate(reversed(data)))
