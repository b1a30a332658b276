"""An album in one file, with its cue sheet."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import unpan
from recordings import RATE, load, run, save, song, tree
from unpan._io.decoders import find_decoder

SHEET = """REM GENRE "Free Jazz"
REM DATE 1999
PERFORMER "The Band"
TITLE "Sampler"
FILE "album.wav" WAVE
  TRACK 01 AUDIO
    TITLE "Entrée – "live""
    INDEX 00 00:00:00
    INDEX 01 00:00:10
  TRACK 02 AUDIO
    TITLE "../Either/Or"
    PERFORMER "A Guest"
    FLAGS DCP
    INDEX 00 00:00:60
    INDEX 01 00:01:01
"""
NAMES = ["01 Entrée – _live_", "02 .._Either_Or"]
SPLIT_AT = round(76 / 75 * RATE)
ALBUM = np.vstack([song(2)[:SPLIT_AT], song(seed=1)[:, ::-1] * [1, 0.5]]).astype(np.float32)


@pytest.fixture(autouse=True)
def sheet(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save(
        tmp_path / "rip/album.flac",
        ALBUM,
        tags={"title": "All of it", "copyright": "CC0"},
        subtype="PCM_24",
    )
    (tmp_path / "rip/album.cue").write_text(SHEET, "utf-8")
    return tmp_path / "rip/album.cue"


@pytest.mark.parametrize(
    "data",
    [
        SHEET.encode(),
        SHEET.replace("\n", "\r\n").encode("cp1252") + b"\x1a",
        SHEET.replace("\n", "\r").encode("utf-8-sig"),
        SHEET.replace("  ", "\t").replace("TRACK", "track").encode("utf-16"),
        SHEET.replace('"album.wav"', r"C:\Rips\ALBUM.wav").encode(),
        SHEET.replace("album.wav", "CDImage.wav").encode(),
    ],
    ids=["plain", "windows", "old mac", "utf-16", "moved", "renamed"],
)
def test_the_tracks_hold_every_sample_once(sheet, data):
    sheet.write_bytes(data)
    one, two = unpan.remix_files(sheet, "out")
    assert [(result.track, result.files[0].stem) for result in (one, two)] == [*enumerate(NAMES, 1)]
    assert_array_equal(load(one.files[0]), ALBUM[:SPLIT_AT])
    assert_array_equal(load(two.files[0]), ALBUM[SPLIT_AT:])
    assert find_decoder(two.files[0]).tags == {
        "title": "../Either/Or",
        "artist": "A Guest",
        "albumartist": "The Band",
        "album": "Sampler",
        "tracknumber": "2/2",
        "genre": "Free Jazz",
        "date": "1999",
        "copyright": "CC0",
    }


def test_each_track_has_its_own_positions_and_resumes(tmp_path):
    one, two = unpan.separate_files("rip", "out")
    assert [result.folder.relative_to(tmp_path).parts for result in (one, two)] == [
        ("out", "album", name) for name in NAMES
    ]
    assert [source.label for source in one.sources] == ["L60", "C", "R60"]
    assert two.sources[1].pan < -0.3
    assert_allclose(
        np.vstack([sum(map(load, one.files[:-1])), sum(map(load, two.files[:-1]))]),
        ALBUM,
        atol=1e-5,
    )
    assert run("separate", "rip/album.cue", "-o", "out").out.endswith("2 skipped, 0 failed.\n")


def test_one_track_is_chosen_and_times_count_from_it(sheet):
    assert_array_equal(
        unpan.read(sheet, track=1, start=0.5, duration=9)[0], ALBUM[RATE // 2 : SPLIT_AT]
    )
    assert unpan.split_file(sheet, "out", track=2).folder.name == NAMES[1]
    for call in (lambda: unpan.read(sheet), lambda: unpan.split_file(sheet, "out", track=3)):
        with pytest.raises(unpan.FileError, match="cue sheet with the tracks 1 to 2"):
            call()
    with pytest.raises(unpan.FileError, match="_files"):
        unpan.split_file(sheet, "out")
    with pytest.raises(unpan.AudioError, match="past the end of track 1"):
        unpan.read(sheet, track=1, start=1.5)


def test_a_file_for_each_track_with_the_gap_in_the_one_before(tmp_path, sheet):
    save(sheet.with_name("two.flac"))
    sheet.write_text(
        SHEET.replace("    INDEX 01 00:01:01", 'FILE "two.wav" WAVE\nINDEX 01 00:00:00'), "utf-8"
    )
    assert [len(load(result.files[0])) for result in unpan.remix_files(sheet, "out")] == [
        len(ALBUM),
        RATE,
    ]
    assert [result.path.name for result in unpan.remix_files("rip", "new")] == [
        "album.flac",
        "two.flac",
    ]


def test_a_search_takes_an_image_once_and_passes_over_a_sheet_that_lost_its_own(sheet):
    sheet.with_name("album.flac.cue").write_text(SHEET, "utf-8")
    sheet.with_name("old.cue").write_text(SHEET.replace("album", "gone"), "utf-8")
    assert [result.track for result in unpan.remix_files("rip", "out")] == [1, 2]


@pytest.mark.parametrize(
    ("old", "new", "fault"),
    [
        ("00:01:01", "00:01:75", "line 15: an index"),
        ("00:01:01", "00:00:05", "line 15: track 02 must begin after"),
        ("00:01:01", "09:00:00", "line 15: track 02 begins after"),
        ("INDEX 01 00:00:10", "", "line 6: track 01 has no INDEX 01"),
        ("TRACK 02 AUDIO", "", "line 15: track 01 has a second"),
        ("TRACK 02", "TRACK 01", "line 10: track 01 follows"),
        ("TRACK 02", "TRAK 02", "line 10: 'TRAK' is no command"),
        ('FILE "album.wav" WAVE', "", "line 6: a line such as FILE"),
        ("album.wav", "gone.wav", "line 5: there is no file 'gone.wav'"),
        ("AUDIO", "MODE1/2352", "line 1: there is no TRACK of AUDIO"),
    ],
)
def test_a_mistake_is_reported_with_its_line(tmp_path, sheet, old, new, fault):
    sheet.with_name("bad.cue").write_text(SHEET.replace(old, new), "utf-8")
    ended = run("remix", sheet.with_name("bad.cue"))
    assert (ended.status, f"bad.cue, {fault}" in ended.err) == (1, True)
    assert not any("02" in name for name in tree(tmp_path))
