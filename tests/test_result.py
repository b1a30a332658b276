import math

import numpy as np
import pytest

import unpan
from signals import RATE, agreement, noise, scene, three_sources, voices
from unpan import Source

PANS = ["L50", "R30"]


@pytest.mark.parametrize("method", ["pairwise", "adress", "d-adress"])
def test_an_unchanged_remix_is_the_input(method):
    audio, sources = noise(2000, 2), three_sources(method)
    result = unpan.separate(audio, RATE, sources, method=method)
    assert np.array_equal(result.remix(), audio)
    assert np.array_equal(result.remix([0, 0, 0], [source.pan for source in sources]), audio)


def test_a_remix_sets_gains_and_pans():
    signals = noise(2, 2000)
    result = unpan.separate(unpan.mix(signals, PANS), RATE, PANS)
    expected = unpan.mix(signals * [[0.1], [1]], ["right", "R30"])
    assert agreement(expected, result.remix(gains_db=[-20, 0], pans=[1, None])) > 100
    assert agreement(expected, result.remix({"L50": -20}, {"L50": "right"})) > 100
    assert agreement(result.stems[0], result.remix({"R30": -math.inf})) > 100


@pytest.mark.parametrize("gains", [[1], {"drums": 1}, 3, [0, math.nan], [0, 500], [np.ones(2), 0]])
def test_a_remix_refuses_gains_that_do_not_fit(gains):
    with pytest.raises(unpan.SettingsError, match="gain"):
        unpan.separate(noise(10, 2), RATE, PANS).remix(gains)


def test_mono_undoes_pan_and_delay():
    sources = [Source(-0.5, 3), Source(0.6, -2.5)]
    signals = voices(2, 16000)
    mono = unpan.separate(unpan.mix(signals, sources), RATE, sources).mono
    assert agreement(signals[:, 500:-500], mono[:, 500:-500]) > 40


def test_the_residual_outlasts_the_callers_buffer():
    audio = noise(2000, 2)
    result = unpan.separate(audio, RATE, PANS, method="adress")
    audio[:] = 0
    assert agreement(noise(2000, 2), result.stems.sum(axis=0) + result.residual) > 120


def test_channels_first_gives_the_same_transposed():
    audio, _ = scene(PANS)
    plain = unpan.separate(audio, RATE, PANS, method="adress")
    first = unpan.separate(audio.T.copy(), RATE, PANS, method="adress", channels_first=True)
    assert np.array_equal(first.stems, plain.stems.swapaxes(1, 2))
    assert np.array_equal(first.mono, plain.mono)
    assert np.array_equal(first.residual, plain.residual.T)
    assert np.array_equal(first.remix([3, 0]), plain.remix([3, 0]).T)


@pytest.mark.parametrize("sources", [None, 3])
def test_sources_are_found_when_not_given(sources):
    audio, truth = scene([-0.6, 0.1, 0.7], 5 * RATE)
    result = unpan.separate(audio, RATE, sources)
    assert [source.pan for source in result.sources] == pytest.approx([-0.6, 0.1, 0.7], abs=0.02)
    assert agreement(truth, result.stems) > 10


@pytest.mark.parametrize(("sources", "count"), [(None, 1), (2, 2)])
@pytest.mark.parametrize("length", [0, 1000])
def test_silence_separates_blind_into_zeros(sources, count, length):
    with pytest.warns(unpan.UnpanWarning):
        stems = unpan.separate(np.zeros((length, 2)), RATE, sources).stems
    assert stems.shape == (count, length, 2)
    assert not stems.any()


def test_a_label_that_two_stems_share_is_refused():
    result = unpan.separate(noise(2000, 2), RATE, [Source(0, -4), Source(0, 4)])
    with pytest.raises(unpan.SettingsError, match="Several stems are labelled C"):
        result.remix({"C": -6})


def test_stems_are_found_by_the_names_of_their_files(tmp_path):
    sources = [unpan.Source(-0.6, name="keys"), unpan.Source(0.001), unpan.Source(0.004)]
    audio, _ = scene(sources)
    result = unpan.separate(audio.T, RATE, sources, channels_first=True)
    assert result.names == tuple(result) == ("keys", "C", "C-2")
    assert np.array_equal(result["C-2"], result.stems[2])
    assert tuple(path.stem for path in result.save(tmp_path)[:-1]) == result.names
    assert np.array_equal(result.remix({"C-2": -6}), result.remix([None, None, -6]))
    with pytest.raises(KeyError, match="no stem 'voice': use keys, C, C-2"):
        result["voice"]
