"""What a FLAC file's frames say about its true length (RFC 9639)."""

import io
import re
from typing import BinaryIO, NamedTuple

from unpan._io.tags import vorbis
from unpan._io.tags.fields import Tags

# More than the largest frame in common use, and than most tags after it.
_TAIL = 1 << 20
_SYNC = re.compile(rb"\xff[\xf8\xf9]")
_MASK = re.compile(r"0[xX]([0-9a-fA-F]+)")
_LONGEST_HEADER = 16
PADDING, COMMENTS, PICTURE, LAST_BLOCK = 1, 4, 6, 0x80
_MOST_PICTURES = 4


class Survey(NamedTuple):
    declared: int  # samples; 0: not declared
    samples: range  # as the frames number them; empty if none was found
    # It has less than it declares, but ends with a whole frame: an editor cut it, not a failure.
    is_trimmed: bool
    tags: Tags
    channel_mask: int | None  # as in WAV, where a comment overrides the format's own layouts


def survey(file: BinaryIO) -> Survey:
    """Of the stream at whose start `file` stands."""
    start = file.tell()
    info = file.read(26)
    block_size = int.from_bytes(info[10:12], "big")
    declared = int.from_bytes(info[21:], "big") & (2**36 - 1)
    file.seek(start + 4)
    comments, pictures = _pass_metadata(file)
    header = file.read(_LONGEST_HEADER)
    first = _frame(header, block_size) if _SYNC.match(header) else None
    begin = first.start if first else 0
    file.seek(max(start, file.seek(0, io.SEEK_END) - _TAIL))
    end, last_frame = _last_frame(file.read(), begin, block_size)
    samples = range(begin, end)
    is_trimmed = 0 < len(samples) < declared and _crc(last_frame, 0x18005) == 0
    labels = dict(vorbis.labels(comments))
    mask = _MASK.fullmatch(labels.get("waveformatextensible_channel_mask", ""))
    channel_mask = int(mask[1], 16) if mask else None
    return Survey(declared, samples, is_trimmed, vorbis.read(comments, pictures), channel_mask)


def end_of_metadata(file: BinaryIO) -> int:
    """Of the stream at whose start `file` stands."""
    file.seek(4, io.SEEK_CUR)
    _pass_metadata(file)
    return file.tell()


def _pass_metadata(file: BinaryIO) -> tuple[bytes, list[bytes]]:
    """Go to the first frame, and return the block of comments and those of pictures."""
    comments, pictures = b"", list[bytes]()
    while len(header := file.read(4)) == 4:
        size = int.from_bytes(header[1:], "big")
        if header[0] & ~LAST_BLOCK == COMMENTS:
            comments = file.read(size)
        elif header[0] & ~LAST_BLOCK == PICTURE and len(pictures) < _MOST_PICTURES:
            pictures.append(file.read(size))
        else:
            file.seek(size, io.SEEK_CUR)
        if header[0] & LAST_BLOCK or not any(header):  # zeros are damage
            break
    return comments, pictures


def _last_frame(tail: bytes, begin: int, block_size: int) -> tuple[int, bytes]:
    """The sample at which it ends, and the bytes from its header on."""
    # Audio data may pass for a frame header, so take one that an earlier frame leads up to.
    later: dict[int, tuple[int, int]] = {}
    for at in reversed([match.start() for match in _SYNC.finditer(tail)]):
        if frame := _frame(tail[at : at + _LONGEST_HEADER], block_size):
            if frame.stop in later:
                begin = frame.stop
                break
            later[frame.start] = frame.stop, at
    end, at = later.get(begin, (0, len(tail)))
    return end, tail[at:]


def _frame(header: bytes, block_size: int) -> range | None:
    """The samples of the frame that `header` begins, if it is one (section 9.1)."""
    header = header.ljust(_LONGEST_HEADER, b"\0")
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
    if size_code == 0 or _crc(header[: at + 1], 0x107):
        return None
    first = number if header[1] & 1 else number * block_size
    return range(first, first + size)


def _crc(data: bytes, polynomial: int) -> int:
    width = polynomial.bit_length() - 1
    crc = 0
    for byte in data:
        crc ^= byte << width - 8
        for _ in range(8):
            crc = crc << 1 ^ (polynomial if crc >> width - 1 else 0)
    return crc
