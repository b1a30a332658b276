import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import unpan
from signals import RATE, agreement, noise, scene, three_sources
from unpan._analysis.scene import Scene
from unpan._base.reports import no_progress
from unpan._separation.position_renderer import PositionRenderer
from unpan._separation.settings import Settings

BACKENDS = ["native", "numpy"]


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize("window", ["sine", "hann", "hamming"])
@given(length=st.integers(0, 700), size=st.sampled_from([16, 64, 256]), share=st.floats(0.1, 0.75))
def test_there_and_back_is_exact_from_first_sample_to_last(backend, window, length, size, share):
    audio, hop = noise(length, 2), int(size * share)
    spectra = unpan.stft(audio, size, hop, window, backend=backend)
    back = unpan.istft(spectra, hop, window, length, backend=backend)
    np.testing.assert_allclose(back, audio, atol=1e-5)


def test_a_frame_is_the_plain_transform_of_the_windowed_samples():
    audio, window = noise(500, 2), np.hanning(65)[:-1]
    expected = np.fft.rfft(audio[96:160].T * window)
    assert agreement(expected, unpan.stft(audio, 64, 16, "hann")[:, 9]) > 120


def test_the_stages_add_up_to_separate():
    audio, _ = scene(three_sources())
    spectra = unpan.separate_spectra(unpan.stft(audio, 512), three_sources())
    staged = [unpan.istft(stem, length=len(audio)) for stem in spectra]
    assert agreement(unpan.separate(audio, RATE, three_sources()).stems, staged) > 110


@pytest.mark.parametrize(
    ("rate", "size"),
    [(8000, 512), (16000, 1024), (22050, 2048), (44100, 4096), (48000, 4096), (192000, 16384)],
)
def test_the_default_frame_is_a_duration(rate, size):
    assert Settings().framing(rate).fft_size == size


@pytest.mark.parametrize("method", ["pairwise", "learned"])
@pytest.mark.parametrize("backend", BACKENDS)
def test_blocks_equal_the_whole(method, backend, monkeypatch):
    monkeypatch.setattr("unpan._separation.renderer._BATCH", 1)  # many short batches
    audio, _ = scene(three_sources(), 30_011)
    settings = Settings(method, fft_size=64, hop=25, backend=backend)
    renderer = PositionRenderer(settings, RATE, Scene(tuple(three_sources())))
    cuts = np.sort(np.random.default_rng(0).integers(0, len(audio), 9))
    pieces = list(renderer.blocks(lambda stage: np.split(audio, cuts), no_progress))
    assert len(pieces) > 2
    assert agreement(renderer.render(audio, no_progress), np.concatenate(pieces, axis=1)) > 100
