"""Tags are read as their specifications define them, and reach the stems."""

import struct
import zlib

import pytest
import soundfile

import unpan
from recordings import PANS, edit, encode, save, song
from unpan._io.decoders import find_decoder

TAGS = {
    "title": "夜に駆ける",
    "artist": "Björk",
    "album": "100% {live}",
    "tracknumber": "3/12",
    "date": "2021-03-04",
    "genre": "Jazz",
}
CAFE = "Café – Déjà vu"
# In UTF-16 it holds the bytes that unsynchronisation must break up, and is over 127 bytes long.
TITLE = "ÿé" * 40
TEXT = b"\1" + TITLE.encode("utf-16")
PACKED = zlib.compress(TEXT)


def septets(number):
    return bytes(number >> shift & 0x7F for shift in (21, 14, 7, 0))


def unsynchronised(data):
    return data.replace(b"\xff", b"\xff\0")


def frame(version, data, form=0, name=b"TIT2"):
    size = septets(len(data)) if version == 4 else struct.pack(">I", len(data))
    return name + size + bytes([0, form]) + data


def tag(version, body, flags=0):
    return b"ID3" + bytes([version, 0, flags]) + septets(len(body)) + body


def mp3_tags(folder, before=b"", after=b""):
    path = edit(save(folder / "song.mp3", song(0.3)), lambda data: before + data + after)
    return find_decoder(path).tags


ID3_FORMS = {
    "2.2": tag(2, b"TT2" + len(TEXT).to_bytes(3, "big") + TEXT),
    "2.3 unsynchronised": tag(3, unsynchronised(frame(3, TEXT)), 0x80),
    "2.3 extended": tag(3, struct.pack(">I6x", 6) + frame(3, TEXT), 0x40),
    "2.3 extended, CRC": tag(3, struct.pack(">IH8x", 10, 0x8000) + frame(3, TEXT), 0x40),
    "2.3 grouped": tag(3, frame(3, b"\x81" + TEXT, 0x20)),
    "2.3 compressed": tag(3, frame(3, struct.pack(">I", len(TEXT)) + PACKED, 0x80)),
    "2.4 unsynchronised frame": tag(4, frame(4, septets(len(TEXT)) + unsynchronised(TEXT), 0x03)),
    "2.4 unsynchronised tag": tag(4, frame(4, unsynchronised(TEXT)), 0x80),
    "2.4 extended": tag(4, septets(6) + b"\1\0" + frame(4, TEXT), 0x40),
    "2.4 grouped, compressed": tag(4, frame(4, b"\x81" + septets(len(TEXT)) + PACKED, 0x49)),
    "2.4 with 2.3's sizes": tag(4, frame(3, b"x" * 300, name=b"APIC") + frame(3, TEXT)),
    "2.4 big-endian": tag(4, frame(4, b"\2" + TITLE.encode("utf-16-be")) + bytes(20)),
    "2.4 after an encrypted frame": tag(4, frame(4, b"\x80abc", 0x04, b"TALB") + frame(4, TEXT)),
}


@pytest.mark.parametrize("form", ID3_FORMS)
def test_every_framing_of_id3(tmp_path, form):
    assert mp3_tags(tmp_path, ID3_FORMS[form]) == {"title": TITLE}


def test_id3_values(tmp_path):
    texts = {
        b"TIT2": b"\0" + CAFE.encode("cp1252"),
        b"TPE1": b"\1" + "One\0".encode("utf-16") + "AC/DC".encode("utf-16"),
        b"TCON": b"\x0317\0Folk",
        b"TDRC": b"\x032021-03-04",
        b"TRCK": b"\x033/12",
    }
    body = b"".join(frame(4, text, name=name) for name, text in texts.items())
    assert mp3_tags(tmp_path, tag(4, body)) == {
        "title": CAFE,
        "artist": "One; AC/DC",
        "genre": "Rock; Folk",
        "date": "2021-03-04",
        "tracknumber": "3/12",
    }


def test_id3_at_the_end(tmp_path):
    appended = tag(4, frame(4, TEXT), 0x10)
    old = struct.pack("3s30s30s30x4s29xBB", b"TAG", b"cut", b"Someone\0junk", b"1999", 7, 8)
    assert mp3_tags(tmp_path, after=appended + b"3DI" + appended[3:10] + old) == {
        "title": TITLE,
        "artist": "Someone",
        "date": "1999",
        "tracknumber": "7",
        "genre": "Jazz",
    }


@pytest.mark.parametrize("encoding", ["cp1252", "utf-8"])
@pytest.mark.parametrize("name", ["song.wav", "song.aiff"])
def test_text_of_no_declared_encoding(tmp_path, name, encoding):
    text = CAFE.encode(encoding)
    path = save(tmp_path / name, tags={"title": "x" * len(text), "artist": "Someone"})
    edit(path, lambda data: data.replace(b"x" * len(text), text))
    assert find_decoder(path).tags == {"title": CAFE, "artist": "Someone"}


def element(name, *children):
    body = b"".join(child.encode() if isinstance(child, str) else child for child in children)
    return bytes.fromhex(name) + (1 << 56 | len(body)).to_bytes(8, "big") + body


def matroska_tag(level, *labels, of_chapter=b"\0"):
    targets = element("63C0", element("68CA", bytes([level])), element("63C4", of_chapter))
    pairs = (label.split("=") for label in labels)
    simple = (element("67C8", element("45A3", key), element("4487", text)) for key, text in pairs)
    return element("7373", targets, *simple)


def test_matroska_tags_have_levels(tmp_path):
    tags = element(
        "1254C367",
        matroska_tag(30, "TITLE=Song", "ARTIST=One", "ARTIST=Two", "PART_NUMBER=3"),
        matroska_tag(50, "TITLE=Album", "ARTIST=Various", "PART_NUMBER=2", "DATE_RELEASED=1999"),
        matroska_tag(30, "GENRE=Of a chapter", of_chapter=b"\7"),
    )
    path = encode(tmp_path / "song.mka", "matroska", "flac", options={"live": "1"})
    assert find_decoder(edit(path, lambda data: data + tags)).tags == {
        "title": "Song",
        "artist": "One; Two",
        "album": "Album",
        "albumartist": "Various",
        "tracknumber": "3",
        "date": "1999",
    }


@pytest.mark.parametrize(
    ("container", "codec"),
    [("matroska", "flac"), ("ipod", "aac"), ("mp3", "mp3"), ("wv", "wavpack"), ("caf", "alac")],
)
def test_the_tags_of_another_program(tmp_path, container, codec):
    labels = {key.removesuffix("number"): text for key, text in TAGS.items()}
    assert find_decoder(encode(tmp_path / "song", container, codec, tags=labels)).tags == TAGS


def test_a_tag_too_long_for_the_info_list_of_wav_is_whole_in_id3(tmp_path):
    path = save(tmp_path / "song.flac", song(0.3), tags={"title": "é" * 70_000, "genre": "Jazz"})
    stem = unpan.separate_file(path, tmp_path, PANS).files[0]
    assert find_decoder(stem).tags == {"title": "é" * 70_000 + " (L60)", "genre": "Jazz"}
    with soundfile.SoundFile(stem) as file:
        assert (file.title, file.genre) == ("é" * 1000, "Jazz")
