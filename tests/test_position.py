"""extract and adjust."""

import numpy as np
import pytest

import unpan
from signals import RATE, agreement, noise, scene

# Most of these use one source alone, which draws a warning.
pytestmark = pytest.mark.filterwarnings("ignore::unpan.UnpanWarning")


def decibels(after, before):
    return 20 * np.log10(np.linalg.norm(after) / np.linalg.norm(before))


def tones(pan, *frequencies):
    fade = np.hanning(RATE)
    return [
        unpan.mix([fade * np.sin(2 * np.pi * hz * np.arange(RATE) / RATE)], [pan])
        for hz in frequencies
    ]


@pytest.mark.parametrize("method", ["pairwise", "learned", "duet"])
@pytest.mark.parametrize("wanted", [0, 1, 2])
def test_extract_takes_one_position_and_leaves_the_rest(method, wanted):
    pans = [-1, 0, 0.7]
    audio, truth = scene(pans, 16000)
    inside, outside = unpan.extract(audio, RATE, pans[wanted], method=method)
    assert agreement(truth[wanted], inside) > 8
    np.testing.assert_allclose(inside + outside, audio, atol=1e-6)


@pytest.mark.parametrize("away", [-1, -0.7, -0.5, 0.35, 0.6, 0.85])
def test_a_sound_outside_the_span_stays_out(away):
    audio = unpan.mix(noise(1, 4000), [away])
    assert decibels(unpan.extract(audio, RATE, "C")[0], audio) < -20


def test_a_wider_span_takes_in_a_neighbour():
    audio = unpan.mix(noise(1, 4000), [0.2])
    assert decibels(unpan.extract(audio, RATE, 0, span=0.4)[0], audio) < -40
    assert decibels(unpan.extract(audio, RATE, 0, span=2)[0], audio) > -3


def test_a_band_keeps_bass_and_cymbals_out():
    bass, voice, cymbal = tones("C", 60, 700, 3500)
    inside, outside = unpan.extract(bass + voice + cymbal, RATE, "C", band=(200, 2000))
    assert agreement(voice, inside) > 40
    assert agreement(bass + cymbal, outside) > 40


@pytest.mark.parametrize("pan", [-1, -0.4, 0, 0.85])
@pytest.mark.parametrize("gain_db", [-60, -9, 0.5, 20])
def test_adjust_changes_its_position_by_the_gain_and_not_one_half_the_field_away(pan, gain_db):
    there = unpan.mix(noise(1, 3000), [pan])
    away = unpan.mix(noise(1, 3000), [pan + 1 if pan <= 0 else pan - 1])
    assert decibels(unpan.adjust(there, RATE, pan, gain_db), there) == pytest.approx(
        gain_db, abs=0.3
    )
    assert abs(decibels(unpan.adjust(away, RATE, pan, gain_db), away)) < 0.1


def test_a_narrow_gentle_range_still_gets_the_whole_gain():
    audio = unpan.mix(noise(1, 3000), [0.3])
    adjusted = unpan.adjust(audio, RATE, 0.3, -12, span=0.02, slope=5)
    assert decibels(adjusted, audio) == pytest.approx(-12, abs=0.01)


@pytest.mark.parametrize("backend", ["native", "numpy"])
def test_no_gain_returns_the_input(backend):
    audio = noise(3000, 2)
    assert np.array_equal(unpan.adjust(audio, RATE, "L40", 0, backend=backend), audio)


def test_adjust_keeps_to_its_band():
    low, high = tones("R30", 300, 2500)
    adjusted = unpan.adjust(low + high, RATE, "R30", -20, band=(1000, np.inf))
    assert agreement(low + high / 10, adjusted) > 50


def test_the_panning_map_reads_the_pan():
    for pan in (-1, -0.37, 0, 0.9):
        spectra = unpan.stft(unpan.mix(noise(1, 300), [pan]), 64)
        np.testing.assert_allclose(unpan.kernels.panning_map(spectra), pan, atol=1e-3)


def test_channels_first():
    audio, _ = scene([-0.5, 0.5])
    inside, _ = unpan.extract(audio.T, RATE, 0.5, channels_first=True)
    adjusted = unpan.adjust(audio.T, RATE, 0.5, 3, channels_first=True)
    assert np.array_equal(inside.T, unpan.extract(audio, RATE, 0.5)[0])
    assert np.array_equal(adjusted.T, unpan.adjust(audio, RATE, 0.5, 3))


@pytest.mark.parametrize(("gains", "cause"), [((1, 1), "identical"), ((1, -1), "inverted")])
def test_extract_says_why_a_part_is_empty(gains, cause):
    with pytest.warns(unpan.UnpanWarning, match=cause):
        unpan.extract(noise(4000, 1) * gains, RATE, "C")


def test_adjust_refuses_a_delay():
    with pytest.raises(unpan.SettingsError, match="leave the delay out"):
        unpan.adjust(noise(100, 2), RATE, unpan.Source(0, 2), -6)
