"""Files joined end to end, as the links of a chained Ogg file are.

Each part has headers of its own, and the libraries stop at the second, or decode it by the first's.
"""

import io
import re
import struct
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import BinaryIO

from unpan._io.decoders import chunks, flac, matroska, ogg
from unpan._io.decoders.base import Blocks, Decoder, FormatChangeError, UndecodableError
from unpan._io.decoders.extent import Extent
from unpan._io.signatures import identify

_PIECE = 1 << 20
_LONGEST_MARK = 64
_WAVPACK_BLOCK = struct.Struct("<4sI8xIII")
_WAVPACK_FIRST_CHANNELS = 0x800


def split(path: Path) -> Iterator[Extent]:
    """The parts of a file. Most have one."""
    start = 0
    with path.open("rb") as file:
        while (kind := identify(file, start)) in _NEXT_PART:
            pass_own_bytes, mark = _NEXT_PART[kind]
            end = _find(file, mark, max(file.tell() + 8, pass_own_bytes(file)))
            if end is None:
                break
            yield Extent(path, start, end)
            start = end
    yield Extent(path, start)


def join(parts: Sequence[Decoder]) -> Decoder:
    """One after another, with the tags of the first."""
    if len(parts) == 1:
        return parts[0]
    return replace(
        parts[0],
        decode=partial(_decode, parts),
        length=sum(part.length for part in parts),
        promised=0,
        warnings=tuple(dict.fromkeys(text for part in parts for text in part.warnings)),
        tracks=min(part.tracks for part in parts),
    )


def _decode(parts: Sequence[Decoder], first: int) -> Blocks:
    # Always from the start, as only decoding tells a part's length for sure.
    offset = 0
    for part in parts:
        if (part.rate, part.channels) != (parts[0].rate, parts[0].channels):
            raise FormatChangeError
        reached = 0
        with closing(part.decode(0)) as blocks:
            for position, block in blocks:
                yield offset + position, block
                reached = max(reached, position + len(block))
        if reached < part.promised:
            raise UndecodableError
        offset += reached


def _find(file: BinaryIO, mark: bytes, position: int) -> int | None:
    pattern = re.compile(mark, re.DOTALL)
    for start in range(position, file.seek(0, io.SEEK_END), _PIECE):
        file.seek(start)
        if match := pattern.search(file.read(_PIECE + _LONGEST_MARK)):
            return start + match.start()
    return None


def _pass_nothing(file: BinaryIO) -> int:
    return file.tell()


def _pass_mp4_boxes(file: BinaryIO) -> int:
    start = position = file.tell()
    end = file.seek(0, io.SEEK_END)
    while position + 16 <= end:
        file.seek(position)
        size, name, long_size = struct.unpack(">I4sQ", header := file.read(16))
        size = long_size if size == 1 else size or end - position
        if size < 8 or header.startswith(b"TAG") or (name == b"ftyp" and position > start):
            break
        position += size
    return position


def _pass_wavpack_blocks(file: BinaryIO) -> int:
    position, reached = file.tell(), -1
    while len(header := file.read(_WAVPACK_BLOCK.size)) == _WAVPACK_BLOCK.size:
        name, size, first, samples, flags = _WAVPACK_BLOCK.unpack(header)
        has_new_samples = samples and flags & _WAVPACK_FIRST_CHANNELS
        if name != b"wvpk" or (has_new_samples and first <= reached):
            break
        reached = first if has_new_samples else reached
        position = file.seek(position + 8 + size)
    return position


# For each kind: how to pass the bytes that are surely the first part's, and how the next begins.
_NEXT_PART: dict[str | None, tuple[Callable[[BinaryIO], int], bytes]] = {
    "WAV": (chunks.end_of_chunks, rb"(RIFF|RIFX|RF64|BW64)....WAVE|riff.{20}wave"),
    "AIFF": (chunks.end_of_chunks, rb"FORM....AIF[FC]"),
    "CAF": (chunks.end_of_chunks, rb"caff\0\x01\0\0desc"),
    "FLAC": (flac.end_of_metadata, rb"fLaC[\0\x80]\0\0\x22"),
    "Ogg": (ogg.end_of_first_pages, rb"OggS\0\x02\0{8}"),
    "MP4": (_pass_mp4_boxes, rb"\0\0\0.ftyp"),
    "Matroska": (matroska.end_of_segment, rb"\x1a\x45\xdf\xa3.{1,8}\x42[\x82\x86\xf7]"),
    "WavPack": (_pass_wavpack_blocks, rb"wvpk...\0.\x04.{6}\0{4}"),
    "AU": (_pass_nothing, rb"\.snd\0\0......\0\0\0.\0...\0\0\0"),
    "Monkey's Audio": (_pass_nothing, rb"MAC .\x0f\0\0\x34\0\0\0"),
    "True Audio": (_pass_nothing, rb"TTA1\x01\0.\0.\0"),
    "Windows Media": (_pass_nothing, rb"\x30\x26\xb2\x75\x8e\x66\xcf\x11\xa6\xd9"),
    "AVI": (_pass_nothing, rb"RIFF....AVI LIST"),
    "Flash video": (_pass_nothing, rb"FLV\x01.\0\0\0\x09"),
}
