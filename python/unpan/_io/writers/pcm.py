"""WAV and AIFF. libsndfile writes neither an ID3 chunk nor the whole header of a float WAV."""

import struct
from contextlib import suppress
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from unpan._base.arrays import Floats
from unpan._io.tags import edits, fields, id3
from unpan._io.writers.base import Contents, to_integers

# WAV and AIFF count their bytes in 32 bits, and AIFF's have a sign.
WAV_LIMIT, AIFF_LIMIT = 2**32 - 2, 2**31 - 1
_TOP_BYTES = {
    "<": np.dtype([("low", "V1"), ("top", "V3")]),
    ">": np.dtype([("top", "V3"), ("low", "V1")]),
}
_UNKNOWN = 2**32 - 1
# libsndfile garbles a longer text in the INFO list. The ID3 chunk has all of it.
_INFO_BYTES = 2000


class PcmWriter:
    """The header keeps its size, and is written again at the end."""

    def __init__(self, path: Path, contents: Contents) -> None:
        self._contents, self._is_wav = contents, contents.output.row.container == "WAV"
        self._order: Literal["<", ">"] = "<" if self._is_wav else ">"
        self._bits = contents.output.integer_bits or 32
        self._frame_bytes = contents.channels * self._bits // 8
        self._length = 0
        self._trailer = self._id3_chunk()
        self._header = self._wav_header if self._is_wav else self._aiff_header
        self._file = path.open("wb")
        self._file.write(self._header())

    def write(self, block: Floats) -> None:
        self._length += len(block)
        if not self._is_wav and self._size + len(self._trailer) > AIFF_LIMIT - 2**10:
            raise OSError("an AIFF file holds at most 2 GiB, so choose the format wav or flac")
        numbers: NDArray[Any] = block if self._bits == 32 else to_integers(block, self._bits)
        numbers = np.ascontiguousarray(numbers, numbers.dtype.newbyteorder(self._order))
        if self._bits == 24:
            numbers = np.ascontiguousarray(numbers.view(_TOP_BYTES[self._order])["top"])
        self._file.write(numbers.data)

    def finish(self) -> None:
        self._file.write(bytes(self._size % 2) + self._trailer)
        self._file.seek(0)
        self._file.write(self._header())
        self._file.close()

    def abandon(self) -> None:
        with suppress(OSError):
            self._file.close()

    @property
    def _size(self) -> int:
        return self._length * self._frame_bytes

    def _total(self, chunks: bytes) -> int:
        """The size of the outer chunk, given all that stands before the samples' own header."""
        return 4 + len(chunks) + 8 + self._size + self._size % 2 + len(self._trailer)

    def _wav_header(self) -> bytes:
        channels, rate, is_float = self._contents.channels, self._contents.rate, self._bits == 32
        layout = (channels, rate, rate * self._frame_bytes, self._frame_bytes, self._bits)
        # Any format but integers needs the size of the extension, though that is 0, and a count.
        form = struct.pack("<HHIIHH", 3 if is_float else 1, *layout) + bytes(2 * is_float)
        count = self._chunk(b"fact", struct.pack("<I", min(self._length, _UNKNOWN)))
        chunks = self._chunk(b"fmt ", form) + count * is_float + self._wav_tags()
        room = self._chunk(b"JUNK", bytes(28))  # for the sizes of RF64 (EBU Tech 3306)
        if (total := self._total(chunks + room)) <= WAV_LIMIT:
            start, size = struct.pack("<4sI4s", b"RIFF", total, b"WAVE") + chunks + room, self._size
        else:
            sizes = self._chunk(b"ds64", struct.pack("<QQQ4x", total, self._size, self._length))
            start, size = b"RF64\xff\xff\xff\xffWAVE" + sizes + chunks, _UNKNOWN
        return start + struct.pack("<4sI", b"data", size)

    def _wav_tags(self) -> bytes:
        tags, chunks = fields.with_totals_joined(self._contents.tags), b""
        if (reference := edits.time_reference(tags)) is not None:  # EBU Tech 3285, version 1
            chunks += self._chunk(b"bext", struct.pack("<338xQH254x", reference, 1))
        texts = [
            self._chunk(
                one.riff, fields.encode(text)[:_INFO_BYTES].decode(errors="ignore").encode() + b"\0"
            )
            for one, text in fields.present(tags)
            if one.riff
        ]
        return chunks + (self._chunk(b"LIST", b"INFO" + b"".join(texts)) if texts else b"")

    def _aiff_header(self) -> bytes:
        rate, width = self._contents.rate, self._contents.rate.bit_length()
        as_80_bits = 16382 + width, rate << 64 - width
        layout = struct.pack(
            ">HIHHQ", self._contents.channels, self._length, self._bits, *as_80_bits
        )
        chunks = self._chunk(b"COMM", layout)
        start = struct.pack(">4sI4s", b"FORM", self._total(chunks) + 8, b"AIFF")
        return start + chunks + struct.pack(">4sI8x", b"SSND", self._size + 8)

    def _id3_chunk(self) -> bytes:
        """Some readers of WAV warn of it, so there a title alone stays in the INFO list."""
        tags = self._contents.tags
        is_needless = tags.keys() <= {"title", fields.TIME_REFERENCE} and self._is_wav
        tag = b"" if is_needless and tags.get("title", "").isascii() else id3.encode(tags)
        return tag and self._chunk(b"id3 " if self._is_wav else b"ID3 ", tag)

    def _chunk(self, name: bytes, content: bytes) -> bytes:
        return (
            struct.pack(f"{self._order}4sI", name, len(content)) + content + bytes(len(content) % 2)
        )
