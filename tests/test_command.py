"""The commands `separate`, `extract` and `adjust`, and the options that all commands share."""

import json
import os
import re
import tracemalloc
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import unpan
from recordings import (
    PANS,
    RATE,
    encode,
    load,
    loud_song,
    run,
    save,
    song,
    tree,
    typed,
)

pytestmark = pytest.mark.usefixtures("beside_a_song")

SEPARATE = "separate song.flac --pan L60,C,R60"
ADJUST = "adjust song.flac --pan C --gain -9"


def manifest(folder="separated/song"):
    with open(f"{folder}/sources.json", encoding="utf-8") as file:  # noqa: PTH123
        return json.load(file)


def test_with_no_option_it_says_what_it_found_and_wrote(tmp_path):
    ended = typed("separate song.flac")
    assert (ended.status, ended.err) == (0, "")
    assert "Found 3 sources" in ended.out
    assert_allclose([source["pan"] for source in manifest()["sources"]], PANS, atol=0.02)
    written = tree(tmp_path / "separated")
    assert len(written) == 4
    assert all(name in ended.out.replace(os.sep, "/") for name in written)
    assert "Skipped" in typed("separate song.flac").out


@pytest.mark.parametrize(
    ("flags", "sources", "options"),
    [
        ("--pan -0.6,0,0.6", PANS, {}),
        ("--pan left,centre,r25 --backend numpy --threads 2", [-1, 0, 0.25], {"backend": "numpy"}),
        ("--count 2 --max-delay 2", 2, {"max_delay": 2}),
        (
            "--pan L60,R60 --delay -1.5,2 --method d-adress --set steps=50 --set subspace=8",
            [unpan.Source(-0.6, -1.5), unpan.Source(0.6, 2)],
            {"method": unpan.DAdress(steps=50, subspace=8)},
        ),
        (
            "--pan L60,C --mask kl --set exponent=1.5 --fft-size 512 --hop 128 --window hann",
            PANS[:2],
            {
                "mask": unpan.DivergenceMask("kl", 1.5),
                "fft_size": 512,
                "hop": 128,
                "window": "hann",
            },
        ),
        (
            "--pan L60,C --method redress --resynthesis griffin-lim --set resynthesis.iterations=2",
            PANS[:2],
            {"method": "redress", "resynthesis": unpan.GriffinLim(iterations=2)},
        ),
    ],
)
def test_flags_reach_the_separation(flags, sources, options):
    assert typed(f"separate song.flac {flags}").status == 0
    expected = unpan.separate(song(), RATE, sources, **options).stems
    files = manifest()["output"]["files"][: len(expected)]
    assert_array_equal([load(f"separated/song/{name}") for name in files], expected)


def test_an_excerpt_of_a_pair_of_channels(tmp_path):
    save(tmp_path / "song.flac", np.hstack([song(seed=1), song()]))
    assert typed(f"{SEPARATE} --start 0:00.25 --duration 0.5 --channels 3,4").status == 0
    expected = unpan.separate(song(), RATE, PANS).stems[1, 4000:12_000]
    assert_array_equal(load("separated/song/C.wav"), expected)


def test_names_go_to_found_sources_from_left_to_right():
    assert typed("separate song.flac --names gtr,,keys --format flac").status == 0
    assert manifest()["output"]["files"] == ["gtr.flac", "C.flac", "keys.flac"]


def test_what_locate_prints_serves_as_sources(tmp_path):
    (tmp_path / "found.json").write_text(typed("locate song.flac --json").out)
    assert typed("separate song.flac --sources found.json").status == 0
    assert manifest()["output"]["files"] == ["L60.wav", "C.wav", "R60.wav"]


def test_a_sources_file_restores_and_flags_override():
    typed(f"{SEPARATE} --names a,b,c --method redress --set steps=50 --mask is --hop 256 -o first")
    first, restore = manifest("first/song"), "separate song.flac --sources first/song/sources.json"
    assert typed(restore).status == 0
    assert_array_equal(load("separated/song/b.wav"), load("first/song/b.wav"))
    typed(f"{restore} --method redress --set iterations=9 --mask none --fft-size 256 --overwrite")
    method = first["settings"]["method"] | {"iterations": 9}
    changed = {"method": method, "mask": None, "fft_size": 256, "hop": 128}
    assert manifest()["settings"] == first["settings"] | changed
    assert manifest()["sources"] == first["sources"]
    typed(f"{restore} --pan L10,R10 --overwrite")
    assert manifest()["output"]["files"] == ["L10.wav", "R10.wav"]
    assert manifest()["settings"] == first["settings"]


@pytest.mark.parametrize("line", ["separate song.flac", SEPARATE, "extract song.flac --pan C"])
@pytest.mark.parametrize(("gain", "word"), [(1, "identical"), (-1, "inverted")])
def test_channels_that_will_disappoint(tmp_path, line, gain, word):
    save(tmp_path / "song.flac", song()[:, [0, 0]] * [1, gain])
    ended = typed(line)
    (warning,) = ended.err.splitlines()
    assert (ended.status, warning.startswith("Warning: "), word in warning) == (0, True, True)


def test_silence_gives_silence(tmp_path):
    save(tmp_path / "song.flac", 0 * song())
    ended = typed("separate song.flac")
    assert (ended.status, "silen" in ended.err, "Found" in ended.out) == (0, True, False)
    assert_array_equal(load("separated/song/C.wav"), 0 * song())


def test_extract_beside_the_stems(tmp_path):
    assert typed(SEPARATE).status == 0
    line = "extract song.flac --pan -0.6 --span 0.3 --band 120:5000 --method duet"
    assert typed(line).status == 0
    inside, outside = unpan.extract(song(), RATE, -0.6, 0.3, (120, 5000), method="duet")
    assert_array_equal(load("separated/song/inside.wav"), inside)
    assert_array_equal(load("separated/song/outside.wav"), outside)
    assert len(tree(tmp_path / "separated")) == 4 + 3
    assert "Skipped" in typed(line).out
    assert "exists already" in typed(line.replace("0.3", "0.4")).err


def test_adjust(tmp_path):
    line = "adjust song.flac --pan L60 --gain -9 --span 0.3 --slope 20 --band 0:900 -o new/a.b.WAV"
    assert typed(line).status == 0
    assert_array_equal(load("new/a.b.WAV"), unpan.adjust(song(), RATE, -0.6, -9, 0.3, 20, (0, 900)))
    assert "exists already" in typed(line).err
    assert typed(f"{line} --overwrite").status == 0
    assert tree(tmp_path / "new") == ["a.b.WAV"]


def test_adjust_does_not_clip(tmp_path):
    save(tmp_path / "song.flac", loud_song())
    assert "lowered" in typed("adjust song.flac --pan C --gain 6 -o up.flac").err
    expected = unpan.adjust(loud_song(), RATE, 0, 6)
    assert_allclose(load("up.flac"), expected / np.abs(expected).max(), atol=2e-3)


@pytest.mark.parametrize(
    "line",
    [
        "separate song.wav",
        "extract song.wav --pan C",
        "adjust song.wav --pan C --gain 3",
        "split song.wav --threads 1",
        "split song.wav --threads 2 --kinds vocals",
        "remix song.wav --mute R60 --rate 11025",
    ],
)
def test_memory_does_not_grow_with_length(tmp_path, monkeypatch, line):
    # So that short files fill them.
    monkeypatch.setattr("unpan._separation.renderer._BATCH", 2**16)
    monkeypatch.setattr("unpan._io.decoders.buffering.CACHE_BYTES", 2**16)
    monkeypatch.setattr("unpan._io.decoders.buffering._BLOCKS_AHEAD", 1)

    def peak(seconds):
        save(tmp_path / "song.wav", np.tile(song(rate=8000), (seconds, 1)), 8000)
        tracemalloc.start()
        try:
            assert typed(f"{line} -o {seconds}.wav").status == 0
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    seconds = 80 if "--threads 2" in line else 40  # enough for a few batches
    assert peak(seconds) > 0.8 * peak(4 * seconds)


@pytest.mark.filterwarnings("ignore::unpan.UnpanWarning")
def test_every_real_file_gives_stems_or_a_sentence(shared):
    """Only the formats' own test files may be refused, and two that are damaged."""
    paths = [path for path in (shared / "files").rglob("*") if path.is_file()]
    refused = {}
    for number, path in enumerate(path for path in paths if path.suffix != ".cue"):
        ended = run("separate", path, "-o", number, "--pan", "L60,R60", "--duration", "1.5")
        if ended.status == 0:
            stems = [load(f"{number}/{path.stem}/{name}.wav") for name in ("L60", "R60")]
            assert_allclose(sum(stems), unpan.read(path, duration=1.5)[0], atol=1e-5)
        else:
            (refused[path],) = ended.err.splitlines()
            assert (ended.status, path.name in refused[path]) == (1, True)
    wants_extra = [] if find_spec("av") else [p for p in refused if "'formats'" in refused[p]]
    ordinary = [path for path in refused if "formats" not in path.parts and path not in wants_extra]
    assert {path.name for path in ordinary} == {"cut-short.flac", "lost-page.ogg"}
    read = {path.suffix for path in paths if "formats" in path.parts and path not in refused}
    assert read >= {".wav", ".flac", ".mp3", ".ogg"}


def test_adjust_writes_no_file_under_a_misleading_name(tmp_path):
    assert typed(f"{ADJUST} --format flac -o new.m4a").status == 2
    assert tree(tmp_path) == ["song.flac"]
    assert typed(f"{ADJUST} --format flac -o new/").out == f"Wrote new{os.sep}song.flac\n"
    assert typed(f"{ADJUST} --format flac -o bare").out == "Wrote bare\n"


def test_extract_and_adjust_take_folders(tmp_path):
    for seed, name in enumerate(("a/one.flac", "two.wav")):
        save(tmp_path / "music" / name, song(seed=seed))
    assert typed("extract music --pan C -j 2").out.endswith("2 separated, 0 skipped, 0 failed.\n")
    assert_array_equal(load("separated/two/inside.wav"), unpan.extract(song(seed=1), RATE, 0)[0])
    line = "adjust music --pan C --gain -9 -o quieter"
    assert typed(line).out.endswith("2 written, 0 skipped, 0 failed.\n")
    assert_array_equal(load("quieter/a/one.wav"), unpan.adjust(song(), RATE, 0, -9))
    assert typed(line).out.endswith("0 written, 2 skipped, 0 failed.\n")


@pytest.mark.parametrize(
    ("line", "stems"),
    [
        ("split --kinds vocals --kinds drums", "vocals drums backing"),
        ("split --kinds Vocal,", "vocals backing"),
        ("split --kinds voice,backing", "vocals backing"),
        ("split --kinds instrumental", "vocals backing"),
        ("split --only instrumental", "backing"),
        ("split --only bass --only drum", "drums bass"),
        ("separate --pan L60 --pan R60, --names a --names b, --delay 0 --delay 1", "a b"),
        ("separate --pan L60,R60 --only r60 --format .WAV", "R60"),
        ("extract --pan C --band 120-5000 --only outside", "outside"),
    ],
)
def test_lists_add_up_and_take_what_people_type(line, stems):
    (track,) = json.loads(typed(f"{line} song.flac --json").out)["tracks"]
    assert [Path(name).name for name in track["files"][:-1]] == [f"{s}.wav" for s in stems.split()]


def test_both_ways_to_ask_for_positions_count_and_say_when_there_are_none(tmp_path):
    save(tmp_path / "song.flac", song()[:, [0, 0]])
    ended = typed("split song.flac --by-position --positions-in voice")
    assert re.findall(r"The stem (\w+) has no positions", ended.err) == ["vocals", "other"]


@pytest.mark.filterwarnings("ignore:Little sits at L20")
def test_a_span_that_is_set_counts_though_it_is_the_default():
    assert typed("extract song.flac --pan L20 --method sigmoid --set span=0.2").status == 0
    inside, _ = unpan.extract(song(), RATE, "L20", 0.2, method="sigmoid")
    assert_array_equal(load("separated/song/inside.wav"), inside)
    assert_array_equal(unpan.extract(song(), RATE, "L20", method=unpan.Sigmoid(0.2))[0], inside)
    assert typed("extract song.flac --pan L20 --method sigmoid --set slope=30 -o wide").status == 0
    wide, _ = unpan.extract(song(), RATE, "L20", 0.7, method=unpan.Sigmoid(slope=30))
    assert_array_equal(load("wide/song/inside.wav"), wide)


@pytest.mark.parametrize(
    "command", ["separate", "extract --pan C", "adjust --pan C --gain 0 -o new.wav", "locate"]
)
def test_a_sound_track_is_chosen(tmp_path, command):
    encode(tmp_path / "two.mka", "matroska", "flac", [0 * song(), song()], RATE)
    first = typed(f"{command} two.mka")
    assert (first.status, "2 sound tracks" in first.err, "silent" in first.err) == (0, True, True)
    second = typed(f"{command} two.mka --track 2 --overwrite")
    assert (second.status, "Warning" in second.err) == (0, False)


def test_the_track_is_part_of_the_work(tmp_path):
    encode(tmp_path / "song.mka", "matroska", "flac", [song(seed=1), song()], RATE)
    assert unpan.separate_file("song.mka", "separated", PANS, track=2).status == "done"
    assert manifest()["input"]["track"] == 2
    assert "Skipped" in typed("separate song.mka --pan L60,C,R60 --track 2").out
    assert "exists already" in typed("separate song.mka --pan L60,C,R60 --track 1").err
