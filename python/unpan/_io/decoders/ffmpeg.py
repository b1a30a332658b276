"""Decoding through PyAV, for what libsndfile does not read."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from unpan._base.arrays import Floats
from unpan._base.errors import AudioError, SettingsError
from unpan._base.extras import require
from unpan._io import boxes
from unpan._io.decoders import gapless
from unpan._io.decoders.base import (
    BLOCK,
    MORE,
    Blocks,
    Decoder,
    FormatChangeError,
    Speakers,
    UndecodableError,
)
from unpan._io.decoders.container import is_cover, kind_of, labels_of, opened, packets_of, tags_of
from unpan._io.decoders.extent import Extent
from unpan._io.decoders.pcm import to_unit_scale
from unpan._io.decoders.speakers import of_aac
from unpan._io.decoders.timing import TimedFrame, with_gaps
from unpan._io.excerpt import clock, parse_time
from unpan._io.tags import id3
from unpan._io.tags.fields import Tags

# These state a duration. For the others FFmpeg guesses one from the bit rate.
_STATE_DURATION = {"ape", "flac", "matroska", "mov", "tak", "tta", "wv"}
# These stamp their frames, and only the stamps show where some are missing.
_TIMED = {"flv", "matroska", "mov", "mpeg", "mpegts"}
# These can be cut anywhere, so that the first few packets may be fragments.
_STREAMS = {"aac", "ac3", "dts", "eac3", "flv", "mp3", "mpeg", "mpegts", "truehd"}
_MOST_FRAGMENTS = 16
# In these FFmpeg may take a tag at the end for a bad frame.
_BARE = {"aac", "ac3", "dts", "eac3", "flac", "mp3", "shn", "truehd", "wv"}
# A sound stream may lack this many seconds of its stated duration and still be whole.
_SLACK = 0.25
# Seconds by which sound may follow the picture from rounding alone, and past which a time is
# not believed.
_ROUNDING, _LONGEST_GAP = 0.002, 600


@dataclass(frozen=True)
class _Track:
    """One sound track, and how to read it."""

    extent: Extent
    size: int | None  # in bytes, if tags follow that FFmpeg would take for damage
    index: int  # among the sound tracks, from 0
    kind: str
    rate: int
    channels: int
    lead: int = 0  # samples of silence before it
    # The stated end of its samples, and the least excess over that which is not just rounding.
    stated_end: int = MORE
    least_padding: int = 1


def probe(extent: Extent, track: int | None, purpose: str) -> Decoder:
    """`track` counts from 1. `purpose` begins the sentence that asks for the extra, if need be."""
    require("av", "formats", purpose)
    with opened(extent) as container:
        sounds, kind = list(container.streams.audio), kind_of(container)
        if not sounds:
            raise AudioError(f"{extent} has no sound track: choose a file that has one.")
        listed = ", ".join(_describe(number, sound) for number, sound in enumerate(sounds, 1))
        if track and track > len(sounds) > 1:
            raise AudioError(f"{extent} has only {len(sounds)} sound tracks: pick one of {listed}.")
        best = container.streams.best("audio") or sounds[0]
        index = (
            min(track, len(sounds)) - 1 if track else [s.index for s in sounds].index(best.index)
        )
        stream = sounds[index]
        # Only a decoded frame shows the rate and channels of, for one, HE-AAC.
        frame, _ = next(_decoded(container, stream), (None, None))
        if frame is None or frame.sample_rate <= 0:
            raise UndecodableError
        rate, speakers = frame.sample_rate, _speakers(extent, stream, frame)
        lead = round(_seconds_after_picture(container, stream, frame) * rate)
        seconds = _stated_seconds(container, stream)
        length = lead + round((seconds or (container.duration or 0) / 1e6) * rate)
        found_tags = tags_of(extent, container, stream, index)
        stated = _stated_length(extent, stream, found_tags, rate) if kind == "mov" else None
        start_time = 0.0 if frame.pts is None else float(frame.time)
    warnings = []
    if len(sounds) > 1 and not track:
        warnings.append(
            f"{extent} has {len(sounds)} sound tracks: {listed}. Track {index + 1} is read; "
            "choose another with --track N (in Python, track=N)."
        )
    if lead > _LONGEST_GAP * rate:
        warnings.append(
            f"The sound of {extent} is stamped {clock(lead, rate)} after its picture; "
            "it is read from its own start."
        )
        length, lead = length - lead, 0
    size = _size_before_tags(extent) if kind in _BARE else None
    chosen = _Track(extent, size, index, kind, rate, len(speakers), lead)
    if stated:
        chosen = replace(chosen, stated_end=lead + stated[0], least_padding=stated[1])
        length = chosen.stated_end if length - chosen.stated_end <= gapless.MOST_PADDING else length
    return Decoder(
        rate,
        len(speakers),
        partial(_decode, chosen),
        length,
        promised=length - round(_SLACK * rate) if seconds and kind in _STATE_DURATION else 0,
        tags=found_tags,
        speakers=speakers,
        warnings=tuple(warnings),
        tracks=len(sounds),
        start_time=start_time - lead / rate,
    )


def _size_before_tags(extent: Extent) -> int | None:
    with extent.open() as file:
        return min(id3.trailing_tags(file), default=None)


def _describe(number: int, stream: Any) -> str:
    labels, codec = labels_of(stream), stream.codec_context
    language = labels.get("language", "").replace("und", "")
    count = codec.channels if codec else 0  # a list of them could fill the memory
    form = {0: "", 1: "mono", 2: "stereo"}.get(count, f"{count} channels")
    facts = (labels.get("title") or labels.get("name"), language, codec and codec.name, form)
    return f"{number} ({', '.join(filter(None, facts)) or 'unknown'})"


def _start(stream: Any) -> float:
    return float((stream.start_time or 0) * (stream.time_base or 0))


def _seconds_after_picture(container: Any, stream: Any, first_frame: Any) -> float:
    """How long a video has run when this sound begins. A file of sound alone begins with it."""
    pictures = [
        video
        for video in container.streams.video
        if video.start_time is not None and not is_cover(video)
    ]
    if not pictures or first_frame.pts is None:
        return 0.0
    others = [
        one
        for one in container.streams.audio
        if one.index != stream.index and one.start_time is not None
    ]
    late = float(first_frame.time) - max(0, min(map(_start, pictures + others)))
    return late if late > _ROUNDING else 0.0


def _speakers(extent: Extent, stream: Any, frame: Any) -> Speakers:
    named = tuple(one.name for one in frame.layout.channels)
    if stream.codec_context.name != "aac" or len(named) < 3 or "FL" in named:
        return named
    with extent.path.open("rb") as file:
        id3.skip(file, extent.start)
        guessed = of_aac(stream.codec_context.extradata or file.read(64))
    return guessed if len(guessed) == len(named) else named


def _stated_length(extent: Extent, stream: Any, tags: Tags, rate: int) -> tuple[int, int] | None:
    """Of an MP4 track, by iTunes's tag or else by the edit list, with the samples of its step."""
    if (stated := gapless.stated_by_itunes(tags)) and stream.duration:
        stored = stream.duration * stream.time_base * rate
        if 0 <= stored - stated.length <= 2 * gapless.MOST_PADDING:
            return stated.length, 1
    with extent.path.open("rb") as file:
        file.seek(extent.start)
        edited = gapless.edited_length(boxes.read_movie(file)[1], stream.index)
    return edited and (round(edited[0] * rate), math.ceil(edited[1] * rate))


def _stated_seconds(container: Any, stream: Any) -> float:
    """How long the sound is, as against the picture; 0 if the file does not say."""
    start = _start(stream)
    if stream.duration:
        seconds = float(stream.duration * stream.time_base)
        # For MP4 in fragments, which counts no frames, FFmpeg gives the time of the end.
        is_end = kind_of(container) == "mov" and not stream.frames and seconds > start
        return seconds - start if is_end else seconds
    with suppress(KeyError, SettingsError):
        return max(0, parse_time(labels_of(stream)["duration"]) - start)  # Matroska's tag
    alone = len(container.streams) == 1
    return max(0, container.duration / 1e6 - start) if alone and container.duration else 0


def _decode(track: _Track, first: int) -> Blocks:
    # Always from the start, as seeking is not exact to the sample.
    for position in range(0, track.lead, BLOCK):
        yield position, np.zeros((min(BLOCK, track.lead - position), track.channels), np.float32)
    position, waiting = track.lead, 0
    pending: list[Floats] = []

    def is_in_padding() -> bool:
        return 0 < position + waiting - track.stated_end <= gapless.MOST_PADDING

    try:
        for gap, frame in with_gaps(_frames(track), track.rate):
            if gap > _LONGEST_GAP * track.rate:
                if track.kind not in _STREAMS:
                    raise UndecodableError
                gap = 0  # a broadcast's clock may be set anew
            if gap or (waiting >= BLOCK and not is_in_padding()):
                yield position, np.concatenate(pending)
                position, pending, waiting = position + waiting + gap, [], 0
            pending.append(frame)
            waiting += len(frame)
    except UndecodableError:
        if pending:
            yield position, np.concatenate(pending)
        raise
    if is_in_padding() and position + waiting - track.stated_end >= track.least_padding:
        waiting = max(0, track.stated_end - position)
    if pending:
        yield position, np.concatenate(pending)[:waiting]


def _frames(track: _Track) -> Iterator[TimedFrame]:
    """One behind the decoder, as the last frame in MP4 lasts only as long as its packet says."""
    held, end = None, None
    try:
        with opened(track.extent, track.size) as container:
            sounds = container.streams.audio
            if len(sounds) <= track.index:
                raise UndecodableError
            for frame, packet_end in _decoded(container, sounds[track.index]):
                if (frame.sample_rate, len(frame.layout.channels)) != (track.rate, track.channels):
                    raise FormatChangeError
                yield from [held] if held else ()
                is_timed = track.kind in _TIMED and frame.pts is not None
                held = frame.time if is_timed else None, _samples(frame, track.channels)
                is_exact = track.kind == "mov" and sounds[track.index].time_base * track.rate <= 1
                end = packet_end if is_exact else None
    except UndecodableError:
        yield from [held] if held else ()
        raise
    if held:
        time, samples = held
        lasts = 0 if time is None or end is None else round((end - time) * track.rate)
        yield time, samples[:lasts] if lasts > 0 else samples


def _decoded(container: Any, stream: Any) -> Iterator[tuple[Any, float | None]]:
    """Each frame, with the second at which its packet ends."""
    av = require("av", "formats", "Decoding")
    if stream.codec_context is None:
        raise UndecodableError
    fragments = _MOST_FRAGMENTS if kind_of(container) in _STREAMS else 0
    for packet in packets_of(container, stream):
        try:
            frames = packet.decode()
        except av.FFmpegError:
            if (fragments := fragments - 1) < 0:
                raise
        else:
            fragments = 0 if frames else fragments
            is_timed = packet.pts is not None and packet.duration
            end = float((packet.pts + packet.duration) * stream.time_base) if is_timed else None
            yield from ((frame, end) for frame in frames)


def _samples(frame: Any, channels: int) -> Floats:
    """A frame of any sample format as (samples, channels) floats."""
    name = frame.format.name
    kind = np.dtype(f"{'f' if name[0] in 'fd' else name[0].replace('s', 'i')}{frame.format.bytes}")
    if frame.format.is_planar:
        planes = frame.planes[:channels]
        samples = np.stack([np.frombuffer(plane, kind, frame.samples) for plane in planes], axis=1)
    else:
        samples = np.frombuffer(frame.planes[0], kind, frame.samples * channels)
    return to_unit_scale(samples).reshape(-1, channels)
