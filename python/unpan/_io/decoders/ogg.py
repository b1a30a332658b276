"""What an Ogg file's pages say about its true length."""

import zlib
from typing import BinaryIO, NamedTuple

from unpan._io.decoders import tags
from unpan._io.decoders.base import Tags

_BEGINS, _ENDS = 2, 4
_PAGE_HEADER = 27
_OPUS_LEAD_IN = 3840  # at most, as a rule
_REVERSED = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))
_MOST_HEADER_BYTES = 1 << 24


class Survey(NamedTuple):
    streams: int
    # The granule position of the last page before a bad or partial one, if there is such.
    last_good: int | None
    is_opus: bool
    tags: Tags

    def good_samples(self, rate: int) -> int:
        """Opus counts at 48 kHz whatever its rate, and counts a lead-in too."""
        granule = self.last_good or 0
        return max(0, granule - _OPUS_LEAD_IN) * rate // 48_000 if self.is_opus else granule


def survey(file: BinaryIO) -> Survey:
    """Walk the pages from where `file` stands, since decoders pass over a bad one in silence."""
    streams, granule, ended, is_whole = 0, 0, False, True
    headers = bytearray()  # the pages before the audio
    while header := file.read(_PAGE_HEADER):
        if ended and not header.startswith(b"OggS"):  # a tag
            break
        sizes = file.read(header[-1])
        body = file.read(sum(sizes))
        if not (is_whole := _checksum(header, sizes + body) == header[22:26]):
            break
        streams += bool(header[5] & _BEGINS)
        ended = bool(header[5] & _ENDS)
        if granule == 0 and len(headers) < _MOST_HEADER_BYTES:
            headers += header + sizes + body
        granule = max(granule, int.from_bytes(header[6:14], "little", signed=True))
    is_opus = headers.startswith(b"OpusHead", _PAGE_HEADER + 1)
    # No end mark is required, as a capture of a broadcast has none.
    return Survey(streams, None if is_whole else granule, is_opus, tags.read(bytes(headers)))


def _checksum(header: bytes, rest: bytes) -> bytes:
    # Ogg's checksum is zlib's, with the bits of everything reversed and nothing inverted.
    page = (header[:22] + bytes(4) + header[26:] + rest).translate(_REVERSED)
    checksum = zlib.crc32(page, 0xFFFF_FFFF) ^ 0xFFFF_FFFF
    return checksum.to_bytes(4, "big").translate(_REVERSED)
