"""Where the samples of a WAV, W64, AIFF or CAF file really lie, whatever its header says."""

import io
import re
import struct
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from typing import BinaryIO

from unpan._io.decoders import speakers
from unpan._io.decoders.base import Speakers, UndecodableError
from unpan._io.decoders.pcm import ByteOrder, Pcm
from unpan._io.tags import fields, id3
from unpan._io.tags.fields import TIME_REFERENCE, Tags

# Writers that cannot go back to the header leave a size of 0, or one close to these.
_PLACEHOLDERS = (0x7F00_0000, 2**31, 2**32, 2**63, 2**64)
_NEAR = 0x1_0000
# Some writers count their header in the size of the samples.
_MISCOUNT = 64
# Fewer unexplained bytes than this after the samples are taken for padding.
_TRAILER = 1024
_TRAILING_TAG = re.compile(rb"\0?(ID3|id3 |TAG|APETAGEX|LIST|JUNK|bext|iXML|cue |smpl|_PMX)")
_NAME = re.compile(rb"[\w(][ -~]{3}")
_INFO_LIST, _MOST_TAG_BYTES = b"LIST INFO", 1 << 20
_MOST_CHUNKS = 10_000  # silence reads as endless empty ones
_TIME_REFERENCE_BYTES = slice(338, 346)  # of the chunk bext (EBU Tech 3285)
_WAV_KINDS = {1: "i", 3: "f"}
_WAV_MPEG, _WAV_EXTENSIBLE = (0x50, 0x55), 0xFFFE
_AIFF_FLOATS = {b"fl32": 4, b"fl64": 8}


@dataclass(frozen=True)
class _Syntax:
    first: int  # where the chunks begin
    order: ByteOrder
    header: str  # a chunk's name and size, for `struct`
    align: int
    counts_header: bool = False


_RIFF = _Syntax(12, "<", "4sI", 2)
_IFF = _Syntax(12, ">", "4sI", 2)
_SYNTAX = {
    **dict.fromkeys((b"RIFF", b"RF64", b"BW64"), _RIFF),
    **dict.fromkeys((b"RIFX", b"FORM"), _IFF),
    b"riff": _Syntax(40, "<", "4s12xQ", 8, counts_header=True),
    b"caff": _Syntax(8, ">", "4sQ", 1),
}


@dataclass(frozen=True)
class Layout:
    offset: int  # of the first sample
    size: int  # bytes of samples that are there
    declared: int | None  # bytes of samples by the header, if it says
    pcm: Pcm | None  # None for compressed samples
    is_mpeg: bool
    # It takes the samples of every W64 file with an extensible header for integers.
    suits_libsndfile: bool
    speakers: Speakers
    tags: Tags

    @property
    def is_cut_short(self) -> bool:
        return (self.declared or 0) > self.size + _MISCOUNT


def survey(file: BinaryIO) -> Layout:
    """Lay out the file that begins where `file` stands."""
    try:
        return _Chunks(file).layout()
    except (struct.error, KeyError, OverflowError, ValueError, ZeroDivisionError) as error:
        raise UndecodableError from error


def end_of_chunks(file: BinaryIO) -> int:
    """Of the file that begins where `file` stands, less any padding, which some writers omit."""
    try:
        return _Chunks(file).last_end
    except struct.error:
        return 0


def start_of_false_list(file: BinaryIO) -> int | None:
    """Where a LIST begins that is far longer than the file, which begins where `file` stands."""
    with suppress(struct.error):
        chunks = _Chunks(file)
        for offset, size in chunks.lists():
            if offset + size > chunks.end + _MOST_TAG_BYTES:
                return offset - struct.calcsize(chunks.syntax.header)
    return None


def may_hang_libsndfile(file: BinaryIO) -> bool:
    """It steps back, for ever, over an entry in a LIST whose size is a little under 2^32."""
    with suppress(struct.error):
        chunks = _Chunks(file)
        for offset, size in chunks.lists():
            file.seek(offset)
            if b"\xff\xff" in file.read(min(size, _MOST_TAG_BYTES)):
                return True
    return False


class _Chunks:
    def __init__(self, file: BinaryIO) -> None:
        self.file = file
        self.base = file.tell()
        self.magic = file.read(4)
        self.syntax = _SYNTAX[self.magic]
        self.end = file.seek(0, io.SEEK_END)
        self.found: dict[bytes, tuple[int, int]] = {}
        self.last_end = self.base
        for name, offset, size in self.walk(self.base + self.syntax.first):
            if name in _SYNTAX:  # another file
                break
            is_info = name.lower() == b"list" and self._read(offset, 4) == b"INFO"
            self.found.setdefault(_INFO_LIST if is_info else name.lower(), (offset, size))
            if offset + size <= self.end or name in (b"data", b"SSND"):
                self.last_end = offset + size

    def layout(self) -> Layout:
        offset, declared = self._declared_samples()
        size = max(0, self.end - offset)
        if declared is not None and (declared >= size or self._only_trailers(offset, declared)):
            size = min(size, declared)
        elif declared == 0:
            declared = None
        pcm = self._pcm()
        code = self._unpack(b"fmt ", "H")[0] if b"fmt " in self.found else None
        return Layout(
            offset,
            size,
            declared,
            pcm if pcm and pcm.is_valid else None,
            is_mpeg=code in _WAV_MPEG,
            suits_libsndfile=(self.magic, code) != (b"riff", _WAV_EXTENSIBLE),
            speakers=self._speakers(code),
            tags=self._tags(),
        )

    def _speakers(self, wav_code: int | None) -> Speakers:
        if wav_code == _WAV_EXTENSIBLE:
            channels, mask = self._unpack(b"fmt ", "2xH16xI")
            return speakers.of_mask(mask, channels)
        if self._content(b"desc")[8:12] == b"alac":
            return speakers.of_alac(self._unpack(b"desc", "24xI")[0])
        return speakers.of_core_audio(self._content(b"chan"))

    def _tags(self) -> Tags:
        """libsndfile takes all their text for UTF-8."""
        names = (b"name", b"auth", b"(c) ", b"anno") if self.magic == b"FORM" else ()
        labels = [(name, self._content(name)) for name in names]
        words = self._content(b"info")[4:].split(b"\0") if self.magic == b"caff" else []
        labels += zip(words[::2], words[1::2], strict=False)
        info, at = self._content(_INFO_LIST), 4
        while at + 8 <= len(info):
            name, size = struct.unpack_from(f"{self.syntax.order}4sI", info, at)
            labels.append((name, info[at + 8 : at + 8 + size]))
            at += 8 + size
            at += info[at : at + 1] == b"\0"  # the padding, if its writer added it
        found = fields.from_labels(
            (fields.decode(key), fields.decode(text)) for key, text in labels
        )
        if reference := self._content(b"bext")[_TIME_REFERENCE_BYTES]:
            found[TIME_REFERENCE] = str(int.from_bytes(reference, "little"))
        return found | (
            id3.read(self.file, self.found[b"id3 "][0]) if b"id3 " in self.found else {}
        )

    def walk(self, position: int, *, any_name: bool = False) -> Iterator[tuple[bytes, int, int]]:
        """Each chunk's name, offset and size, for as long as the names look like names."""
        header = struct.Struct(self.syntax.order + self.syntax.header)
        while position + header.size <= self.end:
            name, size = header.unpack(self._read(position, header.size))
            if not (any_name or _NAME.fullmatch(name)):
                return
            size = max(0, size - header.size * self.syntax.counts_header)
            if name == b"data" and b"ds64" in self.found:
                size = self._unpack(b"ds64", "8xQ")[0]
            yield name, position + header.size, size
            position += header.size + size + -size % self.syntax.align

    def lists(self) -> Iterator[tuple[int, int]]:
        """The offset and size of each LIST that another reader might reach."""
        walk = islice(self.walk(self.base + self.syntax.first, any_name=True), _MOST_CHUNKS)
        return ((offset, size) for name, offset, size in walk if name.lower() == b"list")

    def _declared_samples(self) -> tuple[int, int | None]:
        if self.magic == b"FORM":
            (offset, size), lead = self.found[b"ssnd"], 8 + self._unpack(b"ssnd", "I")[0]
        else:
            (offset, size), lead = self.found[b"data"], 4 * (self.magic == b"caff")
        unknown = any(abs(size - placeholder) <= _NEAR for placeholder in _PLACEHOLDERS)
        if unknown and not (offset + size <= self.end and self._only_trailers(offset, size)):
            return offset + lead, None
        return offset + lead, max(0, size - lead)

    def _only_trailers(self, offset: int, size: int) -> bool:
        """Whether chunks, tags or padding follow the declared samples, and not more samples."""
        position = offset + size
        if _TRAILING_TAG.match(self._read(position, 16)):
            return True
        for _, start, length in self.walk(position + -size % self.syntax.align):
            if start + length <= self.end:
                position = start + length
        if position >= self.end - 1 or _TRAILING_TAG.match(self._read(position, 16)):
            return True
        return size > 0 and (self.end - position < _TRAILER or self._only_zeros(position))

    def _only_zeros(self, position: int) -> bool:
        self.file.seek(position)
        return not any(part.strip(b"\0") for part in iter(lambda: self.file.read(_NEAR), b""))

    def _pcm(self) -> Pcm | None:
        if self.magic == b"FORM":
            return self._aiff_pcm()
        return self._caf_pcm() if self.magic == b"caff" else self._wav_pcm()

    def _wav_pcm(self) -> Pcm | None:
        code, channels, rate, frame_bytes = self._unpack(b"fmt ", "HHI4xH")
        if code == _WAV_EXTENSIBLE:
            code = self._unpack(b"fmt ", "24xI")[0]
        if code not in _WAV_KINDS:
            return None
        width = frame_bytes // channels
        kind = "u" if width == 1 else _WAV_KINDS[code]
        return Pcm(rate, channels, kind, width, self.syntax.order)

    def _aiff_pcm(self) -> Pcm | None:
        channels, bits, exponent, mantissa = self._unpack(b"comm", "H4xHHQ")
        rate = round(mantissa * 2.0 ** (exponent - 16383 - 63))  # an 80-bit float
        offset, size = self.found[b"comm"]
        code = self._read(offset + 18, 4).lower() if size >= 22 else b"none"
        if code in _AIFF_FLOATS:
            return Pcm(rate, channels, "f", _AIFF_FLOATS[code], ">")
        if code in (b"none", b"twos", b"sowt"):
            return Pcm(rate, channels, "i", -(-bits // 8), "<" if code == b"sowt" else ">")
        return None

    def _caf_pcm(self) -> Pcm | None:
        rate, code, flags, frame_bytes, channels = self._unpack(b"desc", "dIII4xI")
        if code != int.from_bytes(b"lpcm", "big"):
            return None
        kind = "f" if flags & 1 else "i"
        return Pcm(round(rate), channels, kind, frame_bytes // channels, "<" if flags & 2 else ">")

    def _unpack(self, name: bytes, layout: str) -> tuple[int, ...]:
        form = struct.Struct(self.syntax.order + layout)
        return form.unpack(self._read(self.found[name][0], form.size))

    def _content(self, name: bytes) -> bytes:
        offset, size = self.found.get(name, (0, 0))
        return self._read(offset, min(size, _MOST_TAG_BYTES))

    def _read(self, position: int, count: int) -> bytes:
        self.file.seek(position)
        return self.file.read(count)
