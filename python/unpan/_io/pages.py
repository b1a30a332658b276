"""The pages of an Ogg file (RFC 3533)."""

import struct
import zlib
from collections.abc import Iterable, Iterator
from typing import BinaryIO, NamedTuple

CONTINUES, BEGINS, ENDS = 1, 2, 4
HEADER_SIZE = 27
_HEADER = struct.Struct("<5sBqII4xB")
_FULL = 255  # the size of a segment that ends no packet, and the most segments on a page
_REVERSED = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))


class Page(NamedTuple):
    flags: int
    granule: int  # 0 in the headers; -1 if no packet ends here
    stream: int
    number: int
    segments: bytes  # their sizes; one under 255 ends a packet
    body: bytes

    @property
    def size(self) -> int:
        return HEADER_SIZE + len(self.segments) + len(self.body)

    def pack(self) -> bytes:
        data = _HEADER.pack(b"OggS", *self[:4], len(self.segments)) + self.segments + self.body
        return data[:22] + checksum(data) + data[26:]


def read(file: BinaryIO) -> Iterator[Page]:
    """Up to the first that is not whole."""
    while len(header := file.read(HEADER_SIZE)) == HEADER_SIZE:
        mark, flags, granule, stream, number, segments = _HEADER.unpack(header)
        sizes = file.read(segments)
        body = file.read(sum(sizes))
        if not mark.startswith(b"OggS") or checksum(header + sizes + body) != header[22:26]:
            return
        yield Page(flags, granule, stream, number, sizes, body)


def packets(pages: Iterable[Page]) -> Iterator[bytes]:
    """Of one stream."""
    packet = bytearray()
    for page in pages:
        at = 0
        for size in page.segments:
            packet += page.body[at : at + size]
            at += size
            if size < _FULL:
                yield bytes(packet)
                packet.clear()


def of_header(packet: bytes, stream: int) -> Iterator[Page]:
    """The pages of a header packet other than the first, not yet numbered."""
    sizes = bytes([_FULL]) * (len(packet) // _FULL) + bytes([len(packet) % _FULL])
    for first in range(0, len(sizes), _FULL):
        segments = sizes[first : first + _FULL]
        granule = -1 if segments[-1] == _FULL else 0
        body = packet[first * _FULL : (first + _FULL) * _FULL]
        yield Page(CONTINUES if first else 0, granule, stream, 0, segments, body)


def checksum(page: bytes) -> bytes:
    # Ogg's checksum is zlib's, with the bits of everything reversed and nothing inverted.
    blanked = (page[:22] + bytes(4) + page[26:]).translate(_REVERSED)
    crc = zlib.crc32(blanked, 0xFFFF_FFFF) ^ 0xFFFF_FFFF
    return crc.to_bytes(4, "big").translate(_REVERSED)
