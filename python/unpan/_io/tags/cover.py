"""Cover art, as the one picture that a player shows."""

import base64
import re

from unpan._io.tags.fields import COVER, Tags

FRONT = 3  # among the types of picture in ID3 and FLAC
# With its headers it must fit a FLAC block, whose size has 24 bits.
MOST_BYTES = 2**24 - 2**16

_TYPES = {
    "image/jpeg": rb"\xff\xd8\xff",
    "image/png": rb"\x89PNG",
    "image/gif": rb"GIF8",
    "image/bmp": rb"BM",
    "image/webp": rb"RIFF....WEBP",
}


def media_type(picture: bytes) -> str | None:
    """By content, since taggers often declare it wrongly."""
    return next((name for name, mark in _TYPES.items() if re.match(mark, picture, re.DOTALL)), None)


def as_tags(picture: bytes) -> Tags:
    is_usable = media_type(picture) and len(picture) <= MOST_BYTES
    return {COVER: base64.b64encode(picture).decode()} if is_usable else {}


def picture_in(tags: Tags) -> bytes:
    """Empty if there is none. A text tag that happens to be called "cover" is none."""
    try:
        picture = base64.b64decode(tags.get(COVER, ""))
    except ValueError:
        return b""
    return picture if media_type(picture) and len(picture) <= MOST_BYTES else b""
