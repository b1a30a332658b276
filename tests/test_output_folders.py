"""No wrong file passes as finished, no input is replaced, and each track keeps its own output."""

import json
import os
import shutil
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import systems
import unpan
from recordings import PANS, RATE, load, save, song, tree, typed
from unpan._io import staging
from unpan._separation.nmf import guide

SPLIT = "split song.flac"
NAMED = "separate song.flac --pan L60,R60 --names guitar,vocals --overwrite"

pytestmark = pytest.mark.usefixtures("beside_a_song")


def as_released(manifest):
    """The first releases stored no checksums of the files."""
    stored = json.loads(Path(manifest).read_bytes())
    stored["output"]["fingerprint"] = stored["output"]["fingerprint"]["work"]
    Path(manifest).write_text(json.dumps(stored))


@pytest.mark.parametrize("released", [(), ("split",), ("split", "sources")])
def test_a_manifest_vouches_only_for_what_it_wrote(released):
    for line, name, date in ((SPLIT, "split", 1), (NAMED, "sources", 2)):
        assert typed(line).status == 0
        if name in released:
            as_released(f"separated/song/{name}.json")
        os.utime(f"separated/song/{name}.json", (date, date))
    theirs, ended = load("separated/song/vocals.wav"), typed(SPLIT)
    assert (ended.status, "vocals.wav is no longer" in ended.err, "sources.json" in ended.err) == (
        1,
        True,
        True,
    )
    assert typed(f"{SPLIT} --kinds drums --overwrite").status == 0
    assert_array_equal(load("separated/song/vocals.wav"), theirs)
    assert not Path("separated/song/bass.wav").exists()
    assert "Skipped" in typed(NAMED.removesuffix(" --overwrite")).out


@pytest.mark.parametrize("is_released", [False, True])
@pytest.mark.parametrize("name", ["vocals", "bass"])
def test_the_stem_that_was_lengthened_is_named(tmp_path, name, is_released):
    typed(SPLIT)
    if is_released:
        as_released("separated/song/split.json")
    save(tmp_path / f"separated/song/{name}.wav", song(1.05))
    ended = typed(SPLIT)
    assert (ended.status, f"{name}.wav has been lengthened to 1.05 s" in ended.err) == (1, True)
    Path(f"separated/song/{name}.wav").rename("mine.wav")  # as it advises
    assert (typed(SPLIT).status, len(load(f"separated/song/{name}.wav"))) == (0, RATE)


def test_stems_that_a_release_made_with_the_padding_are_told_of(tmp_path):
    stems = unpan.separate_file("song.flac", "out", PANS).files
    as_released(stems[-1])
    assert unpan.separate_file("song.flac", "out", PANS).warnings == ()
    for stem in stems[:-1]:
        save(stem, song(1.05))
    with pytest.warns(unpan.UnpanWarning, match="earlier release that misread it"):
        assert unpan.separate_file("song.flac", "out", PANS).status == "skipped"


def test_an_edit_of_the_same_length_is_told_of_and_never_deleted(tmp_path):
    typed(SPLIT)
    edited = save(tmp_path / "separated/song/bass.wav", subtype="FLOAT")
    ended = typed(SPLIT)
    assert ("Skipped" in ended.out, "bass.wav has changed" in ended.err) == (True, True)
    assert typed(f"{SPLIT} --kinds vocals --overwrite").status == 0
    assert tree(edited.parent) == ["backing.wav", "bass.wav", "split.json", "vocals.wav"]


@pytest.mark.parametrize("out", ["separated", "."])
def test_the_output_is_never_searched(tmp_path, out):
    assert typed(f"separate . -o {out}").status == 0
    Path(f"{out}/song/C.wav").rename(f"{out}/song/voice.wav")
    save(tmp_path / out / "song/heard.wav")
    assert typed(f"separate . -o {out}").out.endswith("1 separated, 0 skipped, 0 failed.\n")
    assert typed(f"remix . -o {out}").out.endswith("1 written, 0 skipped, 0 failed.\n")
    assert typed(f"remix . -o {out}").out.endswith("0 written, 1 skipped, 0 failed.\n")
    tracks = 1 + (out == ".")  # remixes are tracks in a folder that is named, but stems never are
    assert typed("separate . -o new").out.endswith(f"{tracks} separated, 0 skipped, 0 failed.\n")


def test_a_track_keeps_its_folder_as_others_come_and_go(tmp_path):
    def folders():
        return [(r.folder.name, r.status) for r in unpan.separate_files(".", "out", PANS)]

    assert folders() == [("song", "done")]
    save(tmp_path / "song.aiff")
    assert folders() == [("song-aiff", "done"), ("song", "skipped")]
    Path("song.flac").unlink()
    assert folders() == [("song-aiff", "skipped")]


def test_names_from_tags_stay_inside_and_apart(tmp_path):
    def names(template):
        results = unpan.separate_files("music", "out", PANS, only="C", name=template)
        return [result.files[0].relative_to(tmp_path / "out").as_posix() for result in results]

    for name, artist, title in (
        ("1", "..", "/etc/x"),
        ("3", "AC/DC", "Same"),
        ("4", "AC/DC", "SAME"),
    ):
        save(
            tmp_path / f"music/cd/{name}.flac",
            tags={"artist": artist, "title": title, "tracknumber": f"{name}/9"},
        )
    save(tmp_path / "music/cd/5.flac", tags={"title": "é" * 500})
    by_artist = ["_/_etc_x.wav", "AC_DC/Same.wav", "AC_DC/SAME-2.wav", f"Unknown/{'é' * 100}.wav"]
    assert names("{artist}/{title}") == by_artist
    assert names("{tracknumber} {track} ({stem}).wav")[:2] == ["cd/01 1 (C).wav", "cd/03 3 (C).wav"]
    assert names("dry {stem}")[0] == "cd/1/dry C.wav"
    shutil.copy("music/cd/3.flac", "music/cd/2.flac")
    assert names("{artist}/{title}") == [by_artist[0], "AC_DC/Same-3.wav", *by_artist[1:]]
    assert {path.name for path in tmp_path.iterdir()} == {"music", "out", "song.flac"}


def test_a_stem_cannot_name_the_folder_above(tmp_path):
    ended = typed("separate song.flac --pan L60,C --names ..,a --name {stem}/{track} -o a/b")
    assert (ended.status, tree(tmp_path)) == (2, ["song.flac"])


def test_putting_a_stem_back_keeps_an_edit_to_the_manifest():
    stem, *_, manifest = unpan.separate_file("song.flac", "out", PANS, format="ogg").files
    manifest.write_text(manifest.read_text().replace('"name": null', '"name": "keys"', 1))
    stem.unlink()
    assert unpan.separate_file("song.flac", "out", PANS, format="ogg").status == "done"
    assert unpan.Scene.load(manifest)[0].name == "keys"
    assert unpan.separate_file("song.flac", "out", PANS, format="ogg").warnings == ()


def test_no_input_is_replaced(tmp_path):
    own = save(tmp_path / "separated/song/part.wav", song()[:, :1])
    ended = typed(f"extract song.flac --guide {own} --overwrite")
    assert (ended.status, "part.wav is the input" in ended.err) == (1, True)
    other = save(tmp_path / "song.wav", song(seed=1))
    ended = typed("remix song.flac song.wav -o . --overwrite")
    assert (ended.status, "song.wav is the input" in ended.err) == (1, True)
    assert_array_equal(load(other), song(seed=1))


@pytest.mark.parametrize(
    ("name", "stem"), [("", "song/C.wav"), ("--name {stem}/{track}", "C/song.wav")]
)
def test_a_stem_that_is_another_input_is_not_replaced(name, stem):
    line = f"separate --pan L60,C {name} song.flac"
    assert typed(line).status == 0
    ended = typed(f"{line} separated/{stem} --overwrite")
    assert (ended.status, f"{Path(stem).name} is the input" in ended.err) == (1, True)


def test_a_guide_has_the_limit_of_the_song(tmp_path, monkeypatch):
    monkeypatch.setattr(guide, "MAX_MINUTES", 1)
    long = np.tile(song(rate=8000)[:, :1], (61, 1))
    ended = typed(f"extract song.flac --guide {save(tmp_path / 'long.wav', long, 8000)}")
    assert (ended.status, "long.wav is held in memory" in ended.err) == (1, True)
    with pytest.raises(unpan.AudioError, match="at most 1 minutes"):
        unpan.nmf.guided(song(), RATE, long, guide_rate=8000)


@pytest.mark.parametrize("name", ["a.wav", "a.aiff", "a.ogg"])
@pytest.mark.parametrize("change", ["shrinks", "is replaced", "goes"])
def test_an_input_that_changes_during_the_run(tmp_path, name, change):
    if systems.ON_WINDOWS and change != "shrinks":
        pytest.skip("Windows keeps an open file in its place")

    def meddle(stage, done):
        if stage == "Separating" and not meddled:
            meddled.append(stage)
            if change == "shrinks":
                os.truncate(path, path.stat().st_size // 2)
            elif change == "goes":
                path.unlink()
            else:
                save(tmp_path / f"new-{name}").replace(path)

    path, meddled = save(tmp_path / name, np.tile(song(), (12, 1))), []
    with pytest.raises(unpan.FileError, match="was changed, replaced or removed while"):
        unpan.separate_file(path, "out", PANS, threads=1, progress=meddle)
    assert tree(tmp_path / "out") == []


def test_a_skipped_track_loses_what_a_killed_run_left(tmp_path):
    folder = unpan.separate_file("song.flac", "out", PANS).folder
    before = tree(tmp_path / "out")
    for home in (folder, folder.parent):
        save(home / f"{staging._prefix(folder, 'sources.json')}0.part/0.wav")
    assert unpan.separate_file("song.flac", "out", PANS).status == "skipped"
    assert tree(tmp_path / "out") == before


@pytest.mark.parametrize("can_lock", [True, False])
def test_of_two_jobs_on_one_track_the_loser_says_what_happened(tmp_path, monkeypatch, can_lock):
    def second_job(stage, done):
        if stage == "Separating" and not results:
            results.append(unpan.separate_file("song.flac", "out", PANS))

    fcntl = pytest.importorskip("fcntl")
    if not can_lock:
        monkeypatch.setattr(fcntl, "flock", lambda *_: None)
    results = []
    with pytest.raises(unpan.FileError, match=r"Another run .* one job on a track"):
        unpan.separate_file("song.flac", "out", PANS, progress=second_job)
    assert tree(tmp_path / "out") == sorted(f"song/{file.name}" for file in results[0].files)
