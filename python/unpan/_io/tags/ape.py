"""APEv2 tags, which end WavPack and Monkey's Audio files, and some MP3s.

FFmpeg reads only the first of an item's values.
"""

import struct
from typing import BinaryIO

from unpan._io.tags import cover, fields
from unpan._io.tags.fields import Tags

_FOOTER = struct.Struct("<8s4xI16x")
_ITEM = struct.Struct("<II")
_IS_BINARY = 2
_MOST_BYTES = 1 << 25


def read(file: BinaryIO, end: int) -> Tags:
    """The tag that ends at byte `end`, or nothing."""
    file.seek(max(0, end - _FOOTER.size))
    mark, size = _FOOTER.unpack(file.read(_FOOTER.size).ljust(_FOOTER.size))
    if mark != b"APETAGEX" or not _FOOTER.size < size <= min(end, _MOST_BYTES):
        return {}
    file.seek(end - size)
    body, at = file.read(size - _FOOTER.size), 0
    labels: list[tuple[str, str]] = []
    picture = b""
    while (name_end := body.find(b"\0", at + _ITEM.size)) >= 0:
        length, flags = _ITEM.unpack_from(body, at)
        name = fields.decode(body[at + _ITEM.size : name_end])
        at = name_end + 1 + length
        value = body[name_end + 1 : at]
        if not flags & _IS_BINARY:
            labels += ((name, fields.decode(text)) for text in value.split(b"\0"))
        elif name.lower() == "cover art (front)":
            picture = value.partition(b"\0")[2]  # after a file name
    return fields.from_labels(labels) | cover.as_tags(picture)
