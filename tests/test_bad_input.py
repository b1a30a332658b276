import numpy as np
import pytest

import unpan
from signals import RATE, noise, random_spectra
from unpan import Source, _core, kernels, masks

AUDIO = noise(100, 2)
PANS = [-0.5, 0.5]


def refusal(error, function, *arguments, **options):
    with pytest.raises(error) as caught:
        function(*arguments, **options)
    assert isinstance(caught.value, unpan.UnpanError)
    assert isinstance(caught.value, ValueError)
    return str(caught.value)


@pytest.mark.parametrize(
    ("audio", "cause"),
    [
        (np.zeros(100), "mono"),
        (np.zeros((100, 1)), "mono"),
        (np.zeros((1, 100)), "mono"),
        (np.zeros((100, 6)), "6 channels"),
        (np.zeros((2, 100)), "channels_first=True"),
        (np.zeros((3, 100, 2)), "shape"),
        (np.zeros((100, 2), np.uint8), "int16"),
        (np.zeros((100, 2), complex), "floats"),
        ("song.flac", "unpan.read"),
        (None, "array"),
        ([[1, 2], [3]], "one length"),
    ],
)
def test_audio_of_the_wrong_kind(audio, cause):
    assert cause in refusal(unpan.AudioError, unpan.separate, audio, RATE, PANS)


@pytest.mark.parametrize(
    ("value", "word"), [(np.nan, "NaN"), (-np.inf, "infinity"), (1e20, "limit")]
)
@pytest.mark.parametrize("sample", [0, 12_345, 19_999])
@pytest.mark.parametrize("options", [{"threads": 1}, {"threads": 3}, {"backend": "numpy"}])
def test_a_bad_sample_is_placed(value, word, sample, options):
    audio = np.zeros((20_000, 2))
    audio[sample, 1] = value
    message = refusal(unpan.AudioError, unpan.separate, audio, RATE, PANS, **options)
    assert word in message
    assert f"sample {sample} of the right channel" in message


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"sources": [0, 1.5]}, "from -1 (left) to 1"),
        ({"sources": [0, float("nan")]}, "not a pan"),
        ({"sources": ["L101"]}, "not a pan"),
        ({"sources": ["L60", -0.6]}, "share the position L60"),
        ({"sources": [Source(-1, 2), Source(-1, 5)]}, "share the position L100"),
        ({"sources": [Source(0, 2), Source(0, 5)], "method": "d-redress-cancel"}, "one pan"),
        ({"method": unpan.Redress}, "write Redress()"),
        ({"sources": []}, "from 1 to 16"),
        ({"sources": np.linspace(-1, 1, 17)}, "from 1 to 16"),
        ({"sources": "C"}, "list of pans"),
        ({"sources": 0.5}, "list of pans"),
        ({"sources": 0}, "from 1 to 16"),
        ({"sources": [0], "method": "adress", "mask": "wiener"}, "at least two"),
        ({"max_delay": 3}, "finding sources"),
        ({"rate": 100}, "8000 to 192000"),
        ({"method": "magic"}, "'pairwise', 'learned'"),
        ({"mask": "soft"}, "'wiener'"),
        ({"resynthesis": "phase"}, "'griffin-lim'"),
        ({"backend": "gpu"}, "'numpy'"),
        ({"window": "square"}, "'hann'"),
        ({"fft_size": 1000}, "512 or 1024"),
        ({"fft_size": 2**30}, "16 to 65536"),
        ({"hop": 0}, "hop"),
        ({"hop": 513}, "from 2 to 512"),
        ({"hop": 512, "window": "hann"}, "cannot reconstruct"),
        ({"hop": 512, "window": "hann", "backend": "numpy"}, "cannot reconstruct"),
        ({"threads": 0}, "threads"),
    ],
)
def test_bad_settings(options, cause):
    arguments = {"rate": RATE, "sources": PANS, **options}
    assert cause in refusal(unpan.SettingsError, unpan.separate, AUDIO, **arguments)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: unpan.Adress(steps=0), "steps"),
        (lambda: unpan.Redress(steps=10**9), "1 to 10000"),
        (lambda: unpan.Redress(iterations=2.5), "whole number"),
        (lambda: unpan.Redress(solver="exact"), "'table'"),
        (lambda: unpan.DRedressCancel(cancel="all"), "'median'"),
        (lambda: unpan.Sigmoid(span=-1), "span"),
        (lambda: unpan.WienerMask(0), "exponent"),
        (lambda: unpan.DivergenceMask("l2"), "'kl'"),
        (lambda: Source(0, float("inf")), "delay"),
        (lambda: Source.from_gains(0, 0), "no position"),
        (lambda: unpan.extract(AUDIO, RATE, 0, band=(900, 100)), "band"),
        (lambda: unpan.extract(AUDIO, RATE, 0, band=(5000, 9000)), "under 4000"),
        (lambda: unpan.extract(AUDIO, RATE, 0, method="adress"), "'pairwise'"),
        (lambda: unpan.adjust(AUDIO, RATE, 0, float("nan")), "gain_db"),
        (lambda: unpan.istft(random_spectra(3, 33), length=1000), "length"),
        (lambda: unpan.istft(random_spectra(33, 7)), "swapaxes"),
        (lambda: unpan.mix(noise(3, 10), PANS), "(2, samples)"),
        (lambda: unpan.mix([[0.0, np.nan]], [0]), "sample 1 of signal 0"),
        (lambda: unpan.separate_spectra(noise(2, 3, 9), PANS), "complex"),
        (lambda: unpan.separate_spectra(random_spectra(3, 1), PANS), "bins"),
        (lambda: unpan.separate_spectra(random_spectra(3, 9) * np.nan, PANS), "frame 0, bin 0"),
        (lambda: kernels.invert_nulls(np.zeros((4, 0))), "columns"),
        (lambda: kernels.trajectories([Source(0, 1)]), "delayed"),
        (lambda: kernels.redress_update(np.ones((4, 5)), np.ones((2, 7))), "same steps"),
        (lambda: masks.wiener([[1, -1]]), "-1 at (0, 1)"),
        (lambda: masks.wiener(random_spectra(2, 2)), "numpy.abs"),
    ],
)
def test_bad_arguments_elsewhere(call, cause):
    assert cause in refusal(unpan.UnpanError, call)


def test_resynthesis_refuses_a_long_recording_at_once():
    hour = np.zeros((3600 * 44100, 2), np.float32)  # never touched, so never in memory
    message = refusal(unpan.AudioError, unpan.separate, hour, 44100, resynthesis="griffin-lim")
    assert "at most" in message


@pytest.mark.parametrize("shape", [(), (0,), (5,), (5, 3), (3, 5, 7), (2, 0, 0), (2, 2, 2, 2)])
def test_the_bindings_check_shapes_themselves(shape):
    real, spectra = np.zeros(shape, np.float32), np.zeros(shape, np.complex64)
    framing, options = _core.Framing(16, 8, "sine"), _core.Options()
    separator = _core.Separator(
        options, [_core.Source(pan, 0, [], 0, []) for pan in (0, 1)], RATE, 9
    )
    stems = np.zeros((2, 100, 2), np.float32)
    for call in [
        lambda: framing.stft(real),
        lambda: framing.istft(spectra),
        lambda: separator.separate_spectra(spectra),
        lambda: separator.render(framing, real, 0, 5, stems, 0),
        lambda: separator.render(framing, AUDIO, 0, 5, real, 0),
        lambda: separator.render(framing, AUDIO, 0, 101, stems, 0),
        lambda: separator.render(_core.Framing(32, 8, "sine"), AUDIO, 0, 5, stems, 0),
        lambda: unpan.Stream(RATE, [0])._native.process(real),
        lambda: _core.Alignment(1.5, False).corrected(real, 0, 5),
        lambda: _core.SceneFinder(RATE, _core.SceneRequest()).add(real),
        lambda: _core.azimuth_plane(spectra[..., None, None, None, None], 3),
        lambda: _core.invert_nulls(np.zeros((*shape, 0), np.float32)),
        lambda: _core.redress_update(real, np.zeros((2, 4), np.float32), 1),
    ]:
        with pytest.raises(ValueError, match=r"shape|outside|columns|fft_size"):
            call()


@pytest.mark.parametrize("kind", ["<i2", ">i2", "<i4", "<f2", ">f4", "<f8"])
def test_any_type_and_strides_are_accepted(kind):
    scale = 2 ** (8 * int(kind[-1]) - 1) if "i" in kind else 1
    plain = (np.round(AUDIO * 16) / 128).astype(np.float32)
    strided = np.zeros((2, 200), kind).T[::-2]
    strided[:] = plain * scale
    expected = unpan.separate(plain, RATE, PANS).stems
    assert np.array_equal(unpan.separate(strided, RATE, PANS).stems, expected)


@pytest.mark.parametrize(
    ("text", "pan"),
    [("L60", -0.6), ("r25", 0.25), ("C", 0), ("center", 0), (" Left", -1), ("-0.6", -0.6)],
)
def test_pans_as_people_type_them(text, pan):
    assert Source(text).pan == pan


def test_each_signal_of_a_mix_has_its_own_full_scale():
    signals = [np.int16([2**14]), np.int32([2**29]), np.float64([0.125])]
    assert unpan.mix(signals, [-1, -1, 1]).tolist() == [[0.75, 0.125]]


def test_a_side_with_a_fraction_is_a_slip():
    assert "not a pan" in refusal(unpan.SettingsError, Source, "L0.6")
    assert [Source(text).pan for text in ("L0", "L0.0", "R10.5")] == [0, 0, 0.105]


def test_the_layout_may_be_given_as_a_numpy_boolean():
    assert unpan.separate(AUDIO.T, RATE, PANS, channels_first=np.True_).stems.shape == (2, 2, 100)


def test_evaluate_names_what_it_was_given_in_place_of_stems():
    result = unpan.separate(AUDIO, RATE, [-0.5, 0, 0.5])
    assert ".stems" in refusal(unpan.AudioError, unpan.evaluate, result.stems, result, RATE)
    assert "transpose" in refusal(unpan.AudioError, unpan.evaluate, *[result.mono.T] * 2, RATE)
