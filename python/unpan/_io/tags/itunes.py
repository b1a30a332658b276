"""The tags of an MP4 file, in iTunes's item list.

FFmpeg reads only the first of an item's values, and writes no key and no ReplayGain.
"""

import re
import struct
from collections.abc import Iterator

from unpan._io.boxes import children, find, pack
from unpan._io.tags import cover, fields
from unpan._io.tags.fields import Field, Tags

_BINARY, _TEXT, _INTEGER = 0, 1, 21
_PICTURE_TYPES = {"image/gif": 12, "image/jpeg": 13, "image/png": 14, "image/bmp": 27}
_FREE_FORM = b"----"
# The items that are numbers, each with its type and layout. A pair is a number and its total.
_PAIRS = {b"trkn": ">2xHH2x", b"disk": ">2xHH"}
_INTEGERS = {b"tmpo": 2, b"cpil": 1}
_VERSION = bytes(4)


def read(movie: bytes) -> Tags:
    """From the content of the box `moov`."""
    items = find(find(movie, b"udta", b"meta")[len(_VERSION) :], b"ilst")
    return fields.from_labels(_labels(items)) | cover.as_tags(find(items, b"covr", b"data")[8:])


def encode(tags: Tags) -> bytes:
    """The box `meta`."""
    items = [_item(*one) for one in fields.present(fields.with_totals_joined(tags))]
    picture = cover.picture_in(tags)
    if kind := _PICTURE_TYPES.get(cover.media_type(picture) or ""):
        items.append(pack(b"covr", _data(kind, picture)))
    handler = pack(b"hdlr", bytes(8), b"mdirappl", bytes(9))
    return pack(b"meta", _VERSION, handler, pack(b"ilst", *items))


def _labels(items: bytes) -> Iterator[tuple[str, str]]:
    for name, item in children(items):
        label = find(item, b"name")[len(_VERSION) :] if name == _FREE_FORM else name
        for data in (content for part, content in children(item) if part == b"data"):
            kind, value = int.from_bytes(data[:4], "big"), data[8:]
            if name in _PAIRS:
                number, total = struct.unpack_from(">2xHH", value.ljust(6, b"\0"))
                text = f"{number}/{total}".removesuffix("/0") if number else ""
            elif name in _INTEGERS and kind != _TEXT:
                text = str(int.from_bytes(value[:8], "big") or "")
            else:
                text = fields.decode(value) if kind == _TEXT else ""
            yield label.decode("latin-1"), text


def _item(field: Field, text: str) -> bytes:
    if field.mp4 in _PAIRS and (pair := re.fullmatch(r"(\d{1,4})(?:/(\d{1,4}))?", text)):
        numbers = struct.pack(_PAIRS[field.mp4], int(pair[1]), int(pair[2] or 0))
        return pack(field.mp4, _data(_BINARY, numbers))
    if field.mp4 in _INTEGERS and re.fullmatch(r"\d{1,4}(\.\d*)?", text):
        size = _INTEGERS[field.mp4]
        number = min(round(float(text)), 256**size - 1)
        return pack(field.mp4, _data(_INTEGER, number.to_bytes(size, "big")))
    data = _data(_TEXT, fields.encode(text))
    if field.mp4 and field.mp4 not in _PAIRS | _INTEGERS:
        return pack(field.mp4, data)
    # Players look for the key and ReplayGain in lower case, and for the rest in capitals.
    name = field.name if field.name.startswith(("initialkey", "replaygain")) else field.name.upper()
    owner = pack(b"mean", _VERSION, b"com.apple.iTunes")
    return pack(_FREE_FORM, owner, pack(b"name", _VERSION, name.encode()), data)


def _data(kind: int, value: bytes) -> bytes:
    return pack(b"data", struct.pack(">I4x", kind), value)
