"""FLAC, MP3, Vorbis and Opus through libsndfile, with our own tags in place of its few."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import chain
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import soundfile

from unpan._base.arrays import Floats
from unpan._io import pages
from unpan._io.decoders import flac
from unpan._io.formats import most_mp3_bitrate
from unpan._io.tags import vorbis
from unpan._io.tags.fields import COVER, Tags
from unpan._io.writers.base import Contents, rewritten, to_integers

# The Vorbis encoder keeps a whole write on the stack, and crashes on a large one.
_OGG_WRITE = 8192
# The nominal kbit/s of stereo Vorbis at the qualities 0 to 10.
_VORBIS_BITRATES = (64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 500)
# The mark and the block STREAMINFO.
_FLAC_START = 42
_MOST_FLAC_BLOCK = 2**24 - 2**10


class SndfileWriter:
    def __init__(self, path: Path, contents: Contents) -> None:
        self._path, self._contents = path, contents
        self._container, self._bits = contents.output.row.container, contents.output.integer_bits
        subtype = f"PCM_{self._bits}" if self._bits else contents.output.codec.name
        self._flac_blocks = _flac_blocks(contents.tags) if self._container == "FLAC" else b""
        with self._system_errors():
            self._sound = soundfile.SoundFile(
                _native(path),
                "w",
                contents.rate,
                contents.channels,
                subtype,
                format=self._container,
                **_bitrate_options(contents),
            )
            if self._flac_blocks:  # room for them, which spares a copy of a large file
                self._sound.comment = " " * len(self._flac_blocks)

    def write(self, block: Floats) -> None:
        step = _OGG_WRITE if self._container == "OGG" else len(block)
        with self._system_errors():
            for part in (block[at : at + step] for at in range(0, len(block), step)):
                self._sound.write(to_integers(part, self._bits) if self._bits else part)

    def finish(self) -> None:
        with self._system_errors():
            self._sound.close()
        self._check_room()  # libsndfile reports no failure of the writes that closing makes
        if self._flac_blocks:
            self._tag_flac()
        elif self._container == "OGG" and self._contents.tags:
            with rewritten(self._path) as (untagged, file):
                _tag_ogg(untagged, file, self._contents.tags)

    def abandon(self) -> None:
        with suppress(soundfile.LibsndfileError):
            self._sound.close()

    def _tag_flac(self) -> None:
        with self._path.open("r+b") as file:
            spare = flac.end_of_metadata(file) - _FLAC_START - len(self._flac_blocks) - 4
            if spare >= 0:  # a file of no samples has no header
                file.seek(_FLAC_START)
                file.write(
                    self._flac_blocks + _flac_block(flac.LAST_BLOCK | flac.PADDING, bytes(spare))
                )

    def _check_room(self) -> None:
        """Raise the system's error if the file cannot grow by one byte."""
        with self._path.open("ab", buffering=0) as file:
            size = file.tell()
            file.write(b"\0")
            file.truncate(size)

    @contextmanager
    def _system_errors(self) -> Iterator[None]:
        try:
            yield
        except (soundfile.LibsndfileError, AssertionError) as error:  # the latter: a short write
            self._check_room()
            cause = getattr(error, "error_string", "a write fell short").rstrip(".")
            name = self._contents.output.name.upper()
            raise OSError(f"the {name} encoder failed ({cause})") from error


def _bitrate_options(contents: Contents) -> dict[str, Any]:
    """libsndfile spreads each codec's bit rates over a level from 1 down to 0."""
    if not (bitrate := contents.output.bitrate_at(contents.rate)):
        return {}
    if contents.output.name == "mp3":  # players seek wrongly unless the rate is constant
        low, high = 32 if contents.rate >= 32000 else 8, most_mp3_bitrate(contents.rate)
        return {"compression_level": (high - bitrate) / (high - low), "bitrate_mode": "CONSTANT"}
    scale = (6, 256) if contents.output.name == "opus" else np.divide(_VORBIS_BITRATES, 2)
    levels = np.linspace(1, 0, len(scale))
    return {"compression_level": float(np.interp(bitrate / contents.channels, scale, levels))}


def _flac_blocks(tags: Tags) -> bytes:
    """Nothing if there are no tags. Those that would not fit the room of one block are left out."""
    if not tags:
        return b""
    comments, picture = vorbis.comment_block(tags), vorbis.picture_block(tags)
    if len(comments) + len(picture) > _MOST_FLAC_BLOCK:
        return _flac_blocks(
            {name: text for name, text in tags.items() if name != COVER} if picture else {}
        )
    return _flac_block(flac.COMMENTS, comments) + (picture and _flac_block(flac.PICTURE, picture))


def _flac_block(kind: int, content: bytes) -> bytes:
    return bytes([kind]) + len(content).to_bytes(3, "big") + content


def _tag_ogg(source: BinaryIO, file: BinaryIO, tags: Tags) -> None:
    """The comments are the second packet. Audio begins on a new page, after Vorbis's third."""
    old = pages.read(source)
    if not (first := next(old, None)):  # a file of no samples
        return
    packets, is_opus = pages.packets(old), first.body.startswith(b"OpusHead")
    comments = vorbis.comment_block(tags, with_cover=True, for_opus=is_opus)
    next(packets)
    headers = [b"OpusTags" + comments] if is_opus else [b"\3vorbis%b\1" % comments, next(packets)]
    new = chain([first], *(pages.of_header(packet, first.stream) for packet in headers), old)
    for number, page in enumerate(new):
        file.write(page._replace(number=number).pack())


def _native(path: Path) -> str | bytes:
    """soundfile cannot encode a name that is not valid text, but Windows needs text."""
    return str(path) if sys.platform == "win32" else os.fsencode(path)
