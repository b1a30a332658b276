"""Choose a decoder by a file's content: the one that will read it to its true end."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import BinaryIO

from unpan._base.errors import FileError, MissingExtraError
from unpan._io.decoders import chunks, ffmpeg, flac, mpeg, ogg, sndfile
from unpan._io.decoders.base import MORE, Decoder, UndecodableError
from unpan._io.decoders.signatures import identify

# Kinds that are read without the extra, unless something is wrong with the file.
_BUILT_IN = ("WAV", "AIFF", "CAF", "FLAC", "MP3")


def find_decoder(path: Path) -> Decoder:
    with path.open("rb") as file:
        kind = identify(file)
        with suppress(UndecodableError):
            return _without_extra(path, file, kind)
    try:
        return ffmpeg.probe(path, f"Reading this {kind} file, {path}," if kind else "A rare format")
    except MissingExtraError as error:
        if kind in _BUILT_IN:
            raise FileError(
                f"{path} begins like {kind} but is damaged or in a rare encoding: fetch or export "
                "it again, or try the 'formats' extra, with pip install 'unpan[formats]'."
            ) from error
        if kind:
            raise
        raise FileError(f"{path} is not audio in any common format. {error}") from error
    except UndecodableError as error:
        raise FileError(
            f"{path} begins like {kind} but is damaged or in an unknown encoding, and no audio "
            "can be read from it: fetch or export it again."
            if kind
            else f"{path} is not audio, or not in a format that unpan reads: "
            "choose a sound file such as WAV, FLAC or MP3."
        ) from error


def _without_extra(path: Path, file: BinaryIO, kind: str | None) -> Decoder:
    if kind in ("WAV", "AIFF", "CAF"):
        return _chunked(path, file)
    if kind == "FLAC":
        return _flac(path, file)
    if kind == "Ogg":
        return _ogg(path, file)
    if kind == "MP3":
        return mpeg.probe(path, file, file.tell())
    return sndfile.probe(path)


def _chunked(path: Path, file: BinaryIO) -> Decoder:
    try:
        layout = chunks.survey(file)
    except UndecodableError:  # libsndfile knows its way round more faults
        return sndfile.probe(path)
    if layout.is_mpeg:
        return mpeg.probe(path, file, layout.offset)
    understated = layout.declared is not None and layout.declared < layout.size
    decoder = None
    with suppress(UndecodableError):
        decoder = sndfile.probe(path)
    if pcm := layout.pcm:
        length = layout.size // pcm.frame_bytes
        if not decoder or (layout.size != layout.declared and decoder.length != length):
            decode = partial(pcm.decode, path, layout.offset, length)
            tags = decoder.tags if decoder else {}
            decoder = Decoder(pcm.rate, pcm.channels, decode, length, tags=tags)
    elif not decoder or understated or (layout.size and not decoder.length):
        decoder = ffmpeg.probe(path, f"Reading the compressed samples of {path}")
    if understated:
        warning = f"{path} holds more audio than its header declares; all of it is read."
        decoder = replace(decoder, warning=warning)
    promised = MORE if layout.is_cut_short else decoder.promised
    return replace(decoder, promised=promised, tags=decoder.tags | layout.tags)


def _flac(path: Path, file: BinaryIO) -> Decoder:
    declared, samples, is_trimmed, tags = flac.survey(file)
    found = len(samples)
    promised = found if is_trimmed else max(declared, found)
    if 0 < declared < found:
        decoder = ffmpeg.probe(path, f"Reading {path} past the length that it wrongly declares")
    else:
        decoder = sndfile.probe(path, promised or None, can_seek=samples.start == 0)
    if is_trimmed:
        warning = f"{path} holds less audio than its header declares, as if trimmed; all is read."
        decoder = replace(decoder, warning=warning)
    return replace(decoder, length=found or declared, promised=promised, tags=decoder.tags | tags)


def _ogg(path: Path, file: BinaryIO) -> Decoder:
    pages = ogg.survey(file)
    decoder = None
    if pages.streams == 1:  # libsndfile would read only the first of several
        with suppress(UndecodableError):
            decoder = sndfile.probe(path)
    if decoder and pages.last_good is not None:
        decoder = sndfile.probe(path, pages.good_samples(decoder.rate))
    decoder = decoder or ffmpeg.probe(path, f"Reading the streams of this Ogg file, {path},")
    promised = decoder.promised if pages.last_good is None else MORE
    return replace(decoder, promised=promised, tags=decoder.tags | pages.tags)
