"""One file into an array, and one array into a file."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from unpan._base.arrays import Floats, join_blocks
from unpan._base.audio import check_samples, convert_mono_or_stereo
from unpan._base.checks import check_rate
from unpan._base.choices import Bits, FormatName
from unpan._base.errors import AudioError, SettingsError, UnpanError
from unpan._base.reports import Warn, warn_caller
from unpan._io.excerpt import Excerpt, Time
from unpan._io.formats import OutputFormat, format_of_file
from unpan._io.paths import PathLike, as_path, file_errors
from unpan._io.reading import open_recording
from unpan._io.temporary import temporary_path
from unpan._io.writing import Rendering, write_file

_PIECE = 1 << 20


class Readable(Protocol):
    def read(self, size: int, /) -> bytes: ...


def read(
    path: PathLike | bytes | bytearray | memoryview | Readable,
    *,
    start: Time = 0.0,
    duration: Time | None = None,
    channels: Sequence[int] | None = None,
    track: int | None = None,
    channels_first: bool = False,
    allow_mono: bool = False,
) -> tuple[Floats, int]:
    """Read an audio or video file as a stereo array.

    The format is detected from the file's content, and the length in its header is not trusted.

    Args:
        path: the file; or its content, as bytes or as a binary file object, which is read from
            where it stands to its end. M4A, Matroska, WavPack and video need the `formats` extra.
        start: where to begin, in seconds or as "m:ss".
        duration: how much to read, in seconds or as "m:ss"; by default, all of the rest.
        channels: for a file with more than two channels, the pair to use as left and right,
            counted from 1 in WAV channel order. By default, surround is downmixed to stereo.
        track: for a file with several audio tracks, or a cue sheet, the one to read, counted
            from 1.
        channels_first: return (2, samples), as librosa does.
        allow_mono: return a mono file as (samples,), which `split` and the NMF methods take.

    Returns:
        (audio, rate): float32 (samples, 2) with full scale at ±1, and the sample rate in Hz.

    Raises:
        FileError: the file is missing, damaged or not audio.
        AudioError: the audio is empty or unexpectedly mono, contains NaN, or ends before `start`.

    >>> import numpy as np, soundfile, tempfile, unpan
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     soundfile.write(f"{folder}/song.flac", np.zeros((24000, 2)), 8000)
    ...     audio, rate = unpan.read(f"{folder}/song.flac", start="0:01")
    >>> audio.shape, rate
    ((16000, 2), 8000)
    """
    excerpt = Excerpt(start, duration, channels, track)
    with _as_file(path) as (file, warn):
        recording = open_recording(file, excerpt, warn, mono=allow_mono)
        audio = join_blocks(recording.blocks())
    if audio.shape[1] == 1:
        return audio[:, 0], recording.rate
    return np.ascontiguousarray(audio.T) if channels_first else audio, recording.rate


def write(
    path: PathLike,
    audio: ArrayLike,
    rate: int,
    *,
    format: FormatName | None = None,
    bits: Bits | None = None,
    bitrate: int | None = None,
    channels_first: bool = False,
    overwrite: bool = False,
) -> float:
    """Write an array to an audio file, which appears only once it is whole, and never clips.

    You get an `UnpanWarning` if the audio had to be lowered, or its rate converted.

    Args:
        path: the file. Its folder is created if necessary.
        audio: stereo (samples, 2) or mono (samples,), as floats, int16 or int32.
        rate: the sample rate in Hz.
        format: as for `Stems.save`; by default, that of the file's extension.
        bits, bitrate, overwrite: as for `Stems.save`.
        channels_first: take stereo as (2, samples).

    Returns:
        The gain in dB that kept the audio from clipping, or 0.

    >>> import numpy as np, tempfile, unpan
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     gain_db = unpan.write(f"{folder}/quiet.flac", np.zeros((8000, 2)), 8000)
    ...     audio, rate = unpan.read(f"{folder}/quiet.flac")
    >>> gain_db, audio.shape
    (0.0, (8000, 2))
    """
    file = as_path(path)
    output = OutputFormat(format_of_file(file, format), bits, bitrate)
    output.check_use(stems=False)
    samples = convert_mono_or_stereo(audio, channels_first=channels_first)
    check_samples(samples)
    if not len(samples):
        raise AudioError(f"The audio for {file} has no samples, so no player would open it.")
    rendering = Rendering.of_arrays([samples], check_rate(rate))
    return write_file(file, lambda: rendering, output, warn_caller, overwrite=overwrite)


@contextmanager
def _as_file(
    given: PathLike | bytes | bytearray | memoryview | Readable,
) -> Iterator[tuple[Path, Warn]]:
    """Decoders seek and read more than once, so content goes through a temporary file."""
    if isinstance(given, bytes | bytearray | memoryview):
        pieces = iter([bytes(given)])
    elif hasattr(given, "read") and not isinstance(given, str | os.PathLike):
        pieces = _pieces(given)
    else:
        yield as_path(given), warn_caller
        return
    name = getattr(given, "name", None)
    name = name if isinstance(name, str) else f"<{type(given).__name__}>"
    with file_errors("read", name), temporary_path(pieces) as path:
        try:
            yield path, lambda message: warn_caller(message.replace(str(path), name))
        except UnpanError as error:
            error.args = (error.args[0].replace(str(path), name),)
            raise


def _pieces(file: Readable) -> Iterator[bytes]:
    try:
        while piece := file.read(_PIECE):
            yield bytes(memoryview(piece))
    except (TypeError, ValueError) as error:  # text, or a closed file
        raise SettingsError(
            f"A file object must be open for reading bytes, as by open(name, 'rb'): {error}."
        ) from error
