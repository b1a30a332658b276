"""The factorisations on the command line."""

import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import unpan
from duets import LOW, RATE, duet, hummed
from recordings import encode, load, save, tree, typed
from signals import agreement, noise
from unpan._base.reports import SEPARATING
from unpan._jobs.job import Job
from unpan._jobs.search import Track
from unpan._jobs.track import run_track
from unpan._separation.nmf import recipes, settings

MIX = duet().sum(axis=0)
GUIDED = "extract duet.wav --guide guide.wav"


def write(name, signal, rate=RATE):
    save(Path(name), signal.reshape(len(signal), -1), rate, subtype="FLOAT")


@pytest.fixture(autouse=True)
def beside_a_duet(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write("duet.wav", MIX)
    write("guide.wav", hummed())


def test_a_guide_gives_the_part_and_the_rest_as_in_python():
    ended = typed(f"{GUIDED} --mask KL --iterations 12 --seed 3")
    assert (ended.status, ended.err) == (0, "")
    assert tree(Path("separated/duet")) == ["extract.json", "part.wav", "rest.wav"]
    expected = unpan.nmf.guided(MIX, RATE, hummed(), mask="kl", iterations=12, seed=3)
    for name in expected:
        assert_allclose(load(f"separated/duet/{name}.wav"), expected[name], atol=1e-6)


def test_it_says_how_the_guide_lies():
    write("guide.wav", np.pad(hummed(LOW, 16000, octave=1), (8000, 0)) / 100, 16000)
    assert "The guide is 0.50 s late, and an octave high." in typed(GUIDED).out
    found = json.loads(Path("separated/duet/extract.json").read_bytes())["settings"]["guide"]
    assert found == {"offset": pytest.approx(0.5, abs=0.005), "octave": 1, "matches": True}


def test_a_guide_from_a_phone():
    encode("guide.m4a", "ipod", "aac", np.tile(hummed(rate=48000)[:, None], 2))
    assert typed("extract duet.wav --guide guide.m4a").status == 0
    assert agreement(duet()[0], load("separated/duet/part.wav")) > 10


@pytest.mark.parametrize("sung_from", [0, 4])
def test_the_guide_of_an_excerpt_begins_with_it_or_with_the_song(sung_from):
    write("duet.wav", np.pad(MIX, (4 * RATE, 0)))
    write("guide.wav", np.pad(hummed(), ((4 - sung_from) * RATE, 2 * RATE)))
    assert typed(f"{GUIDED} --start 4").err == ""
    assert agreement(duet()[0], load("separated/duet/part.wav")) > 10


def test_the_same_guide_is_skipped_and_another_is_not():
    typed(f"{GUIDED} --iterations 1")
    assert "Skipped" in typed(f"{GUIDED} --iterations 1").out
    write("guide.wav", hummed(LOW))
    ended = typed(f"{GUIDED} --iterations 1")
    assert (ended.status, "--overwrite" in ended.err) == (1, True)


def test_a_useless_guide_is_called_so():
    write("guide.wav", np.zeros(RATE))
    ended = typed(GUIDED)
    assert (ended.status, "guide.wav is silent" in ended.err) == (1, True)
    assert not Path("separated").exists()
    write("guide.wav", noise(3 * RATE) / 10)
    ended = typed(GUIDED)
    assert "matches nothing" in ended.err
    assert "The guide is" not in ended.out


def test_a_file_past_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(settings, "MAX_MINUTES", 0.04)
    ended = typed(GUIDED)
    assert (ended.status, "--duration" in ended.err) == (1, True)
    assert typed(f"{GUIDED} --duration 2 --iterations 1").status == 0


@pytest.mark.parametrize(
    ("line", "words"),
    [
        (f"{GUIDED} --pan C", "--pan has no use with --guide"),
        (f"{GUIDED} --span 0.5", "--span has no use with --guide"),
        ("extract duet.wav --pan C --seed 1", "--seed has no use without --guide"),
        ("extract duet.wav", "or else a --guide"),
    ],
)
def test_flags_that_do_not_go_together(line, words):
    ended = typed(line)
    assert (ended.status, words in ended.err) == (2, True)


def test_progress_is_reported_all_along():
    job = Job.of(recipes.SourceFilterRecipe.of(2), {"overwrite": False})
    reports = []
    run_track(Track.of(Path("duet.wav"), Path("out")), job, lambda *report: reports.append(report))
    factorising = [done for stage, done in reports if stage == "Factorising"]
    assert factorising == sorted(set(factorising))
    assert len(factorising) == job.recipe.settings.iterations
    assert {"Finding the notes", SEPARATING} <= {stage for stage, _ in reports}
