"""What the pages of an Ogg file say about its streams, and about damage."""

import re
import struct
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import BinaryIO

from unpan._io import pages
from unpan._io.decoders import speakers
from unpan._io.decoders.base import Speakers
from unpan._io.decoders.timing import SHORTEST_GAP
from unpan._io.excerpt import clock
from unpan._io.pages import Page
from unpan._io.tags import vorbis
from unpan._io.tags.fields import Tags

_SOUND_MARKS = (b"\x01vorbis", b"OpusHead", b"\x7fFLAC", b"Speex   ")
_MOST_HEADER_BYTES = 1 << 25
# What stands before the comments in the second packet: in Vorbis, Opus and FLAC. Speex has nothing.
_BEFORE_COMMENTS = re.compile(rb"\x03vorbis|OpusTags|[\x04\x84]...|", re.DOTALL)
_OPUS_RATE = 48_000
# Samples in a frame, by the top five bits of a packet (RFC 6716, section 3.1).
_OPUS_FRAMES = (480, 960, 1920, 2880) * 3 + (480, 960) * 2 + (120, 240, 480, 960) * 4
# The sample rate that holds its band, by the same bits.
_OPUS_RATES = (
    *[8000] * 4 + [12000] * 4 + [16000] * 4 + [24000] * 2 + [48000] * 2,
    *[8000] * 4 + [16000] * 4 + [24000] * 4 + [48000] * 4,
)


class _Stream:
    """The pages of one stream, as they come."""

    def __init__(self, first: Page) -> None:
        self.first_page, self.first_packet = first, first.body
        self.is_sound = first.body.startswith(_SOUND_MARKS)
        self.is_opus = first.body.startswith(b"OpusHead")
        self.next_number = first.number
        self.granule = 0
        self.least_rate = 1  # that holds all of the band that its Opus packets have
        self._room = 0  # samples in the packets that began since the last granule position

    def advance(self, page: Page) -> str | None:
        """Return the time before the page, if it is stamped later than its packets reach."""
        before, self.next_number = self.granule, page.number + 1
        if page.granule > 0:
            self.granule = page.granule
        if self.is_opus:
            starts = [page.body[at : at + 2].ljust(2, b"\0") for at in _packet_starts(page)]
            lengths = list(map(_opus_samples, starts))
            bands = [_OPUS_RATES[start[0] >> 3] for start in starts if self.granule]
            self.least_rate = max([self.least_rate, *bands])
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

    def full_rate_page(self, always: bool) -> bytes:
        """A first page that makes libsndfile decode Opus at 48 kHz, or nothing.

        libsndfile goes by the header's rate, which is only a note of the source's, and 0 if that is
        unknown. It stands only if it holds the whole band of every packet.
        """
        (stream,) = self.streams.values()
        packet = stream.first_packet
        rate = int.from_bytes(packet[12:16], "little")
        is_enough = rate > _OPUS_RATE // 2 or (rate >= stream.least_rate and not always)
        if not stream.is_opus or len(packet) < 16 or is_enough:
            return b""
        body = packet[:12] + struct.pack("<I", _OPUS_RATE) + packet[16:]
        return stream.first_page._replace(body=body).pack()

    def speakers(self, channels: int) -> Speakers:
        """As libsndfile gives them. Opus has Vorbis's order in its mapping family 1."""
        (stream,) = self.streams.values()
        is_declared = not stream.is_opus or stream.first_packet[18:19] == b"\1"
        return speakers.of_vorbis(channels) if is_declared else ()


def survey(file: BinaryIO) -> Survey:
    """Walk the pages from where `file` stands, since decoders pass over a bad one in silence."""
    found, position = Survey(), file.tell()
    start, headers = position, list[Page]()
    for page in pages.read(file):
        if page.flags & pages.BEGINS:
            found.streams[page.stream] = _Stream(page)
        if not (stream := found.streams.get(page.stream)):  # a link that lost its first page
            break
        missing = page.number - stream.next_number if stream.is_sound else 0
        if missing > 1 and page.granule and not stream.granule:
            found.starts_midway = True
        elif missing:
            break
        if not stream.granule and position - start < _MOST_HEADER_BYTES:
            headers.append(page)
        jump = stream.advance(page)
        found.jump = found.jump or jump
        found.has_end_mark = bool(page.flags & pages.ENDS)
        position += page.size
    file.seek(position)
    rest = file.read(4)
    # A tag may follow the end mark. None is required, as a capture of a broadcast has none.
    if rest == b"OggS" or (rest and not found.has_end_mark and rest[:3] not in (b"TAG", b"ID3")):
        found.damage = position
    if len(found.streams) == 1:
        found.tags = _tags(headers)
    return found


def end_of_first_pages(file: BinaryIO) -> int:
    """Where the pages end that begin the streams of the link at which `file` stands."""
    position, streams = file.tell(), set()
    for page in pages.read(file):
        if not page.flags & pages.BEGINS or page.stream in streams:
            break
        streams.add(page.stream)
        position += page.size
    return position


def _tags(headers: list[Page]) -> Tags:
    comments = next(islice(pages.packets(headers), 1, None), b"")
    return vorbis.read(_BEFORE_COMMENTS.sub(b"", comments, count=1))


def _packet_starts(page: Page) -> Iterator[int]:
    at, is_new = 0, not page.flags & pages.CONTINUES
    for size in page.segments:
        if is_new:
            yield at
        at, is_new = at + size, size < 255


def _opus_samples(packet: bytes) -> int:
    contents, count = packet
    return _OPUS_FRAMES[contents >> 3] * (1, 2, 2, count & 0x3F)[contents & 3]
