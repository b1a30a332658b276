"""What FLAC frames and Ogg pages say about a file's true length."""

import io
import re
import zlib
from typing import BinaryIO, NamedTuple

# More than the largest FLAC frame in common use, and than most tags after it.
_TAIL = 1 << 20
_FLAC_SYNC = re.compile(rb"\xff[\xf8\xf9]")
_BEGINS, _ENDS = 2, 4
_PAGE_HEADER = 27
_OPUS_LEAD_IN = 3840  # at most, as a rule
_REVERSED = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))


class FlacLength(NamedTuple):
    declared: int  # 0: not declared
    found: int  # 0: no frame found


class OggPages(NamedTuple):
    streams: int
    # The granule position of the last page before a bad or partial one, if there is such.
    last_good: int | None
    is_opus: bool

    def good_samples(self, rate: int) -> int:
        """Opus counts at 48 kHz whatever its rate, and counts a lead-in too."""
        granule = self.last_good or 0
        return max(0, granule - _OPUS_LEAD_IN) * rate // 48_000 if self.is_opus else granule


def flac_length(file: BinaryIO) -> FlacLength:
    """The samples in the FLAC stream where `file` stands: by its header, and by its last frame."""
    start = file.tell()
    info = file.read(26)
    block_size = int.from_bytes(info[10:12], "big")
    declared = int.from_bytes(info[21:], "big") & (2**36 - 1)
    file.seek(max(start, file.seek(0, io.SEEK_END) - _TAIL))
    tail = file.read()
    # Audio data may pass for a frame header, so take one that an earlier frame leads up to.
    later: dict[int, int] = {}
    for match in reversed(list(_FLAC_SYNC.finditer(tail))):
        if frame := _flac_frame(tail[match.start() : match.start() + 16], block_size):
            if frame.stop in later:
                return FlacLength(declared, later[frame.stop])
            later[frame.start] = frame.stop
    return FlacLength(declared, later.get(0, 0))


def ogg_pages(file: BinaryIO) -> OggPages:
    """Walk the pages from where `file` stands, since decoders pass over a bad one in silence."""
    streams, granule, ended, is_opus = 0, 0, False, False
    while header := file.read(_PAGE_HEADER):
        if ended and not header.startswith(b"OggS"):  # a tag
            break
        sizes = file.read(header[-1])
        body = file.read(sum(sizes))
        if not _is_whole_page(header, sizes + body):
            return OggPages(streams, granule, is_opus)
        streams += bool(header[5] & _BEGINS)
        ended = bool(header[5] & _ENDS)
        is_opus = is_opus or body.startswith(b"OpusHead")
        granule = max(granule, int.from_bytes(header[6:14], "little", signed=True))
    # No end mark is required, as a capture of a broadcast has none.
    return OggPages(streams, None, is_opus)


def _is_whole_page(header: bytes, rest: bytes) -> bool:
    # Ogg's checksum is zlib's, with the bits of everything reversed and nothing inverted.
    page = (header[:22] + bytes(4) + header[26:] + rest).translate(_REVERSED)
    checksum = zlib.crc32(page, 0xFFFF_FFFF) ^ 0xFFFF_FFFF
    return checksum.to_bytes(4, "big").translate(_REVERSED) == header[22:26]


def _flac_frame(header: bytes, block_size: int) -> range | None:
    """The samples of the frame that `header` begins, if it is one (RFC 9639, section 9.1)."""
    header = header.ljust(16, b"\0")
    size_code, rate_code = divmod(header[2], 16)
    # The frame's number is coded like a UTF-8 character.
    ones = 8 - (header[4] ^ 0xFF).bit_length()
    number, at = header[4] & 0x7F >> ones, 4 + max(1, ones)
    for byte in header[5:at]:
        number = number << 6 | byte & 0x3F
    size_bytes = {6: 1, 7: 2}.get(size_code, 0)
    if size_bytes:
        size = int.from_bytes(header[at : at + size_bytes], "big") + 1
    else:
        size = 192 if size_code == 1 else (144 if size_code < 6 else 1) << size_code
    at += size_bytes + {12: 1, 13: 2, 14: 2}.get(rate_code, 0)
    if size_code == 0 or _crc8(header[: at + 1]):
        return None
    first = number if header[1] & 1 else number * block_size
    return range(first, first + size)


def _crc8(data: bytes) -> int:
    crc = 0
    for byte in data:
        crc ^= byte
        for _ in range(8):
            crc = crc << 1 ^ (0x107 if crc & 0x80 else 0)
    return crc
