"""Choose a decoder by a file's content: the one that will read it to its true end."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import BinaryIO

from unpan._base.errors import AudioError, FileError, MissingExtraError
from unpan._io.decoders import chunks, ffmpeg, flac, joined, mpeg, ogg, sndfile, speakers
from unpan._io.decoders.base import MORE, Decoder, UndecodableError
from unpan._io.decoders.extent import Extent
from unpan._io.signatures import identify
from unpan._io.tags import id3

# Kinds that are read without the extra, unless something is wrong with the file.
_BUILT_IN = ("WAV", "AIFF", "CAF", "FLAC", "MP3")


class _NoAudioError(Exception):
    """An Ogg stream has headers only."""


def find_decoder(path: Path, track: int | None = None) -> Decoder:
    """`track` chooses among several sound tracks, counted from 1."""
    extents = list(joined.split(path))
    parts = _probe_each(extents, track, opus_at_48_khz=False)
    if len({part.rate for part in parts}) > 1:  # libsndfile gives Opus the rate of its source
        parts = _probe_each(extents, track, opus_at_48_khz=True)
    if not parts:
        raise AudioError(f"{path} is empty: it has a header but no samples.")
    decoder = joined.join(parts)
    if track and track > decoder.tracks:
        raise AudioError(f"{path} has only one sound track: leave --track out.")
    return decoder


def _probe_each(extents: list[Extent], track: int | None, *, opus_at_48_khz: bool) -> list[Decoder]:
    """A part that cannot be opened is damage at the end of the one before."""
    parts: list[Decoder] = []
    for extent in extents:
        try:
            parts.append(speakers.in_wav_order(_probe(extent, track, opus_at_48_khz)))
        except _NoAudioError:
            continue
        except FileError:
            if not parts:
                raise
            return [*parts[:-1], replace(parts[-1], promised=MORE)]
    return parts


def _probe(extent: Extent, track: int | None, opus_at_48_khz: bool) -> Decoder:
    with extent.open() as file:
        kind = identify(file)
        with suppress(UndecodableError):
            if kind == "Ogg":
                return _ogg(extent, file, track, opus_at_48_khz)
            return _without_extra(extent, file, kind)
    try:
        purpose = f"Reading this {kind} file, {extent}," if kind else "A rare format"
        return ffmpeg.probe(_fit_for_ffmpeg(extent), track, purpose)
    except MissingExtraError as error:
        if kind in _BUILT_IN:
            raise FileError(
                f"{extent} begins like {kind} but is damaged or in a rare encoding: fetch or "
                "export it again, or try the 'formats' extra, with pip install 'unpan[formats]'."
            ) from error
        if kind:
            raise
        raise FileError(f"{extent} is not audio in any common format. {error}") from error
    except UndecodableError as error:
        raise _unreadable(extent, kind) from error


def _fit_for_ffmpeg(extent: Extent) -> Extent:
    """It would clear as much memory as a damaged LIST in a WAV claims, up to 2 GiB."""
    with extent.open() as file:
        size = chunks.start_of_false_list(file) if identify(file) == "WAV" else None
    return extent if size is None else extent.first(size)


def _unreadable(extent: Extent, kind: str | None) -> FileError:
    return FileError(
        f"{extent} begins like {kind} but is damaged or in an unknown encoding, and no audio "
        "can be read from it: fetch or export it again."
        if kind
        else f"{extent} is not audio, or not in a format that unpan reads: "
        "choose a sound file such as WAV, FLAC or MP3."
    )


def _without_extra(extent: Extent, file: BinaryIO, kind: str | None) -> Decoder:
    start = file.tell()
    if kind in ("WAV", "AIFF", "CAF"):
        return _chunked(extent, file)
    if kind == "FLAC":
        return _flac(extent, file)
    # A piece of a stream begins with the end of a frame, which may look like anything.
    if kind == "MP3" or (kind in (None, "AAC") and mpeg.begins_soon(file, start)):
        return mpeg.probe(extent, file, start)
    return sndfile.probe(extent)


def _chunked(extent: Extent, file: BinaryIO) -> Decoder:
    start, is_w64 = file.tell(), file.read(4) == b"riff"
    file.seek(start)
    may_hang = chunks.may_hang_libsndfile(file)
    file.seek(start)
    try:
        layout = chunks.survey(file)
    except UndecodableError as error:
        if is_w64:  # FFmpeg would search its broken chunks for a very long time
            raise _unreadable(extent, "W64") from error
        if may_hang:
            raise
        return sndfile.probe(extent)  # it knows its way round more faults
    if layout.is_mpeg:
        frames = mpeg.probe(extent, file, layout.offset)
        return replace(frames, tags=frames.tags | layout.tags)
    understated = layout.declared is not None and layout.declared < layout.size
    decoder = None
    if layout.suits_libsndfile and not may_hang:
        with suppress(UndecodableError):
            decoder = replace(sndfile.probe(extent), speakers=layout.speakers)
    if pcm := layout.pcm:
        length = layout.size // pcm.frame_bytes
        is_misjudged = decoder and decoder.length != length
        if not decoder or (
            is_misjudged and (layout.size != layout.declared or decoder.length > length)
        ):
            decode = partial(pcm.decode, extent.path, extent.start + layout.offset, length)
            tags = decoder.tags if decoder else {}
            decoder = Decoder(
                pcm.rate, pcm.channels, decode, length, tags=tags, speakers=layout.speakers
            )
    elif not decoder or understated or (layout.size and not decoder.length):
        purpose = f"Reading the compressed samples of {extent}"
        decoder = ffmpeg.probe(_fit_for_ffmpeg(extent), None, purpose)
    if understated:
        decoder = _warning(
            decoder, f"{extent} holds more audio than its header declares; all of it is read."
        )
    promised = MORE if layout.is_cut_short else decoder.promised
    is_cut = (layout.declared or 0) > layout.size
    return replace(decoder, promised=promised, tags=decoder.tags | layout.tags, is_cut=is_cut)


def _flac(extent: Extent, file: BinaryIO) -> Decoder:
    declared, samples, is_trimmed, tags, channel_mask = flac.survey(file)
    found = len(samples)
    promised = found if is_trimmed else max(declared, found)
    if 0 < declared < found:
        decoder = ffmpeg.probe(
            extent, None, f"Reading {extent} past the length that it wrongly declares"
        )
    else:
        decoder = sndfile.probe(extent, promised or None, can_seek=samples.start == 0)
    if is_trimmed:
        decoder = _warning(
            decoder,
            f"{extent} holds less audio than its header declares, as if trimmed; all is read.",
        )
    return replace(
        decoder,
        length=found or declared,
        promised=promised,
        tags=id3.read_around(file) | decoder.tags | tags,
        speakers=speakers.of_flac(decoder.channels, channel_mask),
        is_cut=found < declared,
    )


def _ogg(extent: Extent, file: BinaryIO, track: int | None, opus_at_48_khz: bool) -> Decoder:
    start = file.tell()
    link = ogg.survey(file)
    if not link.has_audio:
        if link.damage is None:
            raise _NoAudioError
        raise FileError(
            f"{extent} is damaged or cut short: its audio ends at 0:00; fetch or export it again."
        )
    sound = extent if link.damage is None else extent.first(link.damage)
    sound = replace(sound, start=extent.start + start)
    decoder = None
    # libsndfile would read only the first of several streams.
    if len(link.streams) == 1:
        with suppress(UndecodableError):
            decoder = sndfile.probe(replace(sound, head=link.full_rate_page(opus_at_48_khz)))
            decoder = replace(decoder, speakers=link.speakers(decoder.channels))
    decoder = decoder or ffmpeg.probe(sound, track, f"Reading this Ogg file, {extent},")
    if link.starts_midway:
        decoder = _warning(
            decoder,
            f"{extent} lacks the start of its stream, as a recorded broadcast does; "
            "it is read from the first audio that it holds.",
        )
    if link.jump is not None:
        decoder = _warning(
            decoder,
            f"{extent} has a gap in its timestamps soon after {link.jump}: "
            "the sound may skip there, and the rest come early.",
        )
    promised = decoder.promised if link.damage is None else MORE
    return replace(decoder, promised=promised, tags=decoder.tags | link.tags)


def _warning(decoder: Decoder, warning: str) -> Decoder:
    return replace(decoder, warnings=(*decoder.warnings, warning))
