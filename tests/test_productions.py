"""Recordings that are not dry, panned mixtures."""

import io
import json
import warnings

import numpy as np
import pytest
import soundfile

import unpan
from signals import agreement, noise
from test_locate import RATE, mixture, players

pytestmark = pytest.mark.filterwarnings("ignore::unpan.UnpanWarning")


def wide(signal, seed):
    """The same sound through two unrelated rooms."""
    rooms = noise(2, 2000, seed=seed) * np.exp(-np.arange(2000) / 400)
    return np.stack([np.convolve(signal, room / np.linalg.norm(room), "same") for room in rooms], 1)


@pytest.fixture(scope="module")
def song():
    """A dry voice at the centre, and a pad as wide as the field."""
    voice, envelope = players(2)
    pad = wide(abs(envelope) * noise(len(envelope)), 1)
    return unpan.mix([voice], [0]), 0.4 * pad.astype(np.float32)


def gain_db(stems, mix):
    return 10 * np.log10((stems**2).sum() / (mix**2).sum())


@pytest.mark.parametrize("backend", ["native", "numpy"])
@pytest.mark.parametrize(
    "sources",
    [[0, 0.1], [-0.1, 0, 0.1], [0, 0.7], [0.6, 0.7, 0.8, 0.9], [0, unpan.Source(0.1, 0.5)]],
)
def test_stems_are_no_louder_than_their_mix(song, sources, backend):
    stems = unpan.separate(sum(song), RATE, sources, backend=backend).stems
    assert gain_db(stems, sum(song)) < 0.5
    assert agreement(sum(song), stems.sum(axis=0)) > 90


@pytest.mark.parametrize("sources", [[0, 0.1], [-0.1, 0, 0.1]])
def test_the_guard_is_the_same_in_the_twin_and_in_a_stream(song, sources):
    mix = sum(song)
    stems = unpan.separate(mix, RATE, sources).stems
    assert agreement(unpan.separate(mix, RATE, sources, backend="numpy").stems, stems) > 70
    stream = unpan.Stream(RATE, sources)
    streamed = np.concatenate([stream.process(mix), stream.flush()], axis=1)
    assert np.array_equal(streamed[:, stream.latency :], stems)


def test_one_tone_at_another_position_is_not_amplified():
    tone = unpan.mix([np.sin(np.arange(RATE) / 7)], [0.8])
    assert gain_db(unpan.separate(tone, RATE, [0, 0.1]).stems, tone) < 0.5


@pytest.mark.parametrize("pans", [[-0.5, 0.5], [0, 0.1]])
def test_two_dry_sources_stay_exact_in_sixteen_bits(pans):
    signals = players(2)
    audio = np.round(unpan.mix(signals, pans) * 2**14) / 2**14
    assert agreement(signals, unpan.separate(audio, RATE, pans).mono) > 50


def test_diffuse_sides_get_stems_of_their_own(song, tmp_path):
    voice, pad = song
    result = unpan.separate(voice + pad, RATE)
    assert result.names == ("L70", "C", "R70")
    assert [source.label for source in unpan.locate(voice + pad, RATE)] == ["C"]
    assert agreement(voice, result["C"]) > agreement(voice, voice + pad) + 3
    assert agreement(pad, result["L70"] + result["R70"]) > 3
    twin = unpan.separate(voice + pad, RATE, backend="numpy")
    assert agreement(twin.stems, result.stems) > 60
    assert json.loads(result.save(tmp_path)[-1].read_text())["diffuse"] > 0.5


@pytest.mark.parametrize("pans", [[-0.2, 0.2], [-0.3, 0, 0.3]])
def test_dry_sources_get_no_sides(pans):
    audio = mixture(pans)
    found = unpan.separate(audio, RATE)
    assert np.array_equal(found.stems, unpan.separate(audio, RATE, unpan.locate(audio, RATE)).stems)


@pytest.mark.parametrize("options", [{}, {"method": "redress", "mask": "wiener"}])
def test_one_position_comes_back_whole(options):
    audio = mixture([0.5])
    with pytest.warns(unpan.UnpanWarning, match="one position, R50.*whole"):
        result = unpan.separate(audio, RATE, **options)
    assert np.array_equal(result.stems, [audio])
    assert result.sums_to_mix


@pytest.mark.parametrize("sources", [None, [-0.5, 0.5]])
def test_mono_with_imbalance_and_hiss_is_called_mono(sources):
    audio = players(1).T * [1, 0.85] + 1e-3 * noise(4 * RATE, 2)
    with pytest.warns(unpan.UnpanWarning, match="mono recording") as caught:
        unpan.separate(audio, RATE, sources)
    assert [warning.filename for warning in caught] == [__file__]


def test_a_source_just_beside_an_empty_position_is_named():
    audio = mixture([-0.7, 0, 0.6]) * np.float32([1, 10 ** (-2 / 20)])
    with pytest.warns(unpan.UnpanWarning, match="Little sits at C.* at L15"):
        unpan.extract(audio, RATE, "C")
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        unpan.extract(audio, RATE, "L15")


@pytest.mark.parametrize("span", [0.01, 0.1, 0.3])
@pytest.mark.parametrize("away", [0.2, 0.35, 0.6, 1])
def test_a_narrow_span_keeps_distant_sounds_out(span, away):
    audio = unpan.mix(noise(1, 4000), [away])
    assert gain_db(unpan.extract(audio, RATE, "C", span)[0], audio) < -30


@pytest.mark.skipif("MP3" not in soundfile.available_formats(), reason="libsndfile has no MP3")
def test_joint_stereo_adds_no_centre():
    audio = mixture([-0.25, 0.25], rate=44100)
    soundfile.write(file := io.BytesIO(), 0.7 * audio / abs(audio).max(), 44100, format="MP3")
    file.seek(0)
    found = unpan.locate(soundfile.read(file)[0], 44100)
    assert [source.pan for source in found] == pytest.approx([-0.25, 0.25], abs=0.03)
