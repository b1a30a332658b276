"""What the pages of an Ogg file say about its streams, and about damage (RFC 3533)."""

import struct
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import BinaryIO, NamedTuple

from unpan._io.decoders import speakers, tags
from unpan._io.decoders.base import Speakers, Tags
from unpan._io.decoders.timing import SHORTEST_GAP
from unpan._io.excerpt import clock

_CONTINUES, _BEGINS, _ENDS = 1, 2, 4
_HEADER = struct.Struct("<5xBqII4xB")
_REVERSED = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))
_SOUND_MARKS = (b"\x01vorbis", b"OpusHead", b"\x7fFLAC", b"Speex   ")
_MOST_HEADER_BYTES = 1 << 24
_OPUS_RATE = 48_000
# Samples in a frame, by the top five bits of a packet (RFC 6716, section 3.1).
_OPUS_FRAMES = (480, 960, 1920, 2880) * 3 + (480, 960) * 2 + (120, 240, 480, 960) * 4


class _Page(NamedTuple):
    flags: int
    granule: int  # 0 in the headers; -1 if no packet ends here
    stream: int
    number: int
    data: bytes
    segments: bytes  # their sizes; one under 255 ends a packet
    body: bytes


class _Stream:
    """The pages of one stream, as they come."""

    def __init__(self, first: _Page) -> None:
        self.first_packet = first.body
        self.is_sound = first.body.startswith(_SOUND_MARKS)
        self.is_opus = first.body.startswith(b"OpusHead")
        self.next_number = first.number
        self.granule = 0
        self._room = 0  # samples in the packets that began since the last granule position

    def advance(self, page: _Page) -> str | None:
        """Return the time before the page, if it is stamped later than its packets reach."""
        before, self.next_number = self.granule, page.number + 1
        if page.granule > 0:
            self.granule = page.granule
        if self.is_opus:
            lengths = [_opus_samples(page.body[at : at + 2]) for at in _packet_starts(page)]
            rate = _OPUS_RATE
        elif self.first_packet.startswith(b"\x01vorbis") and len(self.first_packet) > 28:
            rate, block_sizes = struct.unpack_from("<12xI12xB", self.first_packet)
            lengths = [1 << (block_sizes >> 4) >> 1 for _ in _packet_starts(page)]  # at most
        else:
            return None
        room = self._room = self._room + sum(lengths)
        if page.granule >= 0:
            self._room = sum(lengths[-1:]) if page.segments.endswith(b"\xff") else 0
        is_late = before and rate and page.granule - before > room + rate * SHORTEST_GAP
        return clock(before, rate) if is_late else None


@dataclass
class Survey:
    """Of one link of a chain."""

    streams: dict[int, _Stream] = field(default_factory=dict)
    tags: Tags = field(default_factory=dict)
    # The offset at which a page is bad, partial or missing.
    damage: int | None = None
    # The time after which the timestamps first skip, though no page is missing.
    jump: str | None = None
    has_end_mark: bool = False
    # A broadcast gives each new listener the headers, and then goes on from where it is.
    starts_midway: bool = False

    @property
    def has_audio(self) -> bool:
        return any(stream.granule for stream in self.streams.values())

    @property
    def is_opus(self) -> bool:
        return any(stream.is_opus for stream in self.streams.values())

    def speakers(self, channels: int) -> Speakers:
        """As libsndfile gives them. Opus has Vorbis's order in its mapping family 1."""
        (stream,) = self.streams.values()
        is_declared = not stream.is_opus or stream.first_packet[18:19] == b"\1"
        return speakers.of_vorbis(channels) if is_declared else ()


def survey(file: BinaryIO) -> Survey:
    """Walk the pages from where `file` stands, since decoders pass over a bad one in silence."""
    found, position = Survey(), file.tell()
    headers = bytearray()
    for page in _pages(file):
        if page.flags & _BEGINS:
            found.streams[page.stream] = _Stream(page)
        if not (stream := found.streams.get(page.stream)):  # a link that lost its first page
            break
        missing = page.number - stream.next_number if stream.is_sound else 0
        if missing > 1 and page.granule and not stream.granule:
            found.starts_midway = True
        elif missing:
            break
        if not stream.granule and len(headers) < _MOST_HEADER_BYTES:
            headers += page.data
        jump = stream.advance(page)
        found.jump = found.jump or jump
        found.has_end_mark = bool(page.flags & _ENDS)
        position += len(page.data)
    file.seek(position)
    rest = file.read(4)
    # A tag may follow the end mark. None is required, as a capture of a broadcast has none.
    if rest == b"OggS" or (rest and not found.has_end_mark and rest[:3] not in (b"TAG", b"ID3")):
        found.damage = position
    if len(found.streams) == 1:
        found.tags = tags.from_comments(tags.parse(bytes(headers)))
    return found


def end_of_first_pages(file: BinaryIO) -> int:
    """Where the pages end that begin the streams of the link at which `file` stands."""
    position, streams = file.tell(), set()
    for page in _pages(file):
        if not page.flags & _BEGINS or page.stream in streams:
            break
        streams.add(page.stream)
        position += len(page.data)
    return position


def _pages(file: BinaryIO) -> Iterator[_Page]:
    """Up to the first that is not whole."""
    while len(header := file.read(_HEADER.size)) == _HEADER.size:
        flags, granule, stream, number, segments = _HEADER.unpack(header)
        sizes = file.read(segments)
        body = file.read(sum(sizes))
        if not header.startswith(b"OggS") or checksum(data := header + sizes + body) != data[22:26]:
            return
        yield _Page(flags, granule, stream, number, data, sizes, body)


def _packet_starts(page: _Page) -> Iterator[int]:
    at, is_new = 0, not page.flags & _CONTINUES
    for size in page.segments:
        if is_new:
            yield at
        at, is_new = at + size, size < 255


def _opus_samples(packet: bytes) -> int:
    contents, count = packet.ljust(2, b"\0")
    return _OPUS_FRAMES[contents >> 3] * (1, 2, 2, count & 0x3F)[contents & 3]


def checksum(page: bytes) -> bytes:
    # Ogg's checksum is zlib's, with the bits of everything reversed and nothing inverted.
    blanked = (page[:22] + bytes(4) + page[26:]).translate(_REVERSED)
    crc = zlib.crc32(blanked, 0xFFFF_FFFF) ^ 0xFFFF_FFFF
    return crc.to_bytes(4, "big").translate(_REVERSED)
