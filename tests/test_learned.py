"""The learned method. It also joins test_properties.py and test_twins.py."""

import numpy as np
import pytest

import unpan
from signals import RATE, agreement, noise, random_spectra, scene, three_sources, voices
from unpan._weights.file import WeightsFile
from unpan._weights.learned import Layer, Stage, encode, shapes

# Every kind of layer, the widest dilation, and bands that end at three places.
UNUSUAL = [
    Stage(3300, 12, (Layer(1, 1, 1, True), Layer(3, 3, 16, False))),
    Stage(2000, 4, (Layer(1, 3, 5, True),)),
    Stage(700, 8, (Layer(3, 1, 1, True), Layer(3, 3, 2, True))),
]


def random_weights(stages, scale=0.1):
    sizes = shapes(stages).values()
    return encode(stages, [scale * noise(*size, seed=i) for i, size in enumerate(sizes)])


def saved(folder, data):
    (folder / "own.weights").write_bytes(data)
    return folder / "own.weights"


def stems(audio, sources, method="learned", rate=RATE, **options):
    return unpan.separate(audio, rate, sources, method=method, **options).stems


def score(truth, found):
    return np.mean(list(map(agreement, truth, found)))


@pytest.mark.parametrize("count", [3, 4, 6])
def test_it_beats_pairwise(count):
    sources = [unpan.Source(pan) for pan in np.linspace(-0.8, 0.8, count)]
    audio, truth = scene(sources, 3 * RATE)
    assert score(truth, stems(audio, sources)) > score(truth, stems(audio, sources, "pairwise")) + 2


@pytest.mark.parametrize("count", [3, 4, 6])
def test_it_beats_pairwise_on_pure_tones_that_break_off(count):
    sources = [unpan.Source(pan) for pan in np.linspace(-0.8, 0.8, count)]
    gains = [
        score(truth, stems(audio, sources)) - score(truth, stems(audio, sources, "pairwise"))
        for audio, truth in (scene(sources, 3 * RATE, seed, breath=0) for seed in range(4))
    ]
    assert np.mean(gains) > 2
    assert min(gains) > 0


def test_it_beats_pairwise_on_wide_stems():
    sources = three_sources()
    _, truth = scene(sources, 3 * RATE)
    rooms = 0.01 * noise(3, 2, 2000) * np.exp(-np.arange(2000) / 800)
    for stem, room, dry in zip(truth, rooms, voices(3, 3 * RATE), strict=True):
        stem += np.stack([np.convolve(dry, side)[: len(dry)] for side in room], axis=1)
    audio = truth.sum(axis=0)
    assert score(truth, stems(audio, sources)) > score(truth, stems(audio, sources, "pairwise")) + 1


@pytest.mark.parametrize("pans", [[0, 0.2], [-0.1, 0, 0.1], [-0.7, 0, 0.7]])
def test_stems_are_no_louder_than_a_wide_mix_that_their_positions_do_not_fit(pans):
    audio, _ = scene([unpan.Source(pan) for pan in (-1, -0.5, 0, 0.05, 0.9)], 3 * RATE)
    assert 10 * np.log10(np.sum(stems(audio, pans) ** 2) / np.sum(audio**2)) < 0.5


def test_a_diffuse_recording_meets_the_soft_mask_part_of_the_way():
    audio = scene([unpan.Source(0)], 2 * RATE)[0] + 0.04 * noise(2 * RATE, 2)
    located = unpan.separate(audio, RATE, method="learned")
    network, mask = stems(audio, located.sources), stems(audio, None, "pairwise")
    # Below 2 kHz, within the network's band:
    way, moved = np.fft.rfft([mask - network, located.stems - network], axis=2)[:, :, :4000]
    share = (np.vdot(way, moved) / np.vdot(way, way)).real
    assert 0.3 < share < 0.51
    assert agreement(moved, share * way) > 30
    assert agreement(stems(audio, None, backend="numpy"), located.stems) > 70


@pytest.mark.parametrize("delay", [0, 2.5])
def test_above_its_band_it_is_pairwise(delay):
    sources = [unpan.Source(-0.1, delay), unpan.Source(0), unpan.Source(0.2)]
    learned, pairwise = (
        unpan.separate_spectra(random_spectra(30, 257), sources, method=method, rate=44100)
        for method in ("learned", "pairwise")
    )
    assert agreement(pairwise[..., 32:], learned[..., 32:]) > 110
    assert agreement(pairwise[..., :32], learned[..., :32]) < 30


@pytest.mark.parametrize("delay", [0, 2.5])
def test_two_clean_sources_come_apart(delay):
    sources = [unpan.Source(-0.4, delay), unpan.Source(0.5)]
    audio, truth = scene(sources, 3 * RATE)
    assert score(truth, stems(audio, sources)) > 35


@pytest.mark.filterwarnings("ignore:.*a mono recording")
@pytest.mark.parametrize("pan", [-1, 0, 0.4])
def test_extract_keeps_a_source_that_is_alone(pan):
    audio, _ = scene([unpan.Source(pan)], 2 * RATE)
    assert agreement(audio, unpan.extract(audio, RATE, pan, method="learned")[0]) > 25


@pytest.mark.parametrize(("rate", "count"), [(8000, 16), (44100, 2), (192000, 5)])
def test_stems_sum_to_the_mix_and_equal_the_reference(rate, count):
    sources = [unpan.Source(pan, j % 3) for j, pan in enumerate(np.linspace(-1, 1, count))]
    audio = noise(rate // 5, 2)
    found = stems(audio, sources, rate=rate)
    assert agreement(audio, found.sum(axis=0)) > 110
    assert agreement(stems(audio, sources, rate=rate, backend="numpy"), found) > 80


@pytest.mark.parametrize("bins", [2, 16, 17, 48, 131])
def test_any_network_equals_the_reference(tmp_path, bins):
    method = unpan.Learned(weights=saved(tmp_path, random_weights(UNUSUAL)))
    arguments = random_spectra(40, bins), three_sources("learned" if bins > 9 else "redress")
    native, numpy = (
        unpan.separate_spectra(*arguments, method=method, rate=RATE, backend=backend)
        for backend in ("native", "numpy")
    )
    assert agreement(numpy, native) > 90


def test_a_frame_depends_on_a_fixed_stretch_alone():
    def run(spectra):
        return unpan.separate_spectra(spectra, [-0.5, 0, 0.7], method="learned", rate=RATE)

    spectra = random_spectra(100, 65)
    whole = run(spectra)[:, :, 80]
    assert np.array_equal(whole, run(spectra[:, 80 - 72 : 80 + 4])[:, :, 72])
    assert not np.array_equal(whole, run(spectra[:, : 80 + 3])[:, :, 80])


@pytest.mark.parametrize("backend", ["native", "numpy"])
@pytest.mark.parametrize("scale", [3, 1e6, 5e37])
def test_wild_weights_still_share_out_the_mix(tmp_path, backend, scale):
    method = unpan.Learned(weights=saved(tmp_path, random_weights(UNUSUAL, scale)))
    audio = noise(3000, 2)
    found = stems(audio, three_sources("learned"), method, backend=backend)
    assert agreement(audio, found.sum(axis=0)) > 70


def test_the_built_in_weights_are_the_small_file_in_the_package(tmp_path):
    data = WeightsFile("learned").data
    assert len(data) < 200_000
    audio, sources = noise(2000, 2), three_sources()
    from_file = stems(audio, sources, unpan.Learned(weights=saved(tmp_path, data)))
    assert np.array_equal(stems(audio, sources), from_file)
