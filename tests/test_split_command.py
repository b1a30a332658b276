"""`unpan split`, through the same jobs as the other commands."""

import json
from pathlib import Path

import numpy as np
import pytest
import soundfile
from numpy.testing import assert_allclose, assert_array_equal

import unpan
from recordings import run
from signals import voices
from unpan._separation import renderer

SMALL = Path(__file__).parent / "fixtures/split-v1.weights"
RATE = 8000


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def save(name, length, mono=False):
    audio = unpan.mix(voices(2, length), ["L60", "R45"])
    audio *= 0.3 / abs(audio).max()
    Path(name).parent.mkdir(exist_ok=True)
    soundfile.write(name, audio := audio[:, 0] if mono else audio, RATE, "FLOAT")
    return audio


def split(line):
    return run("split", *line.split(), "--weights", str(SMALL))


def written(folder="separated/song"):
    manifest = json.loads(Path(folder, "split.json").read_bytes())
    names = manifest["output"]["files"]
    return manifest, np.stack([soundfile.read(f"{folder}/{n}", dtype="float32")[0] for n in names])


@pytest.mark.parametrize("threads", [1, 2])  # through a stream, and in batches
@pytest.mark.parametrize("mono", [False, True])
def test_files_equal_arrays(monkeypatch, mono, threads):
    monkeypatch.setattr(renderer, "_BATCH", 1)
    audio = save("song.wav", 12 * RATE, mono)
    assert split(f"song.wav --kinds Vocals,bass --threads {threads}").status == 0
    manifest, stems = written()
    assert manifest["version"] == 1
    assert manifest["output"]["files"] == ["vocals.wav", "bass.wav", "backing.wav"]
    assert manifest["settings"]["kinds"]["backing"] == ["drums", "other"]
    assert_array_equal(stems, unpan.split(audio, RATE, ["vocals", "bass"], weights=SMALL).stems)


def test_so_do_positions_within_several_kinds(monkeypatch):
    monkeypatch.setattr(renderer, "_BATCH", 1)
    audio = save("song.wav", 12 * RATE)
    assert split("song.wav --positions-in other,vocals").status == 0
    manifest, stems = written()
    result = unpan.split(audio, RATE, by_position=["vocals", "other"], weights=SMALL)
    assert manifest["output"]["files"] == [f"{name}.wav" for name in result.names]
    positions = manifest["settings"]["positions"].values()
    assert {position["kind"] for position in positions} == {"vocals", "other"}
    assert_allclose(stems, result.stems, atol=1e-6)
    assert_allclose(stems.sum(0), audio, atol=1e-5)


def test_an_excerpt_is_split_as_within_the_whole():
    audio = save("song.wav", 6 * RATE)
    assert split("song.wav --start 4 --duration 1").status == 0
    whole = unpan.split(audio, RATE, weights=SMALL).stems
    assert_array_equal(written()[1], whole[:, 4 * RATE : 5 * RATE])


def test_finished_work_is_skipped_unless_the_kinds_or_weights_differ():
    save("song.wav", RATE)
    assert split("song.wav").status == 0
    assert "Skipped" in split("song.wav").out
    for other in (split("song.wav --kinds drums"), run("split", "song.wav")):
        assert (other.status, "other settings" in other.err) == (1, True)
    assert split("song.wav --kinds drums --overwrite").status == 0
    names = sorted(path.name for path in Path("separated/song").iterdir())
    assert names == ["backing.wav", "drums.wav", "split.json"]


def test_a_folder_on_two_workers_never_takes_its_own_stems_for_songs():
    save("music/one.wav", RATE)
    save("music/two.wav", RATE, mono=True)
    assert "2 separated" in split("music -o music/stems -j 2 --format flac").out
    assert soundfile.info("music/stems/two/vocals.flac").channels == 1
    assert "2 separated" in split("music -o again").out


def test_an_unknown_kind_is_refused_with_the_list():
    ended = split("song.wav --kinds vocals,piano")
    assert ended.status == 2
    assert "no kind 'piano': use any of vocals, drums, bass, other" in ended.err
