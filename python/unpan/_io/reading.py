"""Audio files, read whole or in blocks."""

import os
import stat
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from unpan._base import limits
from unpan._base.arrays import Floats, join_blocks
from unpan._base.audio import in_range
from unpan._base.errors import AudioError, FileError
from unpan._base.reports import Progress, Warn, no_progress, warn_caller
from unpan._io import cue
from unpan._io.decoders import find_decoder
from unpan._io.decoders.base import BLOCK, Blocks, Decoder, FormatChangeError, UndecodableError
from unpan._io.decoders.speakers import fold_down
from unpan._io.excerpt import Excerpt, clock
from unpan._io.paths import PathLike, as_path, file_errors
from unpan._io.tags import edits
from unpan._io.tags.fields import Tags

_MOST_GAPS_TOLD = 5

Margins = tuple[int, int]


def read_any(path: PathLike, track: int | None = None) -> tuple[Floats, int]:
    """All the channels of a file, be it mono, as (samples, channels), and its rate."""
    recording = _open(path, Excerpt(track=track), warn_caller)
    return join_blocks(recording.blocks()), recording.rate


def read_tags(path: Path, track: int | None) -> Tags:
    return _open(path, Excerpt(track=track), lambda warning: None).tags


@dataclass(frozen=True)
class Recording:
    """An excerpt of a file. It holds nothing open, and each call of `blocks` reads it afresh."""

    path: Path
    excerpt: Excerpt
    decoder: Decoder
    warn: Warn
    identity: tuple[int, ...]  # of the file as it was opened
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

    @property
    def tags(self) -> Tags:
        return edits.excerpted(self.decoder.tags, *self.excerpt.sample_range(self.rate), self.rate)

    def check_unchanged(self) -> None:
        """A decoder takes the end of a file that has shrunk for the end of the audio."""
        try:
            if _identity(self.path.stat()) == self.identity:
                return
        except OSError:
            pass
        raise FileError(
            f"{self.path} was changed, replaced or removed while it was being read: run again "
            "once nothing writes to it."
        )

    def blocks(
        self, progress: Progress = no_progress, stage: str = "Reading", margins: Margins = (0, 0)
    ) -> Iterator[Floats]:
        """Checked float32 blocks of (samples, channels).

        `margins` adds so many samples before the excerpt, and up to so many after it. A fault in
        them is no fault of the excerpt, so there it gives silence or an early end.
        """
        first = self.excerpt.sample_range(self.rate)[0]
        position, expected = first - margins[0], self.expected_length
        self.check_unchanged()
        try:
            for block in self._with_margins(*margins):
                if len(block):
                    yield self._checked(self._wanted_channels(block), position)
                position += len(block)
                progress(stage, min(1.0, max(0, position - first) / expected) if expected else 0.0)
        except Exception:
            self.check_unchanged()  # which would be the true cause
            raise
        self.check_unchanged()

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
            "pick a left and a right one with --channels 1,2 (in Python, channels=(1, 2)). If a "
            "centre channel holds the voice, mix it down to stereo first."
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
    if cue.is_cue_sheet(path):
        return _open_cue_track(cue.read(path), excerpt, warn)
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
    return Recording(path, excerpt, decoder, warn, _identity(status))


def _identity(status: os.stat_result) -> tuple[int, ...]:
    return status.st_ino, status.st_size, status.st_mtime_ns


def _open_cue_track(sheet: cue.CueSheet, excerpt: Excerpt, warn: Warn) -> Recording:
    """An excerpt of the sheet's audio. The caller's start counts from the track's."""
    track = sheet.track(excerpt.track)
    path = sheet.audio_of(track)
    if cue.is_cue_sheet(path):
        raise cue.fault(sheet.path, track.file_line, "this must name audio, and not a cue sheet.")
    whole = _open(path, Excerpt(), warn)
    rate, length = whole.rate, whole.decoder.length
    origin = round(track.start * rate)
    if 0 < length <= origin:
        problem = (
            f"track {track.number:02} begins after {path} has ended, at {clock(length, rate)}."
        )
        raise cue.fault(sheet.path, track.line, problem)
    first, end = excerpt.sample_range(rate)
    if track.end is not None:
        if first >= (size := round(track.end * rate) - origin):
            raise AudioError(
                f"The start, {clock(first, rate)}, is past the end of track {track.number} of "
                f"{sheet.path}, which lasts {clock(size, rate)}: give an earlier one."
            )
        end = min(end or size, size)
    part = Excerpt((origin + first) / rate, end and (end - first) / rate, excerpt.channels)
    decoder = replace(whole.decoder, tags=track.tags_over(whole.decoder.tags))
    return replace(whole, excerpt=part, decoder=decoder)
