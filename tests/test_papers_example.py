"""The worked example of de Fréin (2020): 100 + 300 Hz and 200 + 300 Hz, gains 0.35 and 0.4."""

import numpy as np
import pytest

import unpan
from unpan import kernels

RATE, SIZE = 12800, 1024  # each tone falls on a bin
SOURCES = [unpan.Source.from_gains(1, 0.35), unpan.Source.from_gains(0.4, 1)]
BIN = {hz: hz * SIZE // RATE for hz in (100, 200, 300)}

pytestmark = pytest.mark.parametrize("backend", ["native", "numpy"])


def tone(hz):
    return 2 * np.sin(2 * np.pi * hz * np.arange(RATE) / RATE)


S1, S2 = tone(100) + tone(300), tone(200) + tone(300)
AUDIO = np.stack([S1 + 0.4 * S2, 0.35 * S1 + S2], axis=1)


def test_nulls_lie_at_the_gains_and_the_shared_tone_between_them(backend):
    spectra = unpan.stft(AUDIO, SIZE, window="hann", backend=backend)[:, 10:11]
    plane = kernels.azimuth_plane(spectra, backend=backend)
    peaks = kernels.invert_nulls(plane, backend=backend)[0]
    assert np.flatnonzero(peaks[BIN[100]]).tolist() == [35]
    assert np.flatnonzero(peaks[BIN[200]]).tolist() == [200 - 40]
    assert np.flatnonzero(peaks[BIN[300]]).tolist() == [96]


def amplitudes(method, backend):
    """(sources, tones): each stem's amplitude in its louder channel."""
    options = {"fft_size": SIZE, "window": "hann", "backend": backend}
    stems = unpan.separate(AUDIO, RATE, SOURCES, method=method, **options).stems
    spectra = abs(np.fft.rfft(stems[:, 4 * SIZE : 5 * SIZE], axis=1)).max(axis=2) * 2 / SIZE
    return spectra[:, list(BIN.values())]


@pytest.mark.parametrize("solver", ["table", "iterative"])
def test_redress_gives_the_shared_tone_to_both(backend, solver):
    found = amplitudes(unpan.Redress(solver=solver), backend)
    assert found[:, :2] == pytest.approx(2 * np.eye(2), abs=0.05)
    assert (found[:, 2] > 1).all()


@pytest.mark.parametrize(("subspace", "takers"), [(20, [False, False]), (125, [True, False])])
def test_adress_gives_the_shared_tone_to_one_at_most(backend, subspace, takers):
    found = amplitudes(unpan.Adress(subspace=subspace), backend)
    assert found[:, :2] == pytest.approx(2 * np.eye(2), abs=0.02)
    assert (found[:, 2] > 0.01).tolist() == takers
