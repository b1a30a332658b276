"""Audio files, read whole or in blocks."""

import stat
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from unpan._base import limits
from unpan._base.arrays import Floats, join_blocks
from unpan._base.audio import in_range
from unpan._base.errors import AudioError, FileError
from unpan._base.reports import Progress, Warn, no_progress, warn_caller
from unpan._io.decoders import find_decoder
from unpan._io.decoders.base import BLOCK, Blocks, Decoder, FormatChangeError, UndecodableError
from unpan._io.decoders.speakers import fold_down
from unpan._io.excerpt import Excerpt, Time, clock
from unpan._io.paths import PathLike, as_path, file_errors

_MOST_GAPS_TOLD = 5

Margins = tuple[int, int]


def read(
    path: PathLike,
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
        path: the file. M4A, Matroska, WavPack and video need the `formats` extra.
        start: where to begin, in seconds or as "m:ss".
        duration: how much to read, in seconds or as "m:ss"; by default, all of the rest.
        channels: for a file with more than two channels, the pair to use as left and right,
            counted from 1 in WAV channel order. By default, surround is downmixed to stereo.
        track: for a file with several audio tracks, the one to read, counted from 1.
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
    recording = open_recording(path, Excerpt(start, duration, channels, track), mono=allow_mono)
    audio = join_blocks(recording.blocks())
    if audio.shape[1] == 1:
        return audio[:, 0], recording.rate
    return np.ascontiguousarray(audio.T) if channels_first else audio, recording.rate


def read_any(path: PathLike) -> tuple[Floats, int]:
    """All the channels of a file, be it mono, as (samples, channels), and its rate."""
    recording = _open(path, Excerpt(), warn_caller)
    return join_blocks(recording.blocks()), recording.rate


@dataclass(frozen=True)
class Recording:
    """An excerpt of a file. It holds nothing open, and each call of `blocks` reads it afresh."""

    path: Path
    excerpt: Excerpt
    decoder: Decoder
    warn: Warn
    is_folded_down: bool = False

    @property
    def rate(self) -> int:
        return self.decoder.rate

    @property
    def channels(self) -> int:
        """How many the blocks have."""
        return 2 if self.excerpt.channels or self.is_folded_down else self.decoder.channels

    @property
    def expected_length(self) -> int:
        """The likely number of samples, or 0 if there is no telling."""
        first, end = self.excerpt.sample_range(self.rate)
        return max(0, min(self.decoder.length, end or self.decoder.length) - first)

    def blocks(
        self, progress: Progress = no_progress, stage: str = "Reading", margins: Margins = (0, 0)
    ) -> Iterator[Floats]:
        """Checked float32 blocks of (samples, channels).

        `margins` adds so many samples before the excerpt, and up to so many after it. A fault in
        them is no fault of the excerpt, so there it gives silence or an early end.
        """
        first = self.excerpt.sample_range(self.rate)[0]
        position, expected = first - margins[0], self.expected_length
        for block in self._with_margins(*margins):
            if len(block):
                yield self._checked(self._wanted_channels(block), position)
            position += len(block)
            progress(stage, min(1.0, max(0, position - first) / expected) if expected else 0.0)

    def _with_margins(self, before: int, after: int) -> Iterator[Floats]:
        first, end = self.excerpt.sample_range(self.rate)
        position = first - before
        try:
            for block in self._stretch(position, end and end + after):
                yield block
                position += len(block)
        except (AudioError, FileError):
            if not (before and position <= first) and (end is None or position < end):
                raise
        if before and position <= first:
            yield np.zeros((first - position, self.decoder.channels), np.float32)
            yield from self._with_margins(0, after)

    def _wanted_channels(self, block: Floats) -> Floats:
        if self.excerpt.channels:
            return block[:, np.subtract(self.excerpt.channels, 1)]
        return fold_down(block, self.decoder.speakers) if self.is_folded_down else block

    def _stretch(self, first: int, end: int | None) -> Iterator[Floats]:
        reached = 0
        try:
            with file_errors("read", self.path), closing(self.decoder.decode(first)) as blocks:
                for position, block in self._without_gaps(blocks):
                    skip = max(first, reached, position) - position
                    yield block[skip : None if end is None else end - position]
                    reached = max(reached, position + len(block))
                    if end is not None and reached >= end:
                        return
        except FormatChangeError as error:
            raise self._broken("changes its rate or its channels", reached) from error
        except UndecodableError as error:
            raise self._broken("is damaged: its audio ends", reached) from error
        if reached < self.decoder.promised:
            raise self._broken("is damaged or cut short: its audio ends", reached)
        if reached == 0:
            raise AudioError(f"{self.path} is empty: it has a header but no samples.")
        if reached <= first:
            raise AudioError(
                f"The start, {clock(first, self.rate)}, is past the end of {self.path}, "
                f"which lasts {clock(reached, self.rate)}: give an earlier one."
            )

    def _without_gaps(self, blocks: Blocks) -> Blocks:
        """Silence in place of lost audio keeps the rest in time."""
        first = self.excerpt.sample_range(self.rate)[0]
        due, gaps = None, 0
        for position, block in blocks:
            if due is not None and due < position and first < position:
                if (gaps := gaps + 1) <= _MOST_GAPS_TOLD:
                    later = ", and in any later gaps" if gaps == _MOST_GAPS_TOLD else ""
                    self.warn(
                        f"{self.path} has no audio from {clock(due, self.rate)} to "
                        f"{clock(position, self.rate)}; silence stands there{later}, "
                        "to keep the rest in time."
                    )
                for at in range(due, position, BLOCK):
                    yield at, np.zeros((min(BLOCK, position - at), block.shape[1]), np.float32)
            yield position, block
            due = position + len(block)

    def _broken(self, fault: str, reached: int) -> FileError:
        # One sample less, since the start and the duration are each rounded to a sample.
        usable = clock(reached - self.excerpt.sample_range(self.rate)[0] - 1, self.rate)
        salvage = "" if usable == "0:00" else f", or pass --duration {usable} for the part before"
        return FileError(
            f"{self.path} {fault} at {clock(reached, self.rate)} ({reached / self.rate:.2f} s); "
            f"fetch or export it again{salvage}."
        )

    def _checked(self, block: Floats, position: int) -> Floats:
        if in_range(block := np.ascontiguousarray(block)):
            return block
        first, end = self.excerpt.sample_range(self.rate)
        is_bad = ~(np.abs(block) <= limits.MAX_SAMPLE)
        skip = max(0, first - position)
        faults = np.argwhere(is_bad[skip : end and max(0, end - position)])
        if not len(faults):
            return np.where(is_bad, np.float32(0), block)
        sample, channel = faults[0] + (skip, 0)
        value = block[sample, channel]
        what = "NaN" if np.isnan(value) else "infinity" if np.isinf(value) else f"{value:g}"
        raise AudioError(
            f"{self.path} holds {what} at {clock(position + sample, self.rate)} "
            f"(sample {position + sample}), which is not sound: repair it or export it again."
        )


def open_recording(
    path: PathLike, excerpt: Excerpt, warn: Warn = warn_caller, *, mono: bool = False
) -> Recording:
    """Check that a file gives stereo at a usable rate. With `mono`, one channel will do too."""
    recording = _open(path, excerpt, warn)
    count, rate = recording.decoder.channels, recording.rate
    if count == 1 and not mono:
        raise AudioError(
            f"{path} is mono, so its sounds have no positions to tell them apart: "
            "use a stereo recording, or `unpan split` (in Python, read it with allow_mono=True)."
        )
    is_folded_down = excerpt.channels is None and count > 2
    if is_folded_down and not recording.decoder.speakers:
        raise AudioError(
            f"{path} has {count} channels, and does not say which speakers they are for: "
            "pick a left and a right one with --channels 1,2 (in Python, channels=(1, 2))."
        )
    if excerpt.channels and count == 1:
        raise AudioError(f"{path} is mono, so it has no channels to pick: leave --channels out.")
    if excerpt.channels and max(excerpt.channels) > count:
        raise AudioError(f"{path} has only {count} channels: pick two from 1 to {count}.")
    if not limits.MIN_RATE <= rate <= limits.MAX_RATE:
        raise AudioError(
            f"{path} has a sample rate of {rate} Hz: resample it to a rate from "
            f"{limits.MIN_RATE} to {limits.MAX_RATE} Hz."
        )
    if is_folded_down:
        speakers = " ".join(recording.decoder.speakers)
        warn(
            f"{path} is surround sound ({speakers}), and is folded down to stereo by ITU-R BS.775"
            f"{', without the LFE' if 'LFE' in speakers else ''}."
        )
    return replace(recording, is_folded_down=is_folded_down)


def _open(path: PathLike, excerpt: Excerpt, warn: Warn) -> Recording:
    path = as_path(path)
    with file_errors("read", path):
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            raise FileError(f"{path} is a folder: name a file in it.")
        if not stat.S_ISREG(status.st_mode):
            raise FileError(f"{path} is a pipe or a device: save its audio to a file first.")
        if status.st_size == 0:
            raise AudioError(f"{path} is empty (0 bytes): fetch or export it again.")
        decoder = find_decoder(path, excerpt.track)
    for warning in decoder.warnings:
        warn(warning)
    return Recording(path, excerpt, decoder, warn)
