"""The tags that stems take over from their recording."""

import io
from collections.abc import Iterable

from unpan._io.decoders.base import TAG_NAMES, Tags

# What containers and libraries call each tag, the best name first.
_LABELS = {
    "title": ("title", "inam", "name"),
    "artist": ("artist", "iart", "lead_performer", "auth", "author"),
    "album": ("album", "iprd"),
    "tracknumber": ("tracknumber", "track", "track number", "part_number", "itrk", "iprt"),
    "date": ("date", "date_released", "date_recorded", "recorded date", "year", "icrd", "wm/year"),
    "genre": ("genre", "ignr"),
}
# What Windows programs write where a format says Latin-1, or says nothing.
_LEGACY = "cp1252"


def parse(start_of_file: bytes) -> dict[str, list[str]]:
    """The fields in the headers of FLAC or Ogg, or in a plain ID3 tag, by tinytag's names."""
    from tinytag import TinyTag, TinyTagException

    try:
        tag = TinyTag.get(file_obj=io.BytesIO(start_of_file), duration=False, encoding=_LEGACY)
    except TinyTagException:  # a tag is not worth losing the audio
        return {}
    return {name: values for name, values in tag.as_dict().items() if isinstance(values, list)}


def from_comments(fields: dict[str, list[str]]) -> Tags:
    """From what `parse` gave. libsndfile gives only the first of several artists."""
    artists = fields.get("artist", [])
    # tinytag lists the members of a credit such as "A feat. B" beside the credit itself.
    if len(artists) > 2 and all(one in (credit := max(artists, key=len)) for one in artists):
        fields = fields | {"artist": [credit]}
    # It also reduces a track's number to an integer, so the decoder's text is the better one.
    return from_labels((key, text) for key in fields if key != "track" for text in fields[key])


def from_labels(labels: Iterable[tuple[str, str]]) -> Tags:
    """From names and texts. Several values of one name are joined."""
    values: dict[str, dict[str, None]] = {}
    for label, value in labels:
        if text := value.partition("\0")[0].strip("\ufeff \t\r\n"):
            values.setdefault(label.lower(), {})[text] = None
    best = {name: next(filter(values.get, _LABELS[name]), None) for name in TAG_NAMES}
    return {name: "; ".join(values[label]) for name, label in best.items() if label}


def decode(text: bytes) -> str:
    """Text of no declared encoding, which is hardly ever valid UTF-8 by accident."""
    text = text.partition(b"\0")[0]
    try:
        return text.decode()
    except UnicodeDecodeError:
        return text.decode(_LEGACY, "replace")
