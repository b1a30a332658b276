"""A right channel that is late or inverted as a whole."""

import json

import numpy as np
import pytest
import soundfile

import unpan
from signals import agreement, noise
from test_locate import RATE, players
from unpan._base.alignment import Alignment
from unpan._cli.main import main
from unpan.reference.alignment import corrected

PANS = [-0.6, 0, 0.5]
pytestmark = pytest.mark.filterwarnings("ignore::unpan.UnpanWarning")


def transferred(offset, polarity=1):
    """The mix and its true stems, as a faulty transfer leaves them."""
    signals = np.pad(players(3), ((0, 0), (900, 900)))
    sources = [unpan.Source(pan, offset) for pan in PANS]
    stems = np.stack([unpan.mix([x], [s]) for x, s in zip(signals, sources, strict=True)])
    stems[..., 1] *= polarity
    return stems.sum(axis=0), stems


def command(*words):
    with pytest.raises(SystemExit, match="0"):
        main([str(word) for word in words])


@pytest.mark.parametrize(
    ("offset", "polarity"), [(5, 1), (-529, 1), (0.4, 1), (-12.7, -1), (800, -1), (0, -1)]
)
def test_it_is_found_undone_and_kept_in_the_stems(offset, polarity):
    audio, truth = transferred(offset, polarity)
    with pytest.warns(unpan.UnpanWarning, match="undone for separating"):
        result = unpan.separate(audio, RATE)
    clean, clean_truth = transferred(0)
    assert result.offset == pytest.approx(offset, abs=0.03)
    assert result.inverted == (polarity < 0)
    assert agreement(truth, result.stems) > agreement(clean_truth, separated(clean)) - 0.5
    assert agreement(audio, result.stems.sum(axis=0)) > 100
    assert agreement(unpan.separate(clean, RATE).mono, result.mono) > 25


def separated(audio, **options):
    return unpan.separate(audio, RATE, PANS, **options).stems


@pytest.mark.parametrize("options", [{"method": "adress"}, {"backend": "numpy"}, {"mask": "kl"}])
def test_a_given_offset_serves_every_path(options):
    (audio, truth), (clean, clean_truth) = transferred(-40.5), transferred(0)
    found = separated(audio, offset=-40.5, **options)
    assert agreement(truth, found) > agreement(clean_truth, separated(clean, **options)) - 0.3


def test_it_is_not_sought_with_the_sources_given_or_with_zero():
    audio, _ = transferred(5)
    assert unpan.separate(audio, RATE, PANS).offset == 0
    with pytest.warns(unpan.UnpanWarning, match="offset=5 "):
        found = unpan.locate(audio, RATE)
    assert found == unpan.locate(audio, RATE, offset=5)
    assert [source.pan for source in found] == pytest.approx(PANS, abs=0.004)


def test_extract_and_adjust_take_it():
    audio, truth = transferred(37)
    clean, clean_truth = transferred(0)
    floor = agreement(clean_truth[1], unpan.extract(clean, RATE, "C")[0]) - 0.3
    assert agreement(truth[1], unpan.extract(audio, RATE, "C", offset=37)[0]) > floor
    assert np.array_equal(unpan.adjust(audio, RATE, "C", 0, offset=37.5), audio)
    assert agreement(audio - truth[1], unpan.adjust(audio, RATE, "C", -60, offset=37)) > 8


def test_a_given_polarity_serves_everything_that_takes_an_offset(tmp_path):
    clean, flip = transferred(0)[0], np.float32([1, -1])
    for work in (
        separated,
        lambda audio, **options: separated(audio, backend="numpy", **options),
        lambda audio, **options: unpan.separate(audio, RATE, 3, **options).stems,
        lambda audio, **options: unpan.extract(audio, RATE, "C", **options)[0],
        lambda audio, **options: unpan.adjust(audio, RATE, "C", -9, **options),
    ):
        assert agreement(work(clean) * flip, work(clean * flip, inverted=True)) > 100
    soundfile.write(song := tmp_path / "song.wav", clean * flip, RATE, "FLOAT")
    command("extract", song, "--pan", "C", "--inverted", "-o", tmp_path)
    inside = soundfile.read(tmp_path / "song/inside.wav")[0]
    assert agreement(unpan.extract(clean, RATE, "C")[0] * flip, inside) > 100
    assert json.loads((tmp_path / "song/extract.json").read_text())["inverted"] is True


@pytest.mark.filterwarnings("error::unpan.UnpanWarning")
def test_polarity_can_be_left_alone(tmp_path):
    audio, _ = transferred(0, -1)
    assert not unpan.separate(audio, RATE, PANS, inverted=False).inverted
    with pytest.warns(unpan.UnpanWarning, match="inverted=True"):
        unpan.separate(audio, RATE, PANS)
    soundfile.write(song := tmp_path / "song.wav", audio, RATE, "FLOAT")
    command("separate", song, "--no-inverted", "-o", tmp_path)
    assert not unpan.Scene.load(tmp_path / "song/sources.json").inverted


def voice_and_backing():
    """A centred voice, and a backing with a broad spectrum, which fills most of the bins."""
    voice, backing = players(1)[0], np.random.default_rng(0).normal(0, 0.1, 4 * RATE)
    return unpan.mix([voice], [0]), backing


@pytest.mark.parametrize("delay", [192, -30])
def test_a_delayed_backing_is_an_effect_and_no_offset(delay):
    voice, backing = voice_and_backing()
    late = unpan.mix([backing], [unpan.Source(0, delay)])
    assert unpan.locate(late, RATE).offset == delay
    assert unpan.locate(late + voice, RATE).offset == 0


def test_a_loud_part_out_of_phase_is_an_effect_and_no_fault():
    voice, part = (unpan.mix([signal], [0]) for signal in players(2))
    part *= np.float32([2.5, -2.5])
    assert unpan.locate(part, RATE).inverted
    result = unpan.separate(part + voice, RATE)
    assert not result.inverted
    assert agreement(voice, result["C"]) > 6


@pytest.mark.parametrize("offset", [0, 3, 0.5, -40.25])
def test_the_shift_equals_its_twin(offset):
    audio = noise(1001, 2)
    shifted = Alignment(offset, True).undo(audio, 0, len(audio))
    assert agreement(corrected(audio, offset, True), shifted) > 120


@pytest.mark.parametrize("delays", [(10, 7, 4), (-9, 2, 8), (6, 6, -3)])
@pytest.mark.parametrize("pans", [PANS, [-0.05, 0, 0.05]])
def test_spaced_microphones_are_no_offset(pans, delays):
    audio = unpan.mix(players(3), list(map(unpan.Source, pans, delays)))
    assert unpan.separate(audio, RATE).offset == 0


def test_a_bass_with_its_own_delay_is_no_offset():
    bass = 0.3 * np.sin(2 * np.pi * 70 * np.arange(4 * RATE) / RATE)
    audio = unpan.mix([players(1)[0], bass], [unpan.Source(0.3, 4), unpan.Source(-0.4, -3)])
    assert unpan.separate(audio, RATE).offset == 0


@pytest.mark.parametrize("offset", [0.3, -700])
def test_threads_and_blocks_change_nothing(offset):
    audio = np.tile(transferred(offset)[0], (2, 1))
    one, three = (separated(audio, offset=offset, threads=n) for n in (1, 3))
    assert np.array_equal(one, three)
    blocks = Alignment(offset).undo_blocks(np.split(audio, [0, 3, 500, 9000, 9001]))
    assert agreement(Alignment(offset).undo(audio, 0, len(audio)), np.concatenate([*blocks])) > 120


def test_files_record_it_and_sources_json_restores_it(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr("unpan._separation.renderer._BATCH", 1)
    audio, _ = transferred(-20.5, -1)
    soundfile.write(song := tmp_path / "song.wav", audio, RATE, "FLOAT")
    command("separate", song, "-o", tmp_path / "first")
    said = capsys.readouterr().err
    assert "20.5 samples" in said
    assert "inverted" in said
    stored = json.loads((manifest := tmp_path / "first/song/sources.json").read_text())
    assert (stored["version"], stored["offset"], stored["inverted"]) == (2, -20.5, True)
    command("separate", song, "-o", tmp_path / "again", "--sources", manifest)
    for folder in ("first", "again"):
        files = [tmp_path / folder / "song" / name for name in stored["output"]["files"]]
        stems = [soundfile.read(file)[0] for file in files]
        assert agreement(unpan.separate(audio, RATE).stems, stems) > 100


@pytest.mark.parametrize("offset", [810, float("nan"), "5"])
def test_an_offset_past_the_limit_is_refused(offset):
    with pytest.raises(unpan.SettingsError, match="offset in samples must be a number from"):
        unpan.separate(np.zeros((10, 2)), RATE, offset=offset)
