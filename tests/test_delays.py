import numpy as np
import pytest

import unpan
from signals import RATE, agreement, noise, scene, three_sources
from unpan import Source


@pytest.mark.parametrize(
    ("child", "parent"),
    [
        ("d-adress", "adress"),
        ("d-redress-cancel", "redress"),
        (unpan.DRedressCancel(cancel="own"), "redress"),
        ("d-redress-complex", "redress"),
    ],
)
@pytest.mark.parametrize("backend", ["native", "numpy"])
def test_without_delays_each_method_equals_its_parent(child, parent, backend):
    audio, _ = scene(three_sources(), 1000)
    expected, actual = (
        unpan.separate(audio, RATE, three_sources(), method=method, backend=backend).stems
        for method in (parent, child)
    )
    assert agreement(expected, actual) > 90


def test_complex_trajectories_tend_to_the_real_ones():
    audio, _ = scene([-0.5, 0.5], 1000)
    plain = unpan.separate(audio, RATE, [-0.5, 0.5], method=unpan.Redress(solver="iterative"))
    barely = unpan.separate(audio, RATE, [Source(-0.5, 1e-6), 0.5], method="d-redress-complex")
    assert agreement(plain.stems, barely.stems) > 80


@pytest.mark.parametrize("delay", [3, -3, 0.5, -7.25])
def test_mix_makes_the_right_channel_late(delay):
    def pulse(n):
        return np.exp(-(((n - 100) / 8) ** 2))

    n = np.arange(200)
    audio = unpan.mix([pulse(n)], [Source(0.5, delay)])
    expected = np.stack(
        [np.cos(3 * np.pi / 8) * pulse(n), np.sin(3 * np.pi / 8) * pulse(n - delay)]
    )
    np.testing.assert_allclose(audio, expected.T, atol=1e-6)


@pytest.mark.parametrize("method", ["d-adress", "d-redress-complex", "duet", "pairwise"])
def test_the_right_delay_beats_the_wrong_sign(method):
    sources = [Source(-0.3, 4.5), Source(0.3, -2)]
    audio, truth = scene(sources, 8000)
    right, wrong = (
        agreement(truth, unpan.separate(audio, RATE, given, method=method).stems)
        for given in (sources, [Source(s.pan, -s.delay) for s in sources])
    )
    assert right > 10
    assert right > wrong + 6


def test_a_long_delay_is_refused_with_the_frame_that_would_do():
    sources = [Source(0, -100), Source(0.5)]
    with pytest.raises(unpan.SettingsError, match="fft_size of 1024"):
        unpan.separate(noise(10, 2), RATE, sources, method="duet")
    assert unpan.separate(noise(10, 2), RATE, sources, method="duet", fft_size=1024).stems.any()


@pytest.mark.parametrize(
    ("method", "remedy"),
    [("adress", "d-adress"), ("redress", "d-redress-cancel"), ("sigmoid", "pairwise")],
)
def test_a_method_that_ignores_delays_names_one_that_does_not(method, remedy):
    with pytest.raises(unpan.SettingsError, match=remedy):
        unpan.separate(noise(10, 2), RATE, [Source(0, 1), 0.5], method=method)
