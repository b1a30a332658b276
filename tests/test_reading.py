"""Ordinary files are read rightly, and unusable ones get a sentence with the cause."""

import os
import re
import struct
import sys

import numpy as np
import pytest
import soundfile
from numpy.testing import assert_allclose, assert_array_equal

import systems
import unpan
from recordings import RATE, edit, encode, error_db, save, song
from unpan._base.arrays import join_blocks
from unpan._io import pages
from unpan._io.decoders import find_decoder
from unpan._io.excerpt import Excerpt, clock, parse_time
from unpan._io.formats import OutputFormat
from unpan._io.reading import open_recording, read_any
from unpan._io.tags import id3
from unpan._io.writing import Rendering, write_together

TAGS = {"title": "夜に駆ける", "artist": "Björk", "album": "100% {live}"}


@pytest.mark.parametrize(
    ("container", "subtype", "endian"),
    [
        *(("WAV", subtype, "FILE") for subtype in ("PCM_U8", "PCM_16", "PCM_24", "PCM_32")),
        ("WAV", "FLOAT", "BIG"),
        ("WAV", "PCM_24", "BIG"),
        ("WAVEX", "DOUBLE", "FILE"),
        *((container, "PCM_24", "FILE") for container in ("RF64", "W64", "AIFF", "CAF", "FLAC")),
        ("AIFF", "FLOAT", "FILE"),
        ("CAF", "ALAC_16", "FILE"),
    ],
)
def test_lossless_formats_are_known_by_content(tmp_path, container, subtype, endian):
    path = save(tmp_path / "song.RAW", format=container, subtype=subtype, endian=endian)
    audio, rate = unpan.read(path)
    assert (audio.dtype, rate) == (np.float32, RATE)
    assert_allclose(audio, song(), rtol=0, atol=2**-7 if subtype == "PCM_U8" else 0)


@pytest.mark.parametrize(
    ("container", "subtype"),
    [("OGG", "VORBIS"), ("OGG", "OPUS"), ("MP3", "MPEG_LAYER_III"), ("WAV", "ULAW")],
)
def test_lossy_formats_keep_length_and_timing(tmp_path, container, subtype):
    path = save(tmp_path / "song.flac", song(5), format=container, subtype=subtype)
    assert error_db(unpan.read(path)[0], song(5)) < -12


@pytest.mark.parametrize("width", [5, 6, 7, 8])
def test_wav_with_integers_wider_than_32_bits(tmp_path, width):
    wide = (song().astype(np.float64) * 2**63).astype("<i8")
    data = wide.view(np.uint8).reshape(-1, 8)[:, -width:].tobytes()
    form = struct.pack("<IHHIIHH", 16, 1, 2, RATE, RATE * 2 * width, 2 * width, 8 * width - 3)
    body = b"WAVEfmt " + form + b"data" + struct.pack("<I", len(data)) + data
    path = tmp_path / "wide.wav"
    path.write_bytes(b"RIFF" + struct.pack("<I", len(body)) + body)
    assert_array_equal(unpan.read(path)[0], song())
    assert_array_equal(unpan.read(path, start=0.5)[0], song()[RATE // 2 :])


@pytest.mark.parametrize(
    ("container", "codec", "video_seconds"),
    [
        ("ipod", "alac", 0),
        ("matroska", "flac", 0),
        ("wv", "wavpack", 0),
        ("ogg", "flac", 0),
        ("matroska", "pcm_s16le", 3),
        ("mov", "pcm_s24le", 3),
    ],
)
def test_lossless_formats_of_the_extra(tmp_path, container, codec, video_seconds):
    name = "a %d.mp3" if systems.ON_WINDOWS else "a: %d.mp3"
    path = encode(tmp_path / name, container, codec, video_seconds=video_seconds)
    audio, rate = unpan.read(path)
    assert rate == 48_000
    assert_array_equal(audio, song(rate=rate))


@pytest.mark.parametrize("samples", [30_000, 65_000, 65_600])
def test_aac_loses_its_padding(tmp_path, samples):
    original = song(2, 48_000)[: samples // 48 * 48]  # MP4 may count in milliseconds
    audio, _ = unpan.read(encode(tmp_path / "song.m4a", "ipod", "aac", original))
    assert error_db(audio, original) < -12


def test_a_missing_extra_is_named(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "av", None)
    path = tmp_path / "song.m4a"
    path.write_bytes(b"\0\0\0\x20ftypM4A " + bytes(100))
    with pytest.raises(unpan.MissingExtraError, match=r"MP4.*unpan\[formats\]"):
        unpan.read(path)
    path.write_text("words")
    with pytest.raises(unpan.FileError, match="not audio"):
        unpan.read(path)


def test_a_video_without_sound(tmp_path):
    with pytest.raises(unpan.AudioError, match="no sound track"):
        unpan.read(encode(tmp_path / "mute.mp4", "mp4", None, False, video_seconds=1))


def test_a_playlist_is_not_followed(tmp_path):
    save(tmp_path / "song.wav")
    (tmp_path / "list").write_text("ffconcat version 1.0\nfile song.wav\n")
    with pytest.raises(unpan.FileError, match="not audio"):
        unpan.read(tmp_path / "list")


@pytest.mark.parametrize("rate", [8_000, 192_000])
def test_the_extreme_rates(tmp_path, rate):
    assert unpan.read(save(tmp_path / "song.flac", rate=rate))[1] == rate


@pytest.mark.parametrize(
    ("audio", "rate", "cause"),
    [
        (song()[:, :1], RATE, "is mono"),
        (np.tile(song(), 3), RATE, "has 6 channels.*--channels"),
        (song()[:0], RATE, "is empty"),
        (song(), 4000, "4000 Hz"),
        (np.insert(song(5), 72_000, np.nan, axis=0), RATE, r"NaN at 0:04\.5 "),
        (np.insert(song(), 0, np.inf, axis=0), RATE, "infinity at 0:00 "),
    ],
)
def test_unusable_audio(tmp_path, audio, rate, cause):
    with pytest.raises(unpan.AudioError, match=rf"song\.wav .*{cause}"):
        unpan.read(save(tmp_path / "song.wav", audio, rate, subtype="FLOAT"))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (b"<html>Not found</html>" * 50, "not audio"),
        ("a playlist\n".encode("utf-16") * 50, "not audio"),
        (b"RIFF\0\0\0\0WAVEfmt ", "begins like WAV but is damaged"),
        (b"fLaC", "FLAC"),
    ],
)
def test_files_without_audio(tmp_path, content, cause):
    (tmp_path / "song.mp3").write_bytes(content)
    with pytest.raises(unpan.UnpanError, match=cause):
        unpan.read(tmp_path / "song.mp3")


def test_paths_that_are_no_file(tmp_path):
    with pytest.raises(unpan.FileError, match="no such file"):
        unpan.read(tmp_path / "missing.wav")
    with pytest.raises(unpan.FileError, match="is a folder"):
        unpan.read(tmp_path)
    with pytest.raises(unpan.SettingsError, match="path must be"):
        unpan.read(None)


@systems.not_on_windows("keeps no pipes in folders")
def test_a_pipe_is_refused(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(unpan.FileError, match="is a pipe"):
        unpan.read(tmp_path / "pipe")


@pytest.mark.parametrize("name", ["wav", "flac", "ogg", "mp3"])
def test_mono_is_written_and_read_on_request(tmp_path, name):
    path, audio = tmp_path / "mono", song()[:, :1]
    write_together([path], Rendering.of_arrays([audio], RATE), OutputFormat(name))
    recording = open_recording(path, Excerpt(), mono=True)
    assert recording.channels == 1
    assert error_db(join_blocks(recording.blocks()), audio) < -12
    with pytest.raises(unpan.AudioError, match="no channels to pick"):
        open_recording(path, Excerpt(channels=(1, 2)), mono=True)


def test_channels_pick_a_pair(tmp_path):
    six = np.hstack([song(seed=seed) for seed in range(3)])
    path = save(tmp_path / "surround.flac", six)
    assert_array_equal(unpan.read(path, channels=(6, 1))[0], six[:, [5, 0]])
    assert_array_equal(unpan.read(path, channels=(3, 4), channels_first=True)[0], six[:, 2:4].T)
    assert_array_equal(read_any(path)[0], six)
    with pytest.raises(unpan.AudioError, match="only 6 channels"):
        unpan.read(path, channels=(1, 7))
    for pair in [(0, 1), (2, 2), (1, 2, 3), 2, "12"]:
        with pytest.raises(unpan.SettingsError, match="counted from 1"):
            unpan.read(path, channels=pair)


@pytest.mark.parametrize("name", ["song.wav", "song.flac", "song.ogg", "song.mp3", "song.mka"])
def test_an_excerpt_is_exact_to_the_sample(tmp_path, name):
    path = tmp_path / name
    if name == "song.mka":
        encode(path, "matroska", "flac", song(10), RATE)
    else:
        save(path, song(10))
    whole = unpan.read(path)[0]
    part = unpan.read(path, start="0:04.25", duration=4.5)[0]
    assert_array_equal(part, whole[68_000:140_000])
    assert_array_equal(unpan.read(path, start=9, duration="1:00")[0], whole[9 * RATE :])
    for start in (10, "2:00"):
        with pytest.raises(unpan.AudioError, match=r"past the end .* lasts 0:10:"):
            unpan.read(path, start=start)


def test_times():
    typed = [83.5, "83.5", "1:23.5", " 01:23.50", "0:01:23.5"]
    assert {parse_time(time) for time in typed} == {83.5}
    assert parse_time("90:00") == parse_time("1:30:00") == 5400
    assert [clock(n, 1000) for n in (0, 10_000, 83_500, 3_600_001)] == [
        "0:00",
        "0:10",
        "1:23.5",
        "1:00:00.001",
    ]
    for time in (-1, "1:60", "1:75:00", "nan", "inf", "soon", "", True, None):
        with pytest.raises(unpan.SettingsError, match="not a time"):
            parse_time(time)
    with pytest.raises(unpan.SettingsError, match="duration of 0"):
        Excerpt(duration=0)


@pytest.mark.parametrize("name", ["song.wav", "song.flac", "song.ogg", "song.m4a", "song.aiff"])
def test_tags(tmp_path, name):
    path = tmp_path / name
    if name == "song.m4a":
        encode(path, "ipod", "aac", tags=TAGS)
    elif name == "song.aiff":
        tag = id3.encode(TAGS)
        edit(save(path), lambda data: data + b"ID3 " + struct.pack(">I", len(tag)) + tag)
    else:
        save(path, tags=TAGS)
    assert open_recording(path, Excerpt()).decoder.tags == TAGS


def test_tags_of_an_mp3_from_another_program(tmp_path):
    path = encode(tmp_path / "song.mp3", "mp3", "mp3", tags=TAGS)
    assert open_recording(path, Excerpt()).decoder.tags == TAGS


def test_real_files_read_as_libsndfile_reads_them(shared):
    songs, formats = shared / "files" / "songs", shared / "files" / "formats"
    for path in [*songs.glob("*.ogg"), *formats.rglob("*.ogg"), *formats.rglob("silence*.mp3")]:
        audio, rate = unpan.read(path, duration=5)
        assert_allclose(audio, soundfile.read(path, 5 * rate, dtype="float32")[0], atol=1e-6)


@pytest.mark.parametrize("extension", ["flac", "ogg"])
def test_every_artist_is_kept(tmp_path, extension):
    path = save(tmp_path / f"song.{extension}", tags={"artist": "One", "genre": "Other"})
    data = bytearray(re.sub(rb"(?i)genre=Other", b"ARTIST=Duet", path.read_bytes()))
    if extension == "ogg":  # mend the checksum of the second page
        start = data.index(b"OggS", 4)
        page = bytes(data[start : data.index(b"OggS", start + 4)])
        data[start + 22 : start + 26] = pages.checksum(page)
    path.write_bytes(data)
    assert find_decoder(path).tags == {"artist": "One; Duet"}


@pytest.mark.parametrize("channels_first", [False, True])
def test_mono_is_read_only_when_allowed(tmp_path, channels_first):
    signal = np.linspace(-0.5, 0.5, 100, dtype=np.float32)
    soundfile.write(path := tmp_path / "mono.wav", signal, RATE, "FLOAT")
    audio, _ = unpan.read(path, allow_mono=True, channels_first=channels_first)
    assert np.array_equal(audio, signal)
    with pytest.raises(unpan.AudioError, match="allow_mono=True"):
        unpan.read(path)
