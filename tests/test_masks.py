import numpy as np
import pytest

import unpan
from signals import METHOD_NAMES, RATE, agreement, noise, scene, three_sources
from unpan import masks

BACKENDS = pytest.mark.parametrize("backend", ["native", "numpy"])
DIVERGENCES = {
    "kl": lambda x, y: x * np.log(x / y) - x + y,
    "is": lambda x, y: x / y - np.log(x / y) - 1,
}


def soft_masks(magnitudes, backend):
    yield masks.wiener(magnitudes, backend=backend)
    for kind in DIVERGENCES:
        yield masks.divergence(magnitudes, kind, backend=backend)


@BACKENDS
@pytest.mark.parametrize("kind", DIVERGENCES)
@pytest.mark.parametrize("t", [1, 2])
def test_two_sources_follow_equation_5(backend, kind, t):
    S = abs(noise(2, 500)).astype(float) + 0.01
    D = DIVERGENCES[kind](S, S.sum(axis=0)) ** t
    found = masks.divergence(S, kind, t, backend=backend)
    np.testing.assert_allclose(found, 1 - D / D.sum(axis=0), atol=1e-5)


@BACKENDS
@pytest.mark.parametrize("r", [0.7, 1, 2])
def test_wiener_follows_equation_2(backend, r):
    S = abs(noise(4, 9, 11)).astype(float)
    np.testing.assert_allclose(masks.wiener(S, r, backend=backend), S**r / sum(S**r), atol=1e-6)


@BACKENDS
@pytest.mark.parametrize("count", [1, 2, 3, 20])
@pytest.mark.parametrize("scale", [1e-30, 1, 1e37])
def test_soft_masks_sum_to_one_even_where_all_estimates_are_zero(backend, count, scale):
    magnitudes = np.maximum(noise(count, 300), 0) * np.float32(scale)
    magnitudes[:, :5] = 0
    for mask in soft_masks(magnitudes, backend):
        np.testing.assert_allclose(mask.sum(axis=0), 1, atol=1e-6)
        np.testing.assert_allclose(mask[:, :5], 1 / count, atol=1e-6)
        assert mask.min() >= 0


@pytest.mark.parametrize("method", METHOD_NAMES)
@pytest.mark.parametrize("mask", ["wiener", "kl", unpan.DivergenceMask("is", 1)])
def test_masked_stems_sum_to_the_mix(method, mask):
    audio = noise(1000, 2)
    result = unpan.separate(audio, RATE, three_sources(method), method=method, mask=mask)
    assert result.sums_to_mix
    assert agreement(audio, result.stems.sum(axis=0)) > 110


def test_a_binary_mask_gives_each_bin_whole_to_one_source():
    spectra = unpan.stft(scene(three_sources())[0], 256)
    stems = unpan.separate_spectra(spectra, three_sources(), "redress", mask="binary")
    assert (abs(stems).any(axis=1).sum(axis=0) == 1).all()
    assert np.array_equal(stems.sum(axis=0), spectra)


def test_the_exponent_reaches_the_engine():
    spectra, sources = unpan.stft(scene(three_sources())[0], 256), three_sources()
    magnitudes = np.linalg.norm(unpan.separate_spectra(spectra, sources, "redress"), axis=1)
    masked = unpan.separate_spectra(spectra, sources, "redress", mask=unpan.WienerMask(0.5))
    assert agreement(masks.wiener(magnitudes, 0.5)[:, None] * spectra, masked) > 100
