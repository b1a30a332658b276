"""One audio file, written block by block."""

import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np
import soundfile
from numpy.typing import NDArray

from unpan._base.arrays import Floats
from unpan._io.decoders import id3
from unpan._io.decoders.base import BLOCK, Tags
from unpan._io.formats import OutputFormat
from unpan._io.syncing import Syncer

# WAV counts its bytes in 32 bits, and its header needs some of them.
WAV_LIMIT = 2**32 - 2**20
# The Vorbis encoder keeps a whole write on the stack, and crashes on a large one.
_OGG_WRITE = 8192
# libsndfile garbles a longer tag in WAV.
_WAV_TAG_BYTES = 2000


class Encoder:
    """Writes mono or stereo to `path`. Its failures are OSErrors, with the system's own cause."""

    def __init__(
        self,
        path: Path,
        rate: int,
        output: OutputFormat,
        tags: Tags,
        expected_length: int,
        channels: int = 2,
    ) -> None:
        self._path, self._rate, self._output, self._tags = path, rate, output, tags
        self._channels, self._length = channels, 0
        self._syncer = Syncer(path)
        with self._system_errors():
            self._sound = self._create(expected_length)

    def write(self, block: Floats, gain: float = 1) -> None:
        """Add (samples, channels) times `gain`. For integer output that must not clip."""
        self._length += len(block)
        step = _OGG_WRITE if self._output.name == "ogg" else BLOCK
        with self._system_errors():
            if self._sound.format != self._container(self._length) == "RF64":
                self._become_rf64()
            for start in range(0, len(block), step):
                part = block[start : start + step]
                part = part if gain == 1 else part * np.float32(gain)
                bits = self._output.integer_bits
                # Rounded here, as libsndfile's scale and rounding differ from format to format.
                self._sound.write(_to_integers(part, bits) if bits else part)
        self._syncer.catch_up()

    def finish(self) -> None:
        self._syncer.wait()
        with self._system_errors():
            self._sound.close()
        self._check_room()  # libsndfile reports no failure of the writes that closing makes
        if self._output.name == "mp3" and self._tags:
            untagged = self._set_aside()
            with self._path.open("wb") as file, untagged.open("rb") as frames:
                file.write(id3.encode(self._tags))
                shutil.copyfileobj(frames, file)
            untagged.unlink()

    def abandon(self) -> None:
        with suppress(OSError):
            self._syncer.wait()
        with suppress(soundfile.LibsndfileError):
            self._sound.close()

    def _container(self, length: int) -> str:
        size = length * self._channels * (self._output.integer_bits or 32) // 8
        name = self._output.name.upper()
        return "RF64" if name == "WAV" and size > WAV_LIMIT else name

    def _create(self, length: int) -> soundfile.SoundFile:
        container = self._container(length)
        sound = soundfile.SoundFile(
            _native(self._path),
            "w",
            self._rate,
            self._channels,
            self._output.subtype,
            format=container,
        )
        _omit_peak_chunk(sound)
        for name, text in self._tags.items() if container != "MP3" else ():
            if self._output.name == "wav":
                text = text.encode()[:_WAV_TAG_BYTES].decode(errors="ignore")
            with suppress(soundfile.LibsndfileError):  # a tag is not worth losing the audio
                setattr(sound, name, text)
        return sound

    def _become_rf64(self) -> None:
        """Copy what is written so far, for an input that proved longer than it declared."""
        self._syncer.wait()
        self._sound.close()
        short = self._set_aside()
        self._sound = self._create(self._length)
        exact = "int32" if self._output.integer_bits else "float32"
        for block in soundfile.blocks(_native(short), BLOCK, dtype=exact):
            self._sound.write(block)
        short.unlink()

    def _set_aside(self) -> Path:
        return self._path.replace(self._path.with_name(f"old-{self._path.name}"))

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
            raise OSError(f"the {self._output.name.upper()} encoder failed ({cause})") from error


def _omit_peak_chunk(sound: soundfile.SoundFile) -> None:
    """Finding a float file's peaks takes longer than writing it. soundfile has no public switch."""
    set_add_peak_chunk = 0x1050
    with suppress(AttributeError):
        soundfile._snd.sf_command(sound._file, set_add_peak_chunk, soundfile._ffi.NULL, 0)


def _to_integers(block: Floats, bits: int) -> NDArray[np.int16 | np.int32]:
    full_scale = 2 ** (bits - 1)
    steps = block * np.float32(full_scale)
    np.rint(steps, out=steps).clip(-full_scale, full_scale - 1, out=steps)
    if bits == 16:
        return steps.astype(np.int16)
    steps *= 256
    return steps.astype(np.int32)


def _native(path: Path) -> str | bytes:
    """soundfile cannot encode a name that is not valid text, but Windows needs text."""
    return str(path) if sys.platform == "win32" else os.fsencode(path)
