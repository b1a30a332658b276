"""A right channel that is late or inverted as a whole."""

import json

import numpy as np
import pytest
import soundfile

import unpan
from signals import agreement
from test_locate import RATE, players
from unpan._base.alignment import Alignment
from unpan._cli.main import main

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
