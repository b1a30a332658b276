"""The stems of an excerpt are that part of the whole file's, so excerpts join without a click."""

import numpy as np
import pytest

import unpan
from recordings import PANS, RATE, edit, error_db, load, run, save, song

# With noise, which no method separates exactly.
AUDIO = song(3) + np.random.default_rng(0).normal(0, 0.02, (3 * RATE, 2)).astype(np.float32)


def stems(path, out, sources=PANS, **options):
    files = unpan.separate_file(path, out, sources, overwrite=True, **options).files
    return np.stack([load(file) for file in files[:-1]])


@pytest.fixture
def path(tmp_path):
    return save(tmp_path / "song.wav", AUDIO, subtype="FLOAT")


@pytest.mark.parametrize(
    "options",
    [
        *({"method": name} for name in ("pairwise", "adress", "duet", "redress", "learned")),
        {"offset": 2.5},
        {"fft_size": 512, "hop": 100},
        {"resynthesis": unpan.GriffinLim(iterations=10)},
    ],
    ids=str,
)
def test_excerpts_join(path, tmp_path, options):
    cuts = [(0, 0.01), (0.01, 1.227), (1.237, 0.5), (1.737, None)]
    parts = [
        stems(path, tmp_path, start=start, duration=length, **options) for start, length in cuts
    ]
    whole, at = stems(path, tmp_path, **options), 0
    for part in parts:
        assert error_db(part, whole[:, at : at + part.shape[1]]) < -50
        at += part.shape[1]
    assert at == len(AUDIO)


def test_splitting_an_excerpt(path, tmp_path):
    for name, flags in {"whole": (), "part": ("--start", 1.237, "--duration", 1)}.items():
        run("split", path, "-o", tmp_path / name, *flags)
    part, whole = (load(tmp_path / name / "song/vocals.wav") for name in ("part", "whole"))
    assert error_db(part, whole[19_792:][:RATE]) < -50


def test_adjusting_an_excerpt(path, tmp_path):
    for name, flags in {"whole": (), "part": ("--start", 1.237, "--duration", 9)}.items():
        run("adjust", path, "--pan", "C", "--gain", -20, "-o", tmp_path / f"{name}.wav", *flags)
    assert error_db(load(tmp_path / "part.wav"), load(tmp_path / "whole.wav")[19_792:]) < -50


def test_faults_beside_an_excerpt_are_not_its_own(tmp_path):
    spoilt = AUDIO.copy()
    spoilt[[RATE - 1, 2 * RATE]] = np.nan
    path = save(tmp_path / "nan.wav", spoilt, subtype="FLOAT")
    assert error_db(stems(path, tmp_path, start=1, duration=1).sum(0), AUDIO[RATE:-RATE]) < -80
    with pytest.raises(unpan.AudioError, match="NaN at 0:02 "):
        stems(path, tmp_path, start=1, duration=1.001)

    def spoil_fifth_frame(data):
        at = len(data) * 3 // 8
        data[at : at + 20] = bytes(20)

    path = edit(save(tmp_path / "damaged.flac", AUDIO), spoil_fifth_frame)
    for first, length in [(0, 4 * 4096), (5 * 4096 + 1, RATE)]:
        part = stems(path, tmp_path, start=first / RATE, duration=length / RATE)
        assert error_db(part.sum(0), AUDIO[first : first + length]) < -60
    with pytest.raises(unpan.FileError, match="is damaged"):
        stems(path, tmp_path, start=1, duration=1)
    with pytest.raises(unpan.AudioError, match="The start, 0:03, is past the end"):
        stems(tmp_path / "nan.wav", tmp_path, start=3)
