"""The boxes of an MP4 file (ISO/IEC 14496-12)."""

import io
import struct
from collections.abc import Iterator
from typing import BinaryIO, NamedTuple

_MOST_BYTES = 1 << 26


class Box(NamedTuple):
    name: bytes
    start: int
    content: int  # where its content begins
    end: int


def walk(file: BinaryIO) -> Iterator[Box]:
    """The boxes that follow one another from where `file` stands."""
    position = file.tell()
    end = file.seek(0, io.SEEK_END)
    while position + 8 <= end:
        file.seek(position)
        size, name, long_size = struct.unpack(">I4sQ", file.read(16).ljust(16, b"\0"))
        header, size = (16, long_size) if size == 1 else (8, size or end - position)
        if size < header:
            return
        yield Box(name, position, position + header, position + size)
        position += size


def read_movie(file: BinaryIO) -> tuple[int, bytes]:
    """The offset of the box `moov`, and its content, which is empty if there is none."""
    for box in walk(file):
        if box.name == b"moov":
            file.seek(box.content)
            return box.start, file.read(min(box.end - box.content, _MOST_BYTES))
    return 0, b""


def children(content: bytes) -> Iterator[tuple[bytes, bytes]]:
    """The name and content of each box within another."""
    return ((box.name, content[box.content : box.end]) for box in walk(io.BytesIO(content)))


def find(content: bytes, *path: bytes) -> bytes:
    """The content of the first box at the end of `path`, or nothing."""
    for wanted in path:
        content = next((inner for name, inner in children(content) if name == wanted), b"")
    return content


def pack(name: bytes, *parts: bytes) -> bytes:
    content = b"".join(parts)
    return struct.pack(">I4s", 8 + len(content), name) + content
