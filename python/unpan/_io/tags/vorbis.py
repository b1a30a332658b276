"""Vorbis comments and FLAC's picture block, as FLAC, Vorbis and Opus hold them (RFC 9639).

tinytag takes AUTHOR and ARTISTS for artists, and libsndfile knows ten fields and no picture.
"""

import base64
import io
import struct
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Literal

from unpan._io.tags import cover, fields
from unpan._io.tags.edits import decibels
from unpan._io.tags.fields import Tags

_PICTURE = "metadata_block_picture"
# Opus has gains of its own, in 1/256 dB and to a level 5 dB under ReplayGain's (RFC 7845, 5.2.1).
_OPUS_GAINS = {f"replaygain_{of}_gain": f"r128_{of}_gain" for of in ("track", "album")}
_OPUS_STEPS, _OPUS_LEVEL = 256, -5


def labels(block: bytes) -> Iterator[tuple[str, str]]:
    """Each comment's name in lower case, and its text."""
    source = io.BytesIO(block)
    _counted(source, "little")  # the vendor
    for _ in range(int.from_bytes(source.read(4), "little")):
        if source.tell() >= len(block):
            return
        name, _, text = fields.decode(_counted(source, "little")).partition("=")
        yield name.lower(), text


def read(block: bytes, picture_blocks: Iterable[bytes] = ()) -> Tags:
    found, pictures = list(labels(block)), list(picture_blocks)
    gains = {opus: name for name, opus in _OPUS_GAINS.items()}
    for name, text in found[:]:
        with suppress(ValueError, OverflowError):
            if name == _PICTURE:
                pictures.append(base64.b64decode(text))
            elif name in gains:
                found.append((gains[name], f"{int(text) / _OPUS_STEPS - _OPUS_LEVEL:.2f} dB"))
    best = min(pictures, key=lambda one: one[:4] != struct.pack(">I", cover.FRONT), default=b"")
    return fields.from_labels(found) | cover.as_tags(_picture_of(best))


def comment_block(tags: Tags, *, with_cover: bool = False, for_opus: bool = False) -> bytes:
    texts = {field.name: text for field, text in fields.present(tags)}
    for name, opus in _OPUS_GAINS.items() if for_opus else ():
        if (gain := decibels(texts.get(name, ""))) is not None:
            texts[opus] = str(round((gain + _OPUS_LEVEL) * _OPUS_STEPS))
    if with_cover and (picture := picture_block(tags)):
        texts[_PICTURE] = base64.b64encode(picture).decode()
    comments = [fields.encode(f"{name.upper()}={text}") for name, text in texts.items()]
    counted = [struct.pack("<I", len(one)) + one for one in (b"unpan", *comments)]
    return b"".join([counted[0], struct.pack("<I", len(comments)), *counted[1:]])


def picture_block(tags: Tags) -> bytes:
    """Empty if there is no cover. Its dimensions may be left at zero."""
    if not (picture := cover.picture_in(tags)):
        return b""
    kind = str(cover.media_type(picture)).encode()
    return struct.pack(f">II{len(kind)}s20xI", cover.FRONT, len(kind), kind, len(picture)) + picture


def _picture_of(block: bytes) -> bytes:
    source = io.BytesIO(block[4:])
    _counted(source, "big")  # the media type
    _counted(source, "big")  # the description
    source.read(16)
    return _counted(source, "big")


def _counted(source: io.BytesIO, order: Literal["little", "big"]) -> bytes:
    return source.read(int.from_bytes(source.read(4), order))
