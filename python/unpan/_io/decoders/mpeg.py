"""MP3 and MP2, read to the last frame.

libsndfile stops at the length that a file declares, and where it declares none, at a guess from
the first frame's size. So we count the frames, and give libsndfile a copy that it cannot misjudge.
"""

import io
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import BinaryIO

from unpan._io.decoders import sndfile
from unpan._io.decoders.base import MORE, Blocks, Decoder, FormatChangeError, UndecodableError
from unpan._io.decoders.extent import Extent, pieces
from unpan._io.decoders.gapless import MOST_PADDING, stated_by_itunes
from unpan._io.excerpt import clock
from unpan._io.tags import id3
from unpan._io.tags.fields import Tags
from unpan._io.temporary import temporary_errors, temporary_file

_KILOBITS = {  # by (is MPEG-1, layer)
    (True, 2): (32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384),
    (True, 3): (32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320),
    (False, 2): (8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160),
    (False, 3): (8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160),
}
_RATES = (44_100, 48_000, 32_000)
_RATE_DIVISORS = {3: 1, 2: 2, 0: 4}  # by version
_TAG_MARKS = (b"TAG", b"ID3", b"APETAGEX", b"LYRICS")
# So many frames in a row are no accident.
_IN_A_ROW = 4
# More than the longest frame.
_FRAGMENT = 2048
# Samples by which every decoder's filter bank is late, on top of the encoder's delay.
_DECODER_DELAY = 529


@dataclass(frozen=True)
class _Frame:
    size: int
    samples: int
    rate: int
    channels: int


@dataclass
class _Stream:
    """The frames of one rate at the start of a file."""

    first: _Frame
    runs: list[range]  # bytes of frames that follow one another
    frames: int = 0
    largest: int = 0
    first_gap: int | None = None  # the frame before which bytes were passed over
    changes_format: bool = False


def begins_soon(file: BinaryIO, start: int) -> bool:
    """Whether frames follow at most a piece of one, or zeros, from byte `start`."""
    end = file.seek(0, io.SEEK_END)
    file.seek(start)
    head = file.read(32 * _FRAGMENT)
    start += len(head) - len(head.lstrip(b"\0"))
    return _next_run(file, start, end, start + _FRAGMENT) < min(end, start + _FRAGMENT)


def probe(extent: Extent, file: BinaryIO, start: int) -> Decoder:
    """Count the frames that begin at or after byte `start`."""
    stream = _scan(file, start)
    first = stream.first
    declared = _declared_frames(file, stream)
    if declared is not None:
        stream.frames -= 1
    # A true header stays, as it tells how much of each end is the encoder's padding.
    keep_header = declared is not None and 0 <= declared - stream.frames <= 1
    tags, wanted = id3.read_around(file), range(stream.frames * first.samples)
    if not (keep_header and _states_padding(file, stream)) and (true := _by_itunes(tags, wanted)):
        keep_header, wanted = False, true
    if declared is not None and not keep_header:
        stream.runs[0] = stream.runs[0][first.size :]
    warnings = []
    if stream.first_gap is not None:
        time = clock(stream.first_gap * first.samples, first.rate)
        warnings.append(
            f"{extent} holds bytes that are not audio at {time}: the sound may skip there."
        )
    return Decoder(
        first.rate,
        first.channels,
        partial(_decode, extent, stream, keep_header, wanted),
        len(wanted),
        promised=MORE if (declared or 0) > stream.frames + 1 else 0,
        tags=tags,
        warnings=tuple(warnings),
        is_cut=(declared or 0) > stream.frames,
    )


def _by_itunes(tags: Tags, decoded: range) -> range | None:
    """The true samples among the decoded ones. A tag that does not fit is another file's."""
    if not (stated := stated_by_itunes(tags)):
        return None
    fits = 0 <= len(decoded) - stated.delay - stated.length <= MOST_PADDING
    return decoded[stated.delay + _DECODER_DELAY :][: stated.length] if fits else None


def _decode(
    extent: Extent, stream: _Stream, keep_header: bool, wanted: range, first: int
) -> Blocks:
    with extent.open() as file, temporary_file(pieces(file, stream.runs)) as copy:
        if not keep_header:  # a hole at the end, so that every guess is too long
            with temporary_errors():
                copy.truncate((stream.frames + 2) * (stream.largest + 1))
        with sndfile.open_sound(copy) as sound:
            for position, block in sndfile.read_on(sound, -wanted.start, len(wanted)):
                yield max(position, 0), block[max(-position, 0) :]
    if stream.changes_format:
        raise FormatChangeError


def _scan(file: BinaryIO, start: int) -> _Stream:
    stream = None
    for position, frame in _frames(file, start):
        stream = stream or _Stream(frame, [range(position, position)])
        if (frame.rate, frame.channels) != (stream.first.rate, stream.first.channels):
            stream.changes_format = True
            break
        if position != stream.runs[-1].stop:
            file.seek(stream.runs[-1].stop)
            if stream.first_gap is None and not file.read(8).startswith(_TAG_MARKS):
                stream.first_gap = stream.frames
            stream.runs.append(range(position, position))
        stream.runs[-1] = range(stream.runs[-1].start, position + frame.size)
        stream.frames += 1
        stream.largest = max(stream.largest, frame.size)
    if stream is None:
        raise UndecodableError
    return stream


def _frames(file: BinaryIO, position: int) -> Iterator[tuple[int, _Frame]]:
    """Every whole frame with its offset, passing over tags and damage."""
    end = file.seek(0, io.SEEK_END)
    while (position := _next_run(file, position, end, end)) < end:
        rate = None
        while (frame := _frame_at(file, position)) and frame.rate == (rate := rate or frame.rate):
            if position + frame.size > end:
                return
            yield position, frame
            position += frame.size


def _next_run(file: BinaryIO, position: int, end: int, limit: int) -> int:
    """Where the next frames begin; `end` if there are none by about `limit`."""
    position = id3.skip(file, position)
    while position < limit:
        file.seek(position)
        found = file.read(1024).find(b"\xff")
        if found >= 0 and _begins_run(file, position + found, end):
            return position + found
        position += found + 1 if found >= 0 else 1024
    return end


def _begins_run(file: BinaryIO, position: int, end: int) -> bool:
    rates = set()
    for count in range(_IN_A_ROW):
        if not (frame := _frame_at(file, position)):
            return count > 1 and position in (end, end - 128)  # a very short file
        rates.add(frame.rate)
        position += frame.size
    return len(rates) == 1


def _frame_at(file: BinaryIO, position: int) -> _Frame | None:
    file.seek(position)
    return _parse(file.read(4))


@lru_cache(maxsize=256)
def _parse(header: bytes) -> _Frame | None:
    if len(header) < 4 or header[0] != 0xFF or header[1] < 0xE0:
        return None
    version, layer = header[1] >> 3 & 3, 4 - (header[1] >> 1 & 3)
    speed, rate_code, padding = header[2] >> 4, header[2] >> 2 & 3, header[2] >> 1 & 1
    if version == 1 or layer not in (2, 3) or speed in (0, 15) or rate_code == 3:
        return None
    rate = _RATES[rate_code] // _RATE_DIVISORS[version]
    samples = 576 if layer == 3 and version != 3 else 1152
    size = samples * _KILOBITS[version == 3, layer][speed - 1] * 125 // rate + padding
    return _Frame(size, samples, rate, channels=1 if header[3] >> 6 == 3 else 2)


def _declared_frames(file: BinaryIO, stream: _Stream) -> int | None:
    """The count in the Xing header that may fill the first frame; 0 if it holds no count."""
    file.seek(stream.runs[0].start)
    frame = file.read(64)
    for at in (13, 21, 36):  # after side information of each size
        if frame[at : at + 4] in (b"Xing", b"Info") and len(frame) >= at + 12:
            return int.from_bytes(frame[at + 8 : at + 12], "big") if frame[at + 7] & 1 else 0
    return None


def _states_padding(file: BinaryIO, stream: _Stream) -> bool:
    """Whether the Xing header has LAME's extension, with the encoder's delay and padding."""
    file.seek(stream.runs[0].start)
    frame = file.read(_FRAGMENT)
    at = (
        max(frame.find(mark, 0, 40) for mark in (b"Xing", b"Info")) + 7
    )  # its flags, one for each field
    at += 1 + sum(size for bit, size in enumerate((4, 4, 100, 4)) if frame[at] >> bit & 1)
    return any(frame[at + 21 : at + 24])
