"""Scores of a data set in MUSDB18's layout."""

import json

import numpy as np
import pytest
from numpy.testing import assert_allclose

import unpan
from recordings import encode, run, save

RATE = 8000
KINDS = ("drums", "bass", "other", "vocals")
# Each track's estimates are its stems at this gain, which gives 20, 6.02 and 40 dB.
GAINS = {"A": 0.9, "B": 0.5, "C": 0.99}


def stems_of(track):
    noise = np.random.default_rng(ord(track)).normal(0, 0.05, (4, 2 * RATE, 2))
    return dict(zip(KINDS, np.round(noise * 2**15) / 2**15, strict=True))


def save_all(folder, stems, gain=1):
    for name, audio in stems.items():
        save(folder / f"{name}.wav", gain * audio, RATE, subtype="FLOAT")


@pytest.fixture(autouse=True)
def musdb(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for track in GAINS:
        stems = stems_of(track)
        save_all(tmp_path / "musdb/test" / track, stems | {"mixture": sum(stems.values())})


@pytest.mark.filterwarnings("error")
def test_each_track_and_then_the_medians(tmp_path):
    for track, gain in GAINS.items():
        stems = stems_of(track)
        backing = stems["bass"] + stems["other"]
        save_all(
            tmp_path / "ours" / track / "mixture",
            {"drums": stems["drums"], "vocals": stems["vocals"], "backing": backing},
            gain,
        )
    scores = unpan.evaluate("musdb", "ours", bss_eval=False)
    assert (scores.names, list(scores.tracks)) == (
        ("drums", "vocals", "backing"),
        ["test/A", "test/B", "test/C"],
    )
    assert_allclose([scores.sdr, scores.tracks["test/C"].sdr], [[20] * 3, [40] * 3], atol=1e-3)
    printed = run("evaluate", "musdb", "ours", "--no-bss-eval").out
    assert printed.startswith("test/A\nstem") and "Medians over 3 tracks" in printed
    described = json.loads(run("evaluate", "musdb/test", "ours", "--no-bss-eval", "--json").out)
    assert described["tracks"]["B"]["stems"]["backing"]["sdr"] == pytest.approx(6.02, abs=0.01)


def test_the_backing_that_split_wrote_alone(tmp_path):
    mixtures = sorted(tmp_path.glob("musdb/test/[AB]/mixture.wav"))
    result, _ = unpan.split_files(mixtures, "ours", "drums", only="backing")
    with pytest.warns(unpan.UnpanWarning) as caught:
        scores = unpan.evaluate("musdb", "ours", bss_eval=False).tracks["test/A"]
    assert "1 of the tracks have no stems in ours: test/C" in str(caught[0].message)
    true = sum(stems_of("A").values()) - stems_of("A")["drums"]
    expected = unpan.evaluate([true], [unpan.read(result.files[0])[0]], RATE, bss_eval=False)
    assert scores.sdr[scores.names.index("backing")] == pytest.approx(expected.sdr[0], abs=1e-3)


def test_the_medians_are_those_of_museval(tmp_path):
    try:
        museval = pytest.importorskip("museval")
    except RuntimeError:
        pytest.skip("no ffmpeg")
    medians = []
    for track, gain in GAINS.items():
        stems = stems_of(track)
        true = np.stack([stems["vocals"], sum(stems.values()) - stems["vocals"]])
        estimated = gain * true + 0.1 * true[::-1]
        save_all(
            tmp_path / "ours/test" / track, {"vocals": estimated[0], "accompaniment": estimated[1]}
        )
        medians.append(np.nanmedian(museval.evaluate(true, estimated, RATE, RATE)[0], axis=1))
    assert_allclose(unpan.evaluate("musdb", "ours").bss_sdr, np.median(medians, axis=0), atol=1e-3)


def test_stem_files_and_an_accompaniment_beside_all_four(tmp_path):
    stems = stems_of("A")
    (tmp_path / "packed").mkdir()
    encode(
        tmp_path / "packed/A.stem.mp4", "mp4", "alac", [sum(stems.values()), *stems.values()], RATE
    )
    save_all(
        tmp_path / "ours/A.stem",
        stems | {"accompaniment": sum(stems.values()) - stems["vocals"]},
        0.9,
    )
    scores = unpan.evaluate("packed", "ours", bss_eval=False)
    assert scores.names == (*KINDS, "accompaniment")
    assert_allclose(scores.sdr, 20, atol=1e-3)


def test_estimates_of_other_tracks_are_refused(tmp_path):
    save_all(tmp_path / "ours/D", stems_of("D"))
    with pytest.raises(unpan.FileError, match=r"No track of musdb \(test/A"):
        unpan.evaluate("musdb", "ours")
