"""Lossy files are read in step, at their true length, with all their band and channels."""

import struct

import numpy as np
import pytest
import soundfile

import unpan
from recordings import edit, encode, error_db, ogg_pages, save, song
from unpan._io import boxes, pages

CD = 44_100
AUDIO = song(1, CD)[:-11]


def itunes_note(delay, length):
    return f" 00000000 {delay:08X} 00000000 {length:016X}" + " 00000000" * 8


@pytest.mark.parametrize(("length", "is_true"), [(len(AUDIO), True), (9000, False)])
def test_an_mp3_with_the_note_of_itunes(tmp_path, length, is_true):
    frame = b"\0eng" + b"iTunSMPB\0" + itunes_note(576, length).encode()
    tag = b"ID3\3\0\0\0\0\2\0" + (struct.pack(">4sI2x", b"COMM", len(frame)) + frame).ljust(
        256, b"\0"
    )
    bare = {"write_xing": "0", "id3v2_version": "0"}
    path = encode(tmp_path / "a.mp3", "mp3", "mp3", AUDIO, CD, options=bare)
    audio, _ = unpan.read(edit(path, lambda data: tag + data))
    assert error_db(audio if is_true else audio[1105:][: len(AUDIO)], AUDIO) < -15


def test_an_m4a_with_the_note_of_itunes(tmp_path):
    padded = np.pad(AUDIO, ((2112 - 1024, 2500), (0, 0)))
    path = encode(tmp_path / "a.m4a", "ipod", "aac", padded, CD, options={"use_editlist": "0"})
    with path.open("rb") as file:
        start, movie = boxes.read_movie(file)
    data = boxes.pack(b"data", struct.pack(">I4x", 1), itunes_note(2112, len(AUDIO)).encode())
    item = boxes.pack(
        b"----",
        boxes.pack(b"mean", bytes(4), b"com.apple.iTunes"),
        boxes.pack(b"name", bytes(4), b"iTunSMPB"),
        data,
    )
    meta = boxes.pack(
        b"meta",
        bytes(4),
        boxes.pack(b"hdlr", bytes(8), b"mdirappl", bytes(9)),
        boxes.pack(b"ilst", item),
    )
    kept = [boxes.pack(*box) for box in boxes.children(movie) if box[0] != b"udta"]
    edit(path, lambda data: data[:start] + boxes.pack(b"moov", *kept, boxes.pack(b"udta", meta)))
    assert error_db(unpan.read(path)[0], AUDIO) < -15


@pytest.mark.parametrize(
    ("codec", "options"),
    [
        ("aac", {}),
        ("libopus", {}),
        ("mp3", {"movie_timescale": "48000"}),
        ("aac", {"movflags": "frag_keyframe+delay_moov", "frag_duration": "300000"}),
    ],
)
def test_padding_in_mp4_is_dropped(tmp_path, codec, options):
    audio = song(1, 48_000)[:-11]
    path = encode(tmp_path / "a.mp4", "mp4", codec, audio, options=options)
    assert error_db(unpan.read(path)[0], audio) < -15


@pytest.mark.parametrize("stated", [0, 8000, 16_000, CD])
def test_the_rate_in_the_header_of_opus_costs_no_band(tmp_path, stated):
    audio = 0.3 * np.sin(np.arange(48_000)[:, None] * 2 * np.pi * [[15 / 48, 1 / 48]])
    path = save(tmp_path / "a.ogg", audio, 48_000, subtype="OPUS")
    first, *rest = ogg_pages(path)
    first = first[:40] + struct.pack("<I", stated) + first[44:]
    path.write_bytes(first[:22] + pages.checksum(first) + first[26:] + b"".join(rest))
    found, rate = unpan.read(path)
    assert (rate, error_db(found, audio) < -15) == (48_000, True)


@pytest.mark.parametrize("container", ["ipod", "adts"])
@pytest.mark.parametrize("layout", ["5.1(side)", "6.1", "5.0(side)", "7.1(wide)"])
def test_aac_in_a_layout_without_a_number_is_folded_down(tmp_path, container, layout):
    av = pytest.importorskip("av")
    count = len(av.AudioLayout(layout).channels)
    audio = 0.1 * np.sin(
        np.outer(np.arange(24_000), 60 + 40 * np.arange(count)) * 2 * np.pi / 48_000
    )
    with pytest.warns(unpan.UnpanWarning, match="folded down"):
        found, _ = unpan.read(encode(tmp_path / "a", container, "aac", audio, layout=layout))
        expected, _ = unpan.read(encode(tmp_path / "b", "wav", "pcm_s16le", audio, layout=layout))
    assert error_db(found[1024 * (container == "adts") :][:24_000], expected) < -20


def test_the_samples_of_a_library(shared):
    pytest.importorskip("av")
    folder = shared / "files/library"
    source = soundfile.read(folder / "ripped.flac")[0]
    for name in ("gapless.mp3", "gapless.m4a"):
        assert error_db(unpan.read(folder / name)[0], source) < -15
    for name in ("opus-inside.mp4", "rate-unspecified.opus"):
        audio, rate = unpan.read(folder / name)
        assert (len(audio), rate) == (72_000, 48_000)
