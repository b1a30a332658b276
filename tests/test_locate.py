import json
import pickle
import runpy
import sys
from pathlib import Path

import numpy as np
import pytest
import soundfile
from click.testing import CliRunner

import unpan
from unpan._analysis.channels import watch_channels
from unpan._analysis.histograms import gather
from unpan._analysis.locate import decide
from unpan._base.source import as_sources
from unpan._cli.locate import locate as command

RATE = 16000

pytestmark = pytest.mark.filterwarnings("error::unpan.UnpanWarning")


def players(count, seconds=4, rate=RATE, seed=0):
    """(count, samples): each plays decaying harmonic notes with a little breath, and rests."""
    rng = np.random.default_rng(seed)
    signals = np.zeros((count, int(seconds * rate)))
    time = np.arange(rate // 4) / rate
    for signal in signals:
        for start in rng.integers(0, len(signal) - len(time), int(3 * seconds)):
            partials = np.arange(1, 9)[:, None]
            note = (np.sin(2 * np.pi * rng.uniform(90, 450) * partials * time) / partials).sum(0)
            note += 0.05 * rng.normal(size=len(time))
            signal[start : start + len(time)] += note * np.hanning(len(time)) * np.exp(-6 * time)
    return 0.1 * signals / signals.std(axis=1, keepdims=True)


def mixture(sources, **options):
    return unpan.mix(players(len(sources), **options), sources)


def pans(sources):
    return [source.pan for source in sources]


@pytest.mark.parametrize("given", [False, True])
@pytest.mark.parametrize(
    "truth",
    [
        [0.37],
        [-1, 1],
        [-0.1, 0.1],
        [-0.613, 0, 0.287],
        [-1, -0.5, 0.2, 0.97],
        [-0.9, -0.55, -0.2, 0.1, 0.45, 0.8],
    ],
)
def test_finds_the_pans_and_their_number(truth, given):
    found = unpan.locate(mixture(truth), RATE, len(truth) if given else None)
    assert pans(found) == pytest.approx(truth, abs=0.004)
    assert all(source.confidence > 0.9 and source.delay == 0 for source in found)


@pytest.mark.parametrize("rate", [8000, 22050, 44100, 192000])
def test_any_rate(rate):
    found = unpan.locate(mixture([-0.4, 0.3], seconds=2, rate=rate), rate)
    assert pans(found) == pytest.approx([-0.4, 0.3], abs=0.004)


@pytest.mark.parametrize("gain", [1e-7, 1e11])
def test_any_level(gain):
    found = unpan.locate(gain * mixture([-0.4, 0.3]), RATE)
    assert pans(found) == pytest.approx([-0.4, 0.3], abs=0.004)


@pytest.mark.parametrize("max_delay", [0, 5])
def test_shares_follow_the_energy_down_to_a_quiet_source(max_delay):
    gains = np.array([1, 0.2, 0.6])
    audio = unpan.mix(players(3) * gains[:, None], [-0.7, 0, 0.7])
    shares = [source.share for source in unpan.locate(audio, RATE, max_delay=max_delay)]
    assert shares == pytest.approx(gains**2 / (gains**2).sum(), abs=0.04)
    assert sum(shares) == pytest.approx(1)


def test_a_source_that_enters_late_is_found_with_its_share():
    signals = np.tile(players(2), 10)
    signals[1, : 30 * RATE] = 0
    found = unpan.locate(unpan.mix(signals, [-0.5, 0.5]), RATE)
    assert pans(found) == pytest.approx([-0.5, 0.5], abs=0.004)
    assert found[1].share == pytest.approx(0.2, abs=0.03)


def test_the_cut_at_either_end_is_no_source():
    tones = np.cos(2 * np.pi * np.outer([221, 587], np.arange(2 * RATE + 700) / RATE))
    assert pans(unpan.locate(unpan.mix(tones, [-0.6, 0.6]), RATE)) == [-0.6, 0.6]


def test_diffuse_sound_adds_no_source():
    room = 0.02 * np.random.default_rng(1).normal(size=(4 * RATE, 2))
    found = unpan.locate(mixture([-0.5, 0, 0.6]) + room, RATE)
    assert pans(found) == pytest.approx([-0.5, 0, 0.6], abs=0.02)


@pytest.mark.parametrize("given", [False, True])
@pytest.mark.parametrize(
    "truth",
    [
        [(-0.6, 7.3), (0.05, -9.6), (0.5, 0)],
        [(-1, 0), (0.3, 11.8)],
        [(0, -6.2), (0, 4.5)],
        [(-0.3, 0), (0.3, 0)],
    ],
)
def test_finds_delays(truth, given):
    audio = mixture([unpan.Source(*position) for position in truth])
    found = unpan.locate(audio, RATE, len(truth) if given else None, max_delay=12)
    found.sort(key=lambda source: (round(source.pan, 1), source.delay))
    assert pans(found) == pytest.approx([pan for pan, _ in truth], abs=0.02)
    assert [s.delay for s in found] == pytest.approx([delay for _, delay in truth], abs=0.15)
    assert [s.share for s in found] == pytest.approx([1 / len(truth)] * len(truth), abs=0.15)


@pytest.mark.parametrize("max_delay", [0, 0.3, 8])
@pytest.mark.parametrize("length", [1, 100, 4 * RATE])
def test_a_count_is_always_met_with_distinct_sources(length, max_delay):
    audio = np.random.default_rng(0).normal(size=(length, 2))
    with pytest.warns(unpan.UnpanWarning):
        found = unpan.locate(abs(audio), RATE, 16, max_delay)
    assert len(as_sources(found)) == 16
    assert pans(found) == sorted(pans(found))


def test_the_rounding_noise_around_one_clean_source_is_not_believed():
    audio = np.random.default_rng(0).normal(size=(RATE // 2, 1)) * [1, 0.5]
    with pytest.warns(unpan.UnpanWarning, match="only 1 could be made out"):
        assert len(unpan.locate(audio, RATE, 16, max_delay=60)) == 16


def test_sources_beyond_the_real_ones_are_called_guesses():
    with pytest.warns(unpan.UnpanWarning, match="only 2 could be made out") as caught:
        found = unpan.locate(mixture([-0.5, 0.5]), RATE, 4)
    assert caught[0].filename == __file__
    sure = [source for source in found if source.confidence >= 0.5]
    assert len(found) == 4
    assert pans(sure) == pytest.approx([-0.5, 0.5], abs=0.004)


@pytest.mark.parametrize("max_delay", [0, 8])
def test_unrelated_noise_gives_one_guess(max_delay):
    noise = np.random.default_rng(0).normal(size=(10 * RATE, 2))
    with pytest.warns(unpan.UnpanWarning, match="No position stands out"):
        (found,) = unpan.locate(noise, RATE, max_delay=max_delay)
    assert found.confidence < 0.5


@pytest.mark.parametrize("max_delay", [0, 4])
@pytest.mark.parametrize(
    ("matrix", "message", "expected"),
    [
        ([[0, 0], [0, 0]], "silent", []),
        ([[1, 1], [1, 1]], "identical", [0]),
        ([[1, 0], [1, 0]], "right channel is dead", [-1]),
        ([[0, 1], [0, 1]], "left channel is dead", [1]),
        ([[1, 0], [0, -1]], "inverted polarity", [-0.5, 0, 0.3]),
    ],
)
def test_degenerate_recordings_are_named(matrix, message, expected, max_delay):
    audio = (mixture([-0.5, 0, 0.3]) @ matrix).astype(np.float32)
    with pytest.warns(unpan.UnpanWarning, match=message):
        found = unpan.locate(audio, RATE, 3, max_delay)
    assert pans(found) == pytest.approx(expected, abs=0.01)
    said = []
    assert len(list(watch_channels(np.split(audio, 4), said.append))) == 4
    assert len(said) == 1
    assert message in said[0]


def test_a_given_delay_is_not_taken_for_inverted_polarity():
    late = unpan.Source(0, RATE / 400)  # half a period
    audio = unpan.mix([np.sin(2 * np.pi * 200 * np.arange(RATE) / RATE)], [late])
    for source, warnings in ((unpan.Source(0), 1), (late, 0)):
        said = []
        list(watch_channels([audio], said.append, any_polarity=bool(source.delay)))
        assert len(said) == warnings


def test_inversion_is_seen_behind_loud_hard_panned_sources():
    audio = unpan.mix(players(3) * [[1], [0.4], [1]], [-1, 0, 1]) * [1.0, -1.0]
    with pytest.warns(unpan.UnpanWarning, match="inverted polarity"):
        assert pans(unpan.locate(audio, RATE)) == pytest.approx([-1, 0, 1], abs=0.004)


def test_no_samples_are_silence():
    with pytest.warns(unpan.UnpanWarning, match="silent"):
        assert unpan.locate(np.zeros((0, 2)), RATE) == []


@pytest.mark.parametrize("max_delay", [0, 6])
def test_blocks_of_any_length_give_the_same_result(max_delay):
    audio = mixture([-0.5, 0.1, 0.8], seconds=12)
    cuts = np.sort([0, 1, 3, *np.random.default_rng(0).integers(0, len(audio), 150)])
    in_blocks = decide(gather(np.split(audio, cuts), RATE, max_delay), None)
    assert in_blocks == unpan.locate(audio, RATE, None, max_delay)


@pytest.mark.parametrize("max_delay", [0, 6])
@pytest.mark.parametrize(("rate", "seconds"), [(8000, 10), (44100, 1)])
def test_native_evidence_equals_the_reference(rate, seconds, max_delay):
    audio = mixture([-0.8, unpan.Source(0.1, 2), 0.6], seconds=seconds, rate=rate)
    audio += 1e-3 * np.random.default_rng(0).normal(size=audio.shape).astype(np.float32)
    tallies = "delay_tallies" if max_delay else "pan_tallies"
    native = getattr(gather([audio], rate, max_delay), tallies)
    blocks = np.split(audio, [1, 700, 700, 30_000, 57_000])
    reference = getattr(gather(blocks, rate, max_delay, "numpy"), tallies)
    # Rounding tips a few votes in ten thousand over the border into the next cell.
    cells = tuple(range(native.ndim - 1))
    assert np.all(abs(native - reference).sum(cells) < 3e-3 * abs(reference).sum(cells))


def test_backends_and_layouts_agree():
    audio = mixture([-0.5, 0.25])
    found = unpan.locate(audio, RATE)
    assert unpan.locate(audio.T, RATE, channels_first=True) == found
    assert pans(unpan.locate(audio, RATE, backend="numpy")) == pytest.approx(pans(found), abs=2e-4)


@pytest.mark.parametrize(
    "options",
    [
        {"count": 0},
        {"count": 17},
        {"count": 2.5},
        {"max_delay": -1},
        {"max_delay": 129},
        {"max_delay": float("nan")},
        {"backend": "cuda"},
    ],
)
def test_bad_settings_are_refused(options):
    with pytest.raises(unpan.SettingsError, match=next(iter(options))):
        unpan.locate(np.ones((100, 2)), RATE, **options)


def test_a_bad_sample_is_pointed_to():
    audio = mixture([0.5])
    audio[50_001, 1] = np.nan
    with pytest.raises(unpan.AudioError, match="NaN at sample 50001 of the right"):
        unpan.locate(audio, RATE)


def test_located_sources_pickle():
    found = unpan.locate(mixture([-0.5, 0.25]), RATE)
    assert pickle.loads(pickle.dumps(found)) == found


@pytest.fixture
def song(tmp_path):
    """L50 and R30 for four seconds, then R80 alone."""
    path = tmp_path / "song.wav"
    soundfile.write(path, np.concatenate([mixture([-0.5, 0.3]), mixture([0.8])]), RATE, "FLOAT")
    return str(path)


def test_command_prints_a_table_beside_a_histogram(song):
    output = CliRunner().invoke(command, [song], catch_exceptions=False).stdout
    lines = output.splitlines()
    assert [line.split()[0] for line in lines[:4]] == ["Position", "L50", "R30", "R80"]
    assert [line.split("# < ")[1] for line in lines if "<" in line] == ["L50", "R30", "R80"]
    assert max(map(len, lines)) <= 80


def test_command_gives_json_of_an_excerpt(song):
    arguments = [song, "--json", "--start", "0:04", "--channels", "2,1", "--max-delay", "3"]
    output = CliRunner().invoke(command, arguments, catch_exceptions=False).output
    assert json.loads(output)["sources"] == [
        pytest.approx({"pan": -0.8, "delay": 0, "share": 1, "confidence": 1}, abs=0.05)
    ]


@pytest.mark.parametrize("name", ["vibe-ace.ogg", "lets-go-fishin.ogg"])
def test_a_real_song_has_a_few_positions_and_one_is_the_centre(shared, name):
    found = unpan.locate(*unpan.read(shared / "files" / "songs" / name))
    assert 2 <= len(found) <= 5
    assert "C" in [source.label for source in found]


def test_looking_for_delays_where_there_are_none_loses_nothing():
    audio = mixture([-1, -0.3, 0.1, 0.6])
    assert unpan.locate(audio, RATE, max_delay=10) == unpan.locate(audio, RATE)


def test_the_benchmark_takes_a_folder_of_stems(tmp_path, capsys, monkeypatch):
    (tmp_path / "music").mkdir()
    for index, signal in enumerate(players(3)):
        soundfile.write(tmp_path / "music" / f"{index}.wav", signal, RATE, "FLOAT")
    monkeypatch.setattr(sys, "argv", ["locating.py", str(tmp_path), "--mixtures", "2"])
    runpy.run_path(Path(__file__).parents[1] / "bench/locating.py", run_name="__main__")
    table = capsys.readouterr().out
    assert "| Stems of one song | 100% | 100% |" in table
    assert "Talkers" not in table
