"""Native equals NumPy. test_instruction_sets.py runs this file under every instruction set.

100 dB is a few float32 roundings. Sizes are chosen to be no multiple of any vector width.
"""

import numpy as np
import pytest

import unpan
from signals import (
    MASK_NAMES,
    METHOD_NAMES,
    RATE,
    agreement,
    noise,
    random_spectra,
    scene,
    three_sources,
)
from unpan import kernels, masks

ITERATING = {
    "redress": unpan.Redress(solver="iterative"),
    "d-redress-cancel": unpan.DRedressCancel(solver="iterative"),
}


def twins(function, *arguments, **options):
    expected = function(*arguments, **options, backend="numpy")
    actual = function(*arguments, **options, backend="native")
    assert expected.dtype == actual.dtype
    assert actual.dtype in (np.float32, np.complex64)
    return agreement(expected, actual)


def stems(*arguments, **options):
    return unpan.separate(*arguments, **options).stems


@pytest.mark.parametrize(("bins", "steps"), [(1, 1), (3, 2), (7, 7), (37, 8), (131, 100)])
def test_the_three_kernels(bins, steps):
    spectra = random_spectra(3, bins)
    plane = kernels.azimuth_plane(spectra, steps)
    assert twins(kernels.azimuth_plane, spectra, steps) > 120
    assert twins(kernels.invert_nulls, plane) > 200
    assert twins(kernels.trajectories, [-1, -0.3, 0.8], steps) > 120
    for count, iterations in [(1, 1), (3, 100), (5, 7), (16, 30)]:
        paths = kernels.trajectories(np.linspace(-0.9, 1, count), steps)
        assert twins(kernels.redress_update, plane, paths, iterations) > 90


@pytest.mark.parametrize("columns", [3, 21])
@pytest.mark.parametrize("value", [np.nan, -np.nan, np.inf, -1e-20, 1e18])
def test_the_kernels_find_a_bad_value_anywhere_in_a_plane(columns, value):
    paths = np.zeros((5, columns))
    for place in np.ndindex(19, columns):
        plane = np.full((19, columns), -0.0, np.float32)
        plane[place] = value
        for kernel in (kernels.invert_nulls, lambda x: kernels.redress_update(x, paths, 1)):
            with pytest.raises(unpan.AudioError, match=rf"at \({place[0]}, {place[1]}\)"):
                kernel(plane)
    plane[place] = 1
    assert kernels.invert_nulls(plane).sum() == 1
    assert not kernels.redress_update(plane, paths).any()


@pytest.mark.parametrize("shape", [(200, 53), (1, 1), (7, 4), (9, 8), (9, 16), (31, 17), (31, 48)])
def test_tied_nulls_go_to_the_first_column(shape):
    plane = np.random.default_rng(0).integers(0, 4 + shape[1] // 5, shape).astype(np.float32)
    assert np.array_equal(kernels.invert_nulls(plane), kernels.invert_nulls(plane, backend="numpy"))


def test_the_panning_map():
    assert twins(kernels.panning_map, random_spectra(3, 131)) > 110


@pytest.mark.parametrize("size", [16, 32, 64, 128, 256, 512, 1024, 2048, 8192, 65536])
def test_the_transforms(size):
    audio, hop = noise(2 * size + 3, 2), size // 3
    assert twins(unpan.stft, audio, size, hop, "hann") > 120
    assert twins(unpan.istft, random_spectra(5, size // 2 + 1), hop, "hamming") > 120


@pytest.mark.parametrize("method", METHOD_NAMES)
@pytest.mark.parametrize("bins", [19, 131])
def test_every_method_on_spectra(method, bins):
    spectra, sources = random_spectra(6, bins), three_sources(method)
    assert twins(unpan.separate_spectra, spectra, sources, ITERATING.get(method, method)) > 80


@pytest.mark.parametrize("method", METHOD_NAMES)
@pytest.mark.parametrize("count", [1, 2, 4, 7])
def test_every_method_on_audio(method, count):
    sources = np.linspace(-0.8, 0.9, count)
    audio, _ = scene(sources, 1500)
    chosen = ITERATING.get(method, method)
    if method == "d-redress-complex":
        chosen = unpan.DRedressComplex(solver="iterative")
    # A bin on the very edge of a binary decision may fall either way.
    floor = 50 if method in ("adress", "d-adress", "duet") else 70
    assert twins(stems, audio, RATE, sources, method=chosen, fft_size=256, hop=100) > floor


def test_cancelling_each_delay():
    method = unpan.DRedressCancel(solver="iterative", cancel="own")
    assert twins(unpan.separate_spectra, random_spectra(3, 37), three_sources("duet"), method) > 80


@pytest.mark.parametrize("mask", MASK_NAMES)
@pytest.mark.parametrize("method", ["pairwise", "sigmoid", "d-adress"])
def test_masks_in_the_engine(mask, method):
    spectra = random_spectra(4, 37)
    assert twins(unpan.separate_spectra, spectra, three_sources(method), method, mask=mask) > 80


@pytest.mark.parametrize("exponent", [0.5, 1, 2, 3.7])
def test_masks_alone(exponent):
    magnitudes = np.maximum(noise(3, 7, 301), 0)
    assert twins(masks.binary, magnitudes) > 200
    assert twins(masks.wiener, magnitudes, exponent) > 110
    assert twins(masks.divergence, magnitudes, "kl", exponent) > 80
    assert twins(masks.divergence, magnitudes, "is", exponent) > 80


def test_extract_and_adjust():
    audio, _ = scene([-0.6, 0, 0.7])
    assert twins(lambda **o: np.stack(unpan.extract(audio, RATE, 1, 0.9, (200, 900), **o))) > 90
    assert twins(unpan.adjust, audio, RATE, "L60", -9, band=(200, 900)) > 100


@pytest.mark.parametrize("steps", [1, 7, 100])
def test_the_closed_form_of_adress_equals_the_plane(steps):
    spectra, subspace = random_spectra(8, 257), steps // 2
    gains = np.array([[1, 0], [1, 1], [3 / 7, 1]])
    sources = [unpan.Source.from_gains(*pair) for pair in gains]
    peaks = kernels.invert_nulls(kernels.azimuth_plane(spectra, steps))
    found = unpan.separate_spectra(spectra, sources, unpan.Adress(steps, subspace))
    for stem, path in zip(found, kernels.trajectories(sources, steps), strict=True):
        taken = abs(np.arange(2 * steps + 1) - path.argmin()) <= subspace / 2
        assert agreement(peaks[..., taken].sum(axis=-1), abs(stem).max(axis=0)) > 90
