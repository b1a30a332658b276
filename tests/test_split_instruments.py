"""`unpan split --method`: the factorisations that part instruments."""

from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from duets import RATE, duet
from recordings import load, run, save, tree
from unpan import nmf

MIX = duet().sum(axis=0)[:RATE]


@pytest.fixture(autouse=True)
def beside_a_mono_duet(tmp_path, monkeypatch):
    monkeypatch.chdir(save(tmp_path / "duet.wav", MIX[:, None], RATE, subtype="FLOAT").parent)


def split(flags):
    return run("split", *flags.split())


@pytest.mark.parametrize(
    ("flags", "separate", "instruments"),
    [
        ("shifted --count 3", nmf.shifted, 3),
        ("source-filter", nmf.source_filter, 2),
        ("source-filter --count 2 --notes C2:E4,G3:E6", nmf.source_filter, [(36, 64), (55, 88)]),
    ],
)
def test_the_stems_are_those_of_python(flags, separate, instruments):
    ended = split(f"duet.wav --mask is --iterations 4 --seed 5 --method {flags}")
    assert (ended.status, ended.err) == (0, "")
    expected = separate(MIX, RATE, instruments, mask="is", iterations=4, seed=5)
    assert tree(Path("separated/duet")) == [*(f"{name}.wav" for name in expected), "split.json"]
    for name in expected:
        assert_allclose(load(f"separated/duet/{name}.wav"), expected[name], atol=1e-6)


def test_a_folder_of_mono_and_stereo_is_resumed():
    stereo = np.outer(MIX, [1, -0.5])
    save(Path("music/one.wav"), MIX[:, None], RATE)
    save(Path("music/two.wav"), stereo, RATE, subtype="FLOAT")
    assert "2 separated" in split("music --method shifted -j 2").out
    assert_allclose(sum(map(load, Path("separated").rglob("two/*.wav"))), stereo, atol=1e-6)
    assert "2 skipped" in split("music --method shifted").out
    assert "2 failed" in split("music --method shifted --seed 1").out


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--count 2", "--count has no use without a --method"),
        ("--method shifted --kinds vocals", "--kinds has no use with --method shifted"),
        ("--method shifted --notes G3:E6,C2:E4", "Only --method source-filter"),
        ("--method source-filter --count 3 --notes G3:E6,C2:E4", "--notes has 2 ranges"),
        ("--method source-filter --notes G3:X6,C2:E4", "'X6' is not a note"),
        ("--method shifted --count 9", "from 2 to 8"),
    ],
)
def test_flags_that_cannot_be_obeyed_are_refused(flags, words):
    ended = split(f"duet.wav {flags}")
    assert (ended.status, words in ended.err) == (2, True)
    assert not Path("separated").exists()
