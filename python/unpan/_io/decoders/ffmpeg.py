"""Decoding through PyAV, for what libsndfile does not read."""

import math
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from unpan._base.arrays import Floats
from unpan._base.errors import AudioError, SettingsError
from unpan._base.extras import require
from unpan._io.decoders.base import (
    BLOCK,
    MORE,
    TAG_NAMES,
    Blocks,
    Decoder,
    FormatChangeError,
    UndecodableError,
)
from unpan._io.decoders.pcm import to_unit_scale
from unpan._io.excerpt import parse_time

# FFmpeg also opens playlists and scripts, which lead to other files and to the network.
_CONTAINERS = (
    "aac,ac3,aiff,ape,asf,avi,caf,dsf,dts,eac3,flac,flv,matroska,mov,mp3,mpc,mpc8,mpeg,mpegts,"
    "mxf,ogg,shn,tak,truehd,tta,w64,wav,wv"
)
# These state a duration. For the others FFmpeg guesses one from the bit rate.
_STATE_DURATION = {"ape", "flac", "matroska", "mov", "tak", "tta", "wv"}
# A sound stream may lack this many seconds of its stated duration and still be whole.
_SLACK = 0.25
# The most that an AAC encoder adds to fill its last frame.
_PADDING = 2048
# Seconds by which a frame may be late with nothing lost, and past which its time is not believed.
_JITTER, _LONGEST_GAP = 0.1, 600


def probe(path: Path, purpose: str) -> Decoder:
    """`purpose` begins the sentence that asks for the extra, if that is missing."""
    av = require("av", "formats", purpose)
    with _opened(av, path) as (container, stream):
        # Only a decoded frame shows the rate and channels of, for one, HE-AAC.
        frame = next(container.decode(stream), None)
        if frame is None:
            raise UndecodableError
        rate, kind = frame.sample_rate, container.format.name.partition(",")[0]
        labels = {key.lower(): text for key, text in (stream.metadata | container.metadata).items()}
        seconds = _stated_seconds(container, stream, labels)
        length = round((seconds or (container.duration or 0) / av.time_base) * rate)
        padded_end = length if kind == "mov" and stream.codec_context.name == "aac" else MORE
        return Decoder(
            rate,
            len(frame.layout.channels),
            partial(_decode, av, path, padded_end),
            length,
            promised=round((seconds - _SLACK) * rate) if kind in _STATE_DURATION else 0,
            tags={name: labels[name] for name in TAG_NAMES if labels.get(name)},
        )


@contextmanager
def _opened(av: Any, path: Path) -> Iterator[tuple[Any, Any]]:
    options = {"protocol_whitelist": "file", "format_whitelist": _CONTAINERS}
    try:
        with av.open(
            f"file:{path.absolute()}", container_options=options, metadata_errors="ignore"
        ) as container:
            if not container.streams.audio:
                raise AudioError(f"{path} has no sound track: choose a file that has one.")
            stream = container.streams.best("audio")
            if stream is None or stream.codec_context is None:
                raise UndecodableError
            yield container, stream
    except av.FFmpegError as error:
        raise UndecodableError from error


def _stated_seconds(container: Any, stream: Any, labels: dict[str, str]) -> float:
    """How long the sound is, as against the picture; 0 if the file does not say."""
    if stream.duration:
        return float(stream.duration * stream.time_base)
    start = float((stream.start_time or 0) * stream.time_base)
    with suppress(KeyError, SettingsError):
        return max(0, parse_time(labels["duration"]) - start)  # Matroska's tag for each track
    alone = len(container.streams) == 1
    return max(0, container.duration / 1e6 - start) if alone and container.duration else 0


def _decode(av: Any, path: Path, padded_end: int, first: int) -> Blocks:
    # Always from the start, as seeking is not exact to the sample.
    position = 0
    pending: list[Floats] = []
    waiting = 0
    try:
        for gap, frame in _frames(av, path):
            if gap or (waiting >= BLOCK and not 0 < position + waiting - padded_end <= _PADDING):
                yield position, np.concatenate(pending)
                position, pending, waiting = position + waiting + gap, [], 0
            pending.append(frame)
            waiting += len(frame)
    except UndecodableError:
        if pending:
            yield position, np.concatenate(pending)
        raise
    if 0 < position + waiting - padded_end <= _PADDING:
        waiting = max(0, padded_end - position)
    if pending:
        yield position, np.concatenate(pending)[:waiting]


def _frames(av: Any, path: Path) -> Iterator[tuple[int, Floats]]:
    """Each frame, after the number of samples that are missing before it."""
    with _opened(av, path) as (container, stream):
        # Matroska's reader steps over damage in silence. Only the frames' times show it.
        is_timed = container.format.name.startswith("matroska")
        first_form, due = None, math.inf
        for frame in container.decode(stream):
            form = frame.sample_rate, len(frame.layout.channels)
            first_form = first_form or form
            if form != first_form:
                raise FormatChangeError
            time = frame.time if is_timed and frame.pts is not None else due
            late = time - due if time > due + _JITTER else 0
            if late > _LONGEST_GAP:
                raise UndecodableError
            due = time + frame.samples / frame.sample_rate
            yield round(late * frame.sample_rate), _samples(frame, form[1])


def _samples(frame: Any, channels: int) -> Floats:
    """A frame of any sample format as (samples, channels) floats."""
    name = frame.format.name
    kind = np.dtype(f"{'f' if name[0] in 'fd' else name[0].replace('s', 'i')}{frame.format.bytes}")
    if frame.format.is_planar:
        samples = np.stack([np.frombuffer(p, kind, frame.samples) for p in frame.planes], axis=1)
    else:
        samples = np.frombuffer(frame.planes[0], kind, frame.samples * channels)
    return to_unit_scale(samples).reshape(-1, channels)
