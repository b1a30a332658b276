import json
import os
import runpy
import subprocess
import sys
import warnings
from pathlib import Path

import numpy as np
import pytest
import soundfile

import unpan
from unpan._cli.main import main

RATE = 8000
BSS_EVAL = ("bss_sdr", "isr", "sir", "sar")
pytestmark = pytest.mark.filterwarnings("error::unpan.UnpanWarning")


@pytest.fixture
def museval():
    try:
        return pytest.importorskip("museval")
    except RuntimeError:
        pytest.skip("museval needs ffmpeg")


def stems(count=2, seconds=1.0, channels=2):
    """References, and estimates with some of the next stem and some noise."""
    shape = (2, count, round(seconds * RATE), channels)
    true, noise = 0.1 * np.random.default_rng(0).standard_normal(shape, np.float32)
    return true, true + 0.1 * np.roll(true, 1, axis=0) + 0.03 * noise


def mono_stems(count=2, seconds=1.0):
    """Mono keeps BSS Eval's matrices small."""
    return [signals[..., 0] for signals in stems(count, seconds, channels=1)]


def plain(references, estimates, rate=RATE, **options):
    return unpan.evaluate(references, estimates, rate, bss_eval=False, **options)


def ratios(scores):
    return np.array([getattr(scores, metric) for metric in BSS_EVAL])


def save(folder, files, rate=RATE):
    folder.mkdir(exist_ok=True)
    for name, audio in files.items():
        soundfile.write(folder / name, audio, rate, "FLOAT" if name.endswith("wav") else "PCM_24")
    return folder


@pytest.fixture
def folders(tmp_path):
    true, estimated = stems()
    return (
        save(tmp_path / "true", {"bass.wav": true[0], "lead.flac": true[1]}),
        save(tmp_path / "estimated", {"Bass.flac": estimated[0], "lead.wav": estimated[1]}),
    )


def run(capsys, *arguments):
    with pytest.raises(SystemExit) as end:
        main(["evaluate", *map(str, arguments)])
    return end.value.code, *capsys.readouterr()


def test_plain_sdr_is_energy_over_error():
    true, _ = stems(3)
    scores = plain(true, true * np.float32([0.9, 0, 1])[:, None, None])
    np.testing.assert_allclose(scores.sdr, [20, 0, np.inf], atol=1e-4)
    assert scores.sir is scores.ops is None


def test_layouts_and_sample_types_agree():
    true, estimated = stems()
    expected = plain(true, estimated).sdr
    first = plain(true.swapaxes(1, 2), estimated.swapaxes(1, 2), channels_first=True)
    mono = plain(true.reshape(2, -1), list(estimated.reshape(2, -1)))
    integers = plain(np.int16(true * 32768), np.float64(estimated))
    for scores in (first, mono, integers):
        np.testing.assert_allclose(scores.sdr, expected, atol=0.01)


def test_bss_eval_equals_a_direct_call(museval):
    true, estimated = stems(seconds=3)
    direct = museval.evaluate(np.float64(true), np.float64(estimated), win=RATE, hop=RATE)
    scores = unpan.evaluate(true, estimated, RATE)
    np.testing.assert_allclose(ratios(scores), np.median(direct, axis=2), atol=1e-6)


def test_one_window_gives_the_plain_sdr(museval):
    scores = unpan.evaluate(*mono_stems(seconds=2.5), RATE, window=0)
    np.testing.assert_allclose(scores.bss_sdr, scores.sdr, atol=1e-4)


def test_a_silent_reference_is_undefined_and_the_others_are_scored(museval):
    true, estimated = mono_stems(3)
    true[1] = 0
    with pytest.warns(unpan.UnpanWarning, match="reference of stem b is silent"):
        scores = unpan.evaluate(true, estimated, RATE, names=["a", "b", "c"])
    others = unpan.evaluate(true[::2], estimated[::2], RATE)
    assert np.isnan([scores.sdr[1], *ratios(scores)[:, 1]]).all()
    np.testing.assert_allclose(ratios(scores)[:, ::2], ratios(others))
    assert "undefined" in str(scores).splitlines()[2]
    assert scores.to_dict()["mean"]["sdr"] == pytest.approx(others.sdr.mean())


def test_a_silent_estimate_leaves_the_others_scores_alone(museval):
    true, estimated = mono_stems()
    before = ratios(unpan.evaluate(true, estimated, RATE))
    estimated[0] = 0
    with pytest.warns(unpan.UnpanWarning, match="estimate of stem 0 is silent"):
        scores = unpan.evaluate(true, estimated, RATE)
    assert scores.sdr[0] == 0
    assert np.isnan(ratios(scores)[:, 0]).all()
    np.testing.assert_allclose(ratios(scores)[:, 1], before[:, 1])


def test_stems_that_never_sound_together_get_a_remedy(museval):
    true, estimated = mono_stems(seconds=2)
    true[0, :RATE] = true[1, RATE:] = 0
    with pytest.warns(unpan.UnpanWarning, match="window=0"):
        assert np.isnan(unpan.evaluate(true, estimated, RATE).sir).all()
    assert np.isfinite(unpan.evaluate(true, estimated, RATE, window=0).sir).all()


def test_channels_that_cancel_are_explained(museval):
    true, estimated = stems(1)
    true[..., 1] = -true[..., 0]
    with pytest.warns(unpan.UnpanWarning, match="channels of stem 0 cancel"):
        scores = unpan.evaluate(true, estimated, RATE)
    assert np.isfinite(scores.sdr[0])
    assert np.isnan(scores.sir[0])


def test_references_that_make_musevals_matrix_singular_are_no_error(museval):
    clicks = np.zeros((2, 1000))
    clicks[:, 0] = 1000
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # whether museval copes depends on NumPy's version
        scores = unpan.evaluate(clicks, clicks / 2, RATE)
    np.testing.assert_allclose(scores.sdr, 6.02, atol=0.01)


def test_peass_equals_a_direct_call():
    peass = pytest.importorskip("peass")
    true, estimated = stems(3, seconds=0.1, channels=1)
    true[2] = estimated[0] = 0
    with pytest.warns(unpan.UnpanWarning, match="is silent"):
        scores = plain(true, estimated, peass=True)
    direct = peass.predict_perceptual_evaluation_scores(
        list(np.float64(true[1::-1])), np.float64(estimated[1]), sampling_frequency_hz=RATE
    )
    assert [scores.ops[1], scores.tps[1], scores.ips[1], scores.aps[1]] == pytest.approx(
        [
            direct.overall_perceptual_score,
            direct.target_perceptual_score,
            direct.interference_perceptual_score,
            direct.artifact_perceptual_score,
        ]
    )
    assert np.isnan(scores.ops[::2]).all()


@pytest.mark.parametrize(
    ("module", "option", "extra"), [("museval", "bss_eval", "eval"), ("peass", "peass", "peass")]
)
def test_a_missing_toolkit_names_its_extra_only_when_asked_for(monkeypatch, module, option, extra):
    monkeypatch.setitem(sys.modules, "museval", None)
    monkeypatch.setitem(sys.modules, module, None)
    assert unpan.evaluate(*stems(), RATE).sir is None
    with pytest.raises(unpan.MissingExtraError, match=rf"unpan\[{extra}\]"):
        unpan.evaluate(*stems(), RATE, **{option: True})


@pytest.mark.parametrize(("flags", "status"), [([], 0), (["--bss-eval"], 1)])
def test_without_ffmpeg_the_remedy_is_given(museval, folders, tmp_path, flags, status):
    done = subprocess.run(
        [sys.executable, "-m", "unpan", "evaluate", *folders, *flags],
        env=os.environ | {"PATH": str(tmp_path)},
        capture_output=True,
        text=True,
    )
    assert done.returncode == status
    assert "install ffmpeg" in done.stderr
    assert ("lead" in done.stdout) == (status == 0)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda x: x[:1], "differ in stems, 2 against 1"),
        (lambda x: x[:, :-5], "differ in samples, 8000 against 7995"),
        (lambda x: x[..., 0], "differ in channels, 2 against 1"),
        (lambda x: x[0], r"not \(8000, 2\): pass a list of stems"),
        (lambda x: x[:, :0], "must have the shape"),
        (lambda x: x.swapaxes(1, 2), "channels_first=True"),
        (lambda x: [x[0], x[1, :9]], "rows of one length"),
        (lambda x: np.where(np.arange(RATE)[:, None] == 77, np.nan, x), "stem 0, at sample 77"),
    ],
)
def test_unusable_arrays_are_explained(spoil, message):
    true, estimated = stems()
    with pytest.raises(unpan.AudioError, match=message):
        plain(true, spoil(estimated))


@pytest.mark.parametrize(
    "options", [{"rate": None}, {"names": ["a", "a"]}, {"names": "ab"}, {"window": -1}]
)
def test_bad_settings_are_named(options):
    with pytest.raises(unpan.SettingsError, match=next(iter(options))):
        plain(*stems(), **options)


def test_folders_are_matched_by_name_whatever_the_format(folders):
    (folders[1] / "sources.json").write_text("{}")
    scores = plain(*folders, rate=None)
    assert scores.names == ("bass", "lead")
    np.testing.assert_allclose(scores.sdr, plain(*stems()).sdr, atol=1e-3)


def test_names_without_a_partner_are_named(folders):
    true, _ = stems()
    save(folders[0], {"keys.wav": true[0], "mixture.wav": true.sum(axis=0)})
    save(folders[1], {"organ.wav": true[0]})
    with pytest.warns(unpan.UnpanWarning, match="has no partner"):
        scores = plain(*folders)
    assert scores.names == ("bass", "keys", "lead")
    assert np.isnan(scores.sdr).tolist() == [False, True, False]
    for note, name in zip(scores.notes, ["keys.wav", "mixture.wav", "organ.wav"], strict=True):
        assert name in note


def test_a_reference_without_a_partner_still_interferes(museval, tmp_path):
    true, estimated = mono_stems()
    references = save(tmp_path / "true", {"a.wav": true[0], "b.wav": true[1]})
    with pytest.warns(unpan.UnpanWarning, match="b.wav has no partner"):
        scores = unpan.evaluate(references, save(tmp_path / "one", {"a.wav": estimated[0]}))
    assert scores.sir[0] == pytest.approx(20, abs=0.5)


@pytest.mark.parametrize(
    ("name", "audio", "rate", "message"),
    [
        ("lead.wav", np.ones((7000, 2)), RATE, "length, 7000 samples against 8000 samples"),
        ("lead.wav", np.ones((RATE, 2)), 16000, "sample rate, 16000 Hz against 8000 Hz"),
        ("lead.wav", np.ones(RATE), RATE, "channels, 1 against 2"),
        ("lead.flac", np.zeros((RATE, 2)), RATE, "name the same stem"),
    ],
)
def test_a_file_that_does_not_fit_is_named(folders, capsys, name, audio, rate, message):
    save(folders[1], {name: audio}, rate)
    status, out, err = run(capsys, *folders, "--no-bss-eval")
    assert (status, out) == (1, "")
    assert str(folders[1] / name) in err
    assert message in err


def test_unusable_folders_are_explained(folders, tmp_path):
    strangers = save(tmp_path / "strangers", {"L60.wav": np.ones((RATE, 2))})
    for estimates, message in (
        (strangers, r"No name is both in .*\(bass, lead\).*\(L60\)"),
        (strangers / "L60.wav", "is a file"),
        (tmp_path, "holds no audio files"),
        (tmp_path / "nowhere", "no such file"),
        (stems()[1], "two arrays or two folders"),
    ):
        with pytest.raises(unpan.UnpanError, match=message):
            plain(folders[0], estimates)


def test_the_command_prints_a_table(folders, capsys):
    status, out, err = run(capsys, *folders, "--no-bss-eval")
    rows = [line.split() for line in out.splitlines()]
    assert (status, err) == (0, "")
    assert [row[0] for row in rows] == ["stem", "bass", "lead", "mean"]
    assert float(rows[1][1]) == pytest.approx(plain(*stems()).sdr[0], abs=0.01)


@pytest.mark.parametrize("flag", ["--bss-window", "--window"])
def test_both_names_set_the_scoring_window(museval, tmp_path, capsys, flag):
    true, estimated = mono_stems(seconds=2.5)
    estimated[:, 2 * RATE :] *= 0.1  # windows of one second leave this part out
    folders = [
        save(tmp_path / name, {"bass.wav": audio[0], "lead.wav": audio[1]})
        for name, audio in [("true", true), ("estimated", estimated)]
    ]
    whole, by_second = (
        json.loads(run(capsys, *folders, "--json", flag, seconds)[1])["mean"] for seconds in (0, 1)
    )
    assert whole["bss_sdr"] == pytest.approx(whole["sdr"], abs=1e-4)
    assert by_second["bss_sdr"] > whole["sdr"] + 3


def test_the_command_prints_strict_json(folders, capsys):
    save(folders[0], {"bass.wav": np.zeros((RATE, 2))})
    status, out, err = run(capsys, folders[0], folders[0], "--no-bss-eval", "--json")
    report = json.loads(out, parse_constant=pytest.fail)
    assert status == 0
    assert report["stems"] == {"bass": {"sdr": None}, "lead": {"sdr": "Infinity"}}
    assert err == f"Warning: {report['notes'][0]}\n"


def test_the_papers_experiments_take_a_folder_of_stems(museval, tmp_path, capsys, monkeypatch):
    tones = np.sin(np.outer([0.2, 1.3], np.arange(RATE))) + mono_stems()[0]
    save(tmp_path, {"low.wav": tones[0] / 2, "high.wav": tones[1] / 2})
    monkeypatch.setattr(sys, "argv", ["papers.py", str(tmp_path), "redress"])
    runpy.run_path(Path(__file__).parents[1] / "bench/papers.py", run_name="__main__")
    rows = [line.strip("| ").split(" | ") for line in capsys.readouterr().out.splitlines()]
    snr = {row[0]: float(row[1]) for row in rows if "sources" in row[0]}
    assert 10 < snr["adress, 2 sources"] < snr["redress, 2 sources"]
