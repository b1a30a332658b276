"""The tags of a Matroska file, and where it ends (RFC 9559).

A tag's level tells an album's TITLE from a song's. FFmpeg drops it, and all values but the last.
"""

import io
from collections import defaultdict
from collections.abc import Iterator
from typing import BinaryIO

from unpan._io.tags import fields
from unpan._io.tags.fields import Tags

_SEGMENT, _INFO, _TRACKS, _TAGS = 0x18538067, 0x1549A966, 0x1654AE6B, 0x1254C367
_SEGMENT_TITLE = 0x7BA9
_TRACK_ENTRY, _TRACK_UID, _TRACK_TYPE, _AUDIO = 0xAE, 0x73C5, 0x83, 2
_TAG, _TARGETS, _SIMPLE_TAG = 0x7373, 0x63C0, 0x67C8
_LEVEL, _LEVEL_NAME, _OF_TRACK, _OF_CHAPTER, _OF_ATTACHMENT = 0x68CA, 0x63CA, 0x63C5, 0x63C4, 0x63C6
_NAME, _TEXT, _IS_DEFAULT_LANGUAGE = 0x45A3, 0x4487, 0x4484
_SONG, _ALBUM = 30, 50
_MOST_BYTES = 1 << 24

# The content of the children of an element, by their ID.
_Children = defaultdict[int, list[bytes]]


def end_of_segment(file: BinaryIO) -> int:
    """Of the file that begins where `file` stands. A live recording does not say: 0."""
    ends = (start + size for name, start, size in _elements(file) if name == _SEGMENT and size)
    return next(ends, 0)


def read_tags(file: BinaryIO, sound_track: int) -> Tags:
    """For one of the sound tracks, counted from 1, of the file that begins where `file` stands."""
    head = _head(file)
    entries = map(_children, _children(*head[_TRACKS])[_TRACK_ENTRY])
    uids = [
        _number(entry[_TRACK_UID]) for entry in entries if _number(entry[_TRACK_TYPE]) == _AUDIO
    ]
    own_uid = uids[sound_track - 1 : sound_track]
    labels: dict[int, list[tuple[str, str]]] = {_SONG: [], _ALBUM: []}
    is_of_album = False
    for tag in map(_children, _children(*head[_TAGS])[_TAG]):
        targets = _children(*tag[_TARGETS])
        of_tracks = {_number([uid]) for uid in targets[_OF_TRACK]} - {0}
        if _number(targets[_OF_CHAPTER]) or _number(targets[_OF_ATTACHMENT]):
            continue
        if not of_tracks or of_tracks.intersection(own_uid):
            labels.get(_number(targets[_LEVEL]) or _ALBUM, []).extend(_labels(tag))
            is_of_album |= _text(targets[_LEVEL_NAME]).upper() == "ALBUM"
    song, album = fields.from_labels(labels[_SONG]), fields.from_labels(labels[_ALBUM])
    title = fields.from_labels([("title", _text(_children(*head[_INFO])[_SEGMENT_TITLE]))])
    # Many programs put a song's own tags at the default level, which is the album's.
    if "title" in album and (is_of_album or song):
        album.setdefault("album", album.pop("title"))
        if "artist" in album and "artist" in song:
            album.setdefault("albumartist", album["artist"])
        album.pop("tracknumber", None)  # the number of the disc
    return title | album | song


def _labels(tag: _Children) -> Iterator[tuple[str, str]]:
    for simple in map(_children, tag[_SIMPLE_TAG]):
        if not simple[_IS_DEFAULT_LANGUAGE] or _number(simple[_IS_DEFAULT_LANGUAGE]):
            yield _text(simple[_NAME]), _text(simple[_TEXT])


def _head(file: BinaryIO) -> _Children:
    """The segment's children, but for the bulky ones."""
    found: _Children = defaultdict(list)
    segment = next((one for one in _elements(file) if one[0] == _SEGMENT), None)
    for name, start, size in _elements(file) if segment else ():
        if segment and segment[2] and start > segment[1] + segment[2]:
            break
        if name in (_INFO, _TRACKS, _TAGS):
            found[name].append(file.read(min(size, _MOST_BYTES)))
    return found


def _children(*contents: bytes) -> _Children:
    found: _Children = defaultdict(list)
    for content in contents:
        for name, start, size in _elements(io.BytesIO(content)):
            found[name].append(content[start : start + size])
    return found


def _elements(file: BinaryIO) -> Iterator[tuple[int, int, int]]:
    """Each ID, with the offset and size of the content, at which `file` then stands.

    An unknown size is given as 0, so that the element's children follow as its siblings.
    """
    position = file.tell()
    end = file.seek(0, io.SEEK_END)
    while position < end:
        file.seek(position)
        if not (name := _read_field(file)) or not (field := _read_field(file)):
            return
        unknown = (1 << 7 * len(field)) - 1
        size = (_number([field]) & unknown) % unknown
        position = file.tell() + size
        yield _number([name]), position - size, size


def _read_field(file: BinaryIO) -> bytes:
    """A number whose leading zeros tell its length."""
    first = file.read(1).strip(b"\0")
    return first and first + file.read(8 - first[0].bit_length())


def _number(values: list[bytes]) -> int:
    return int.from_bytes(values[0][:8], "big") if values else 0


def _text(values: list[bytes]) -> str:
    return fields.decode(values[0]) if values else ""
