"""The tags that stems take over from their recording, and what each format calls them."""

import re
from collections.abc import Iterable
from typing import NamedTuple

# By the names of `FIELDS`. The cover is there in base64, so that all are text and merge alike.
Tags = dict[str, str]

COVER = "cover"
# The sample of the day at which a Broadcast WAV begins.
TIME_REFERENCE = "time_reference"
# iTunes's note of the encoder's delay and padding. It is read, and never carried over.
GAPLESS = "itunsmpb"


class Field(NamedTuple):
    """Its name in capitals is that of the Vorbis comment, and of any free-form frame or atom."""

    name: str
    id3: bytes = b""
    mp4: bytes = b""
    riff: bytes = b""  # in WAV's INFO list
    aliases: str = ""  # what other containers and libraries call it, the best first
    is_list: bool = False  # several values are joined; otherwise the first counts


FIELDS = (
    Field("title", b"TIT2", b"\xa9nam", b"INAM", "name"),
    Field("artist", b"TPE1", b"\xa9ART", b"IART", "lead_performer,auth,artists", is_list=True),
    Field("album", b"TALB", b"\xa9alb", b"IPRD"),
    Field("albumartist", b"TPE2", b"aART", b"", "album_artist,album artist", is_list=True),
    Field("tracknumber", b"TRCK", b"trkn", b"ITRK", "track,track number,part_number,iprt"),
    Field("tracktotal", aliases="totaltracks,track_total"),
    Field("discnumber", b"TPOS", b"disk", b"", "disc"),
    Field("disctotal", aliases="totaldiscs,disc_total"),
    Field(
        "date",
        b"TDRC",
        b"\xa9day",
        b"ICRD",
        "date_released,date_recorded,recorded date,year,wm/year",
    ),
    Field("originaldate", aliases="tdor,tory,originalyear"),
    Field("genre", b"TCON", b"\xa9gen", b"IGNR", is_list=True),
    Field("composer", b"TCOM", b"\xa9wrt", is_list=True),
    Field("lyricist", b"TEXT", is_list=True),
    Field("conductor", b"TPE3", is_list=True),
    Field("publisher", b"TPUB", aliases="label,organization"),
    Field("copyright", b"TCOP", b"cprt", b"ICOP", "(c) "),
    Field("license"),
    Field("comment", b"COMM", b"\xa9cmt", b"ICMT", "comments,description,anno"),
    Field("lyrics", b"USLT", b"\xa9lyr", b"", "unsyncedlyrics,unsynced lyrics,uslt,lyrics-eng"),
    Field("language", b"TLAN"),
    Field("grouping", b"TIT1", b"\xa9grp"),
    Field("compilation", b"TCMP", b"cpil"),
    Field("titlesort", b"TSOT", b"sonm", b"", "sort_name"),
    Field("artistsort", b"TSOP", b"soar", b"", "sort_artist"),
    Field("albumsort", b"TSOA", b"soal", b"", "sort_album"),
    Field("albumartistsort", b"TSO2", b"soaa", b"", "sort_album_artist"),
    Field("bpm", b"TBPM", b"tmpo", b"", "tempo"),
    Field("initialkey", b"TKEY", aliases="initial_key,key"),
    Field("replaygain_track_gain"),
    Field("replaygain_album_gain"),
)
# Each number's total, which ID3 and MP4 keep with the number.
TOTALS = {"tracknumber": "tracktotal", "discnumber": "disctotal"}

_READ = (*FIELDS, Field(COVER), Field(TIME_REFERENCE), Field(GAPLESS))
# What Windows programs write where a format says Latin-1, or says nothing.
LEGACY_ENCODING = "cp1252"


def from_labels(labels: Iterable[tuple[str, str]]) -> Tags:
    """From names in any format's words, and their texts."""
    values: dict[str, dict[str, None]] = {}
    for label, value in labels:
        if text := value.partition("\0")[0].strip("\ufeff \t\r\n"):
            values.setdefault(label.lower(), {})[text] = None
    found = {}
    for field in _READ:
        codes = (code.decode("latin-1").lower() for code in (field.id3, field.mp4, field.riff))
        names = filter(None, (field.name, *codes, *field.aliases.split(",")))
        if texts := next(filter(None, map(values.get, names)), None):
            found[field.name] = "; ".join(texts) if field.is_list else next(iter(texts))
    return found


def present(tags: Tags) -> list[tuple[Field, str]]:
    """The text tags that are carried over."""
    return [(field, tags[field.name]) for field in FIELDS if field.name in tags]


def with_totals_joined(tags: Tags) -> Tags:
    """A track's number as "3/12"."""
    joined = dict(tags)
    for number, total in TOTALS.items():
        if (count := joined.pop(total, None)) and re.fullmatch(r"\d+", joined.get(number, "")):
            joined[number] += f"/{count}"
    return joined


def decode(text: bytes) -> str:
    """Text of no declared encoding, which is hardly ever valid UTF-8 by accident."""
    text = text.partition(b"\0")[0]
    try:
        return text.decode()
    except UnicodeDecodeError:
        return text.decode(LEGACY_ENCODING, "replace")


def encode(text: str, encoding: str = "utf-8") -> bytes:
    """A title may come from a file's name, which need not be text."""
    return text.encode(encoding, "replace")
