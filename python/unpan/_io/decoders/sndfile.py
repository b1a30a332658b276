"""Decoding through libsndfile."""

import os
from contextlib import nullcontext, suppress
from functools import partial
from typing import BinaryIO

import soundfile

from unpan._io.decoders.base import BLOCK, Blocks, Decoder, UndecodableError
from unpan._io.decoders.extent import Extent
from unpan._io.decoders.pcm import to_unit_scale
from unpan._io.quiet import quietly

# The step in which damage is approached, so that its time can be told.
_SMALL_BLOCK = 64
_TAG_NAMES = ("title", "artist", "album", "tracknumber", "date", "genre")
_UNKNOWN_LENGTH = 2**63 - 1


class _Sound(soundfile.SoundFile):  # type: ignore[misc]
    def seekable(self) -> bool:
        # soundfile would seek after each read, which fails in a FLAC file of unknown length
        # and disturbs the MP3 decoder.
        return False


def open_sound(file: BinaryIO) -> soundfile.SoundFile:
    """Open by descriptor, since both libraries guess at formats from a name."""
    os.lseek(file.fileno(), 0, os.SEEK_SET)
    try:
        with quietly():
            return _Sound(os.dup(file.fileno()))
    except soundfile.LibsndfileError as error:
        raise UndecodableError from error


def probe(extent: Extent, end: int | None = None, *, can_seek: bool = True) -> Decoder:
    """`end` is the number of samples to read, where that is known better than the file says."""
    with extent.open() as file, open_sound(file) as sound:
        end = sound.frames if end is None else end
        length = 0 if end == _UNKNOWN_LENGTH else end
        tags = {name: text for name in _TAG_NAMES if (text := getattr(sound, name))}
        decode = partial(_decode, extent, end, can_seek)
        return Decoder(sound.samplerate, sound.channels, decode, length, tags=tags)


def read_on(sound: soundfile.SoundFile, position: int, end: int, size: int = BLOCK) -> Blocks:
    """The blocks from `position`, where `sound` stands, to `end` or the end of the audio."""
    kind = "int16" if sound.subtype == "PCM_16" else "float32"  # NumPy converts faster
    is_mpeg = sound.subtype.startswith("MPEG")
    try:
        while True:
            with quietly() if is_mpeg else nullcontext():
                block = sound.read(min(size, end - position), kind, always_2d=True)
            if not len(block):
                return
            yield position, to_unit_scale(block)
            position += len(block)
    except soundfile.LibsndfileError as error:
        raise UndecodableError from error


def _decode(extent: Extent, end: int, can_seek: bool, first: int) -> Blocks:
    first = first if can_seek else 0
    try:
        for position, block in _read_from(extent, first, end, BLOCK):
            yield position, block
            first = position + len(block)
    except UndecodableError:
        yield from _read_from(extent, first if can_seek else 0, end, _SMALL_BLOCK)
        raise


def _read_from(extent: Extent, first: int, end: int, size: int) -> Blocks:
    with extent.open() as file:
        # Seeking is exact to the sample only in lossless formats, and may fail in damaged ones.
        with open_sound(file) as sound, suppress(soundfile.LibsndfileError):
            if first and end and sound.subtype.startswith(("PCM", "FLOAT", "DOUBLE")):
                yield from read_on(sound, sound.seek(min(first, end) - 1), end, size)
                return
        with open_sound(file) as sound:
            yield from read_on(sound, 0, end, size)
