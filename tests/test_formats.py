"""Every output format, as other programs read it, with the tags and the cover of its input."""

import base64
import json
import shutil
import struct
import subprocess
import sys
from importlib.util import find_spec

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from tinytag import TinyTag

import unpan
from recordings import PANS, edit, encode, error_db, load, run, save, song
from unpan._io import boxes, syncing
from unpan._io.decoders import find_decoder
from unpan._io.formats import names_for
from unpan._io.tags import edits

CD = 44_100
# It spans several Ogg pages, and holds the bytes that MP3 decoders look for.
PICTURE = b"\xff\xd8\xff\xe0" + np.random.default_rng(0).bytes(150_000)
COMMENTS = {
    "title": "夜に駆ける",
    "artist": "Björk",
    "album": "100% {live}",
    "albumartist": "Various",
    "tracknumber": "3/12",
    "discnumber": "2/2",
    "date": "2020-05",
    "genre": "Jazz",
    "composer": "Someone",
    "copyright": "CC BY 3.0",
    "comment": "a=b",
    "lyrics": "[00:00.20]la\n[00:01.00]li",
    "bpm": "130",
    "initialkey": "Am",
    "replaygain_track_gain": "-8.00 dB",
}
FORMATS = [
    pytest.param(
        name, marks=pytest.mark.skipif(name == "m4a" and not find_spec("av"), reason="no av")
    )
    for name in names_for("audio")
]
pytestmark = pytest.mark.filterwarnings("ignore:OPUS cannot hold")


def tagged_flac(path, comments, audio=None, picture=PICTURE):
    """Built here from RFC 9639, so that it owes nothing to our writer."""
    texts = [f"{name.upper()}={text}".encode() for name, text in comments]
    block = struct.pack("<II", 0, len(texts)) + b"".join(
        struct.pack("<I", len(t)) + t for t in texts
    )
    image = struct.pack(">II10s20xI", 3, 10, b"image/jpeg", len(picture)) + picture
    blocks = b"".join(
        bytes([kind]) + len(one).to_bytes(3, "big") + one for kind, one in ((4, block), (6, image))
    )

    def replace_comments(data):
        size = int.from_bytes(data[43:46], "big")
        return data[:42] + blocks + b"\x81\0\0\0" + data[46 + size :]

    return edit(save(path, song(0.5, CD) if audio is None else audio, CD), replace_comments)


@pytest.fixture
def tagged(tmp_path):
    peak = ("replaygain_track_peak", "0.4")
    return tagged_flac(tmp_path / "song.flac", [*COMMENTS.items(), peak], song(1.5, CD))


@pytest.mark.parametrize("format", FORMATS)
def test_tags_and_cover_reach_the_stems(tmp_path, tagged, format):
    stem = unpan.separate_file(tagged, tmp_path, PANS, format=format, only="C").files[0]
    expected = COMMENTS | {"title": "夜に駆ける (C)"}
    assert find_decoder(stem).tags == expected | {"cover": base64.b64encode(PICTURE).decode()}
    theirs = TinyTag.get(stem, image=True)
    assert (theirs.title, theirs.albumartist, theirs.disc) == (expected["title"], "Various", 2)
    assert (theirs.year, theirs.images.front_cover.data) == ("2020-05", PICTURE)
    for name, label in (("lyrics", "lyrics"), ("bpm", "bpm"), ("initialkey", "initial_key")):
        assert theirs.other[label] == [COMMENTS[name]]
    assert "replaygain_track_peak" not in theirs.other


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("channels", [1, 2])
def test_ffmpeg_finds_the_same_audio_and_no_fault(tmp_path, format, channels):
    if not shutil.which("ffmpeg"):
        pytest.skip("no ffmpeg")
    audio = song(0.5, 48_000)[:-7, :channels]
    path = unpan.remix_file(
        tagged_flac(tmp_path / "in.flac", COMMENTS.items(), audio, picture=b""),
        tmp_path / f"out.{format}",
        rate=48_000 if format == "opus" else None,
    ).files[0]
    ours, rate = unpan.read(path, allow_mono=True)
    assert len(ours) == round(len(audio) * rate / CD)
    if rate == CD:
        assert error_db(ours.reshape(audio.shape), audio) < -20
    command = ["ffmpeg", "-v", "error", "-i", path, "-f", "f32le", "-"]
    decoded = subprocess.run(command, capture_output=True, check=True)
    assert decoded.stderr == b""
    assert error_db(np.frombuffer(decoded.stdout, np.float32)[: ours.size], ours.ravel()) < -50


@pytest.mark.parametrize(("format", "bits"), [("aiff", 16), ("aiff", 24), ("m4a", 16), ("m4a", 24)])
def test_lossless_formats_lose_nothing(tmp_path, format, bits):
    if format == "m4a":
        pytest.importorskip("av")
    audio = song()[:-1] + np.float32(2**-23 * (bits == 24))
    unpan.write(tmp_path / f"a.{format}", audio, CD, bits=bits)
    assert_array_equal(unpan.read(tmp_path / f"a.{format}")[0], audio)


def test_a_float_wav_has_the_whole_of_its_header(tmp_path):
    unpan.write(tmp_path / "a.wav", song(), CD)
    data = (tmp_path / "a.wav").read_bytes()
    assert struct.unpack_from("<4xI4x4sIH14xH4s", data) == (
        len(data) - 8,
        b"fmt ",
        18,
        3,
        0,
        b"fact",
    )


@pytest.mark.parametrize(
    ("asked", "rate", "code"), [(None, CD, 13), (320, CD, 14), (None, 22_050, 14)]
)
@pytest.mark.parametrize("has_extra", [True, False])
def test_every_frame_of_an_mp3_has_one_bitrate(tmp_path, monkeypatch, asked, rate, code, has_extra):
    if not has_extra:
        monkeypatch.setitem(sys.modules, "av", None)
    unpan.write(
        tmp_path / "a.mp3",
        song(1, rate) * np.linspace(-1, 1, rate).clip(0)[:, None],
        rate,
        bitrate=asked,
    )
    data, at, codes = (tmp_path / "a.mp3").read_bytes(), 0, set()
    while at < len(data):
        codes.add(data[at + 2] >> 4)
        at += (144 * (asked or 256) if rate == CD else 72 * 160) * 1000 // rate + (
            data[at + 2] >> 1 & 1
        )
    assert (codes, at, len(unpan.read(tmp_path / "a.mp3")[0])) == ({code}, len(data), rate)


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("length", [1, 1152, 1153, 2047])
def test_every_length_is_kept_to_the_sample(tmp_path, format, length):
    unpan.write(tmp_path / f"a.{format}", song()[:length], 48_000)
    assert len(unpan.read(tmp_path / f"a.{format}")[0]) == length


def test_stems_at_320_keep_the_top_of_the_band(tmp_path):
    def level(audio):
        spectrum = np.abs(np.fft.rfft(audio, axis=0)) ** 2
        return 10 * np.log10(spectrum[18_800:19_200].sum())

    noise = np.random.default_rng(0).normal(0, 0.05, (CD, 2))
    files = unpan.split_file(
        save(tmp_path / "a.wav", noise, CD), tmp_path, "vocals", format="mp3", bitrate=320
    ).files
    assert abs(level(sum(map(load, files[:-1]))) - level(noise)) < 3


@pytest.mark.parametrize("format", ["ogg", "opus", "m4a"])
def test_the_bitrate_is_heeded(tmp_path, format):
    if format == "m4a":
        pytest.importorskip("av")
    noise = np.random.default_rng(0).normal(0, 0.05, (96_000, 2))
    for bitrate in (96, 192):
        unpan.write(path := tmp_path / f"{bitrate}.{format}", noise, 48_000, bitrate=bitrate)
        assert path.stat().st_size * 8 / 2000 == pytest.approx(bitrate, rel=0.3)


@pytest.mark.parametrize("bits", [None, 16])
def test_a_stem_file_for_djs(tmp_path, tagged, bits):
    av = pytest.importorskip("av")
    path, _ = unpan.split_file(tagged, tmp_path, format="stem.mp4", bits=bits).files
    assert path == tmp_path / "song/song.stem.mp4" and path.read_bytes()[4:12] == b"ftypM4A "
    with av.open(str(path)) as file:
        assert [stream.disposition.value & 1 for stream in file.streams.audio] == [1, 0, 0, 0, 0]
    with path.open("rb") as file:
        described = json.loads(boxes.find(boxes.read_movie(file)[1], b"udta", b"stem"))
    names = [stem["name"] for stem in described["stems"]]
    assert names == ["Drums", "Bass", "Other", "Vocals"]
    stems = unpan.split(song(1.5, CD), CD)
    expected = np.stack([song(1.5, CD), *(stems[name.lower()] for name in names)])
    assert error_db(np.stack([unpan.read(path, track=n + 1)[0] for n in range(5)]), expected) < -20
    assert TinyTag.get(path).title == COMMENTS["title"]
    assert unpan.split_file(tagged, tmp_path, format="stem.mp4", bits=bits).status == "skipped"
    with pytest.raises(unpan.SettingsError, match="exactly four stems, not 2"):
        unpan.split_file(tagged, tmp_path / "two", "vocals", format="stem.mp4")


def test_stempeg_reads_a_stem_file(tmp_path):
    if not (shutil.which("ffmpeg") and find_spec("av")):
        pytest.skip("no ffmpeg")
    stempeg = pytest.importorskip("stempeg")
    stems = unpan.split(song(1, CD), CD)
    audio, rate = stempeg.read_stems(str(stems.save(tmp_path, format="stem.mp4")[0]))
    expected = np.stack(
        [song(1, CD), *(stems[name] for name in ("drums", "bass", "other", "vocals"))]
    )
    assert (rate, error_db(audio[:, :CD], expected) < -20) == (CD, True)


def test_replay_gain_makes_up_for_the_gain(tmp_path):
    loud = tagged_flac(tmp_path / "a.flac", COMMENTS.items(), 1.9 * song(0.5, CD))
    with pytest.warns(unpan.UnpanWarning, match="lowered"):
        result = unpan.remix_file(loud, tmp_path / "b.opus", dict.fromkeys(PANS, 6))
    theirs = TinyTag.get(result.files[0]).other
    assert theirs["replaygain_track_gain"] == [f"{-8 - result.gain_db:+.2f} dB"]
    assert int(theirs["r128_track_gain"][0]) / 256 == pytest.approx(-13 - result.gain_db, abs=0.01)


def test_tags_follow_the_changes(tmp_path, tagged):
    pytest.importorskip("python_stretch")
    flags = ["--speed", "0.5", "--transpose", "3", "--start", "0.5"]
    assert run("remix", tagged, "-o", tmp_path / "a.flac", *flags).status == 0
    tags = find_decoder(tmp_path / "a.flac").tags
    assert [tags[name] for name in ("bpm", "initialkey", "lyrics")] == ["65", "Cm", "[00:01.00]li"]


@pytest.mark.parametrize(
    ("key", "semitones", "new"),
    [
        ("Bb", 2, "C"),
        ("F♯ minor", -1, "F minor"),
        ("8A", 1, "3A"),
        ("1d", -2, "11d"),
        ("Am", 0.5, None),
        ("?", 1, None),
        ("?", 12, "?"),
    ],
)
def test_a_key_is_transposed_or_dropped(key, semitones, new):
    assert edits.stretched({"initialkey": key}, 1, semitones).get("initialkey") == new


def test_only_timed_lyrics_are_moved():
    timed = "[ar:Someone]\n[offset:+500]\n[length:3:00]\n[00:10.50][01:00.5]la <00:11.50>li"
    assert (
        edits.stretched({"lyrics": timed}, 2, 0)["lyrics"]
        == "[ar:Someone]\n[00:05.00][00:30.00]la <00:05.50>li"
    )
    assert edits.stretched({"lyrics": "[Chorus]\nla"}, 2, 0)["lyrics"] == "[Chorus]\nla"


def test_the_time_reference_of_a_broadcast_wav_moves_with_the_start(tmp_path):
    def reference(**options):
        stem = unpan.separate_file(path, tmp_path, PANS, overwrite=True, **options).files[0]
        data = stem.read_bytes()
        return struct.unpack_from("<Q", data, data.index(b"bext") + 8 + 338)[0]

    chunk = struct.pack("<4sI338xQ256x", b"bext", 602, 2**32 + 2)
    path = edit(
        save(tmp_path / "take.wav", rate=48_000), lambda data: data[:12] + chunk + data[12:]
    )
    assert reference() == 2**32 + 2
    assert reference(start=0.5) == 2**32 + 24_002
    assert reference(start=0.5, rate=24_000) == 2**31 + 12_001


ARTISTS = ("Ann", "Anna", "Annabel")


def test_every_artist_is_kept_in_flac_and_an_author_is_none(tmp_path):
    comments = [*(("artist", name) for name in ARTISTS), ("author", "Writer")]
    assert (
        find_decoder(tagged_flac(tmp_path / "a.flac", comments)).tags["artist"]
        == "Ann; Anna; Annabel"
    )
    credit = [("artist", "A feat. B"), ("artists", "A"), ("artists", "B")]
    assert find_decoder(tagged_flac(tmp_path / "a.flac", credit)).tags["artist"] == "A feat. B"
    assert "artist" not in find_decoder(tagged_flac(tmp_path / "a.flac", comments[3:])).tags


@pytest.mark.parametrize(
    ("name", "container", "codec", "key"),
    [
        ("a.m4a", "ipod", "aac", "\xa9ART"),
        ("a.wv", "wv", "wavpack", "Artist"),
        ("a.wma", "asf", "pcm_s16le", "Author"),
        ("a.mp3", "mp3", "mp3", "TPE1"),
    ],
)
def test_every_artist_is_kept_as_a_tagger_saves_them(tmp_path, name, container, codec, key):
    mutagen = pytest.importorskip("mutagen")
    path = encode(tmp_path / name, container, codec, tags={"title": "Song"})
    file = mutagen.File(path)
    if key == "TPE1":
        file.tags.add(mutagen.id3.TPE1(encoding=3, text=list(ARTISTS)))
        file.tags.add(mutagen.id3.TXXX(encoding=1, desc="ARTISTS", text=["Other"]))
    else:
        file[key] = list(ARTISTS)
    file.save()
    assert find_decoder(path).tags == {"title": "Song", "artist": "Ann; Anna; Annabel"}


def test_a_sync_empties_the_cache_of_a_mac(tmp_path, monkeypatch):
    fcntl, asked = pytest.importorskip("fcntl"), []
    monkeypatch.setattr(fcntl, "F_FULLFSYNC", 51, raising=False)
    monkeypatch.setattr(fcntl, "fcntl", lambda _, command: asked.append(command))
    syncing.sync(tmp_path)
    assert asked == [51]
