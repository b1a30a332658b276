"""`unpan.split` on arrays and as a stream. A small random network serves where any would."""

import pickle
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import unpan
from unpan._base.mixing import place
from unpan._demo import piece
from unpan._evaluation.metrics import sdr
from unpan._separation.split import SplitRecipe
from unpan._weights.split import Axis, Layer, Shape, Stage, Weights
from unpan.reference import split_alignment, split_grid, stft

SMALL = Path(__file__).parent / "fixtures/split-v1.weights"
FIVE_KINDS = SMALL.with_name("split-v2.weights")
KINDS = ("vocals", "drums", "bass", "other")
RATE = piece.RATE
each_version = pytest.mark.parametrize("weights", [SMALL, FIVE_KINDS], ids=["v1", "v2"])


def noise(length, seed=0):
    """Its level and its balance keep changing, so that every frame's filters differ."""
    rng = np.random.default_rng(seed)
    swell = np.abs(np.sin(np.arange(length)[:, None] / [700, 1100]))
    return (0.1 * swell * (rng.normal(size=(length, 2)) + rng.normal(size=(length, 1)))).astype(
        "f4"
    )


@pytest.fixture(scope="module")
def parts():
    """Vocals, drums, bass, chords and a lead, in mono."""
    chords, drums, bass, lead = piece.compose()[:, : 5 * RATE]
    return piece.sing()[: 5 * RATE], drums, bass, chords, lead


@pytest.fixture(scope="module")
def truth(parts):
    pans = ("C", "C", "C", "L60")
    return np.stack([place(x, unpan.Source(pan)) for x, pan in zip(parts, pans, strict=False)])


@pytest.fixture(scope="module")
def scores(truth):
    return sdr(truth, unpan.split(truth.sum(0), RATE).stems)


def resample(x, rate):
    length = x.shape[-2]
    return np.fft.irfft(np.fft.rfft(x, axis=-2), length * rate // RATE, axis=-2).astype("f4")


def test_it_parts_what_shares_the_centre(scores):
    """New weights must be seen to change these. A quarter of the mix for each scores about 1."""
    assert scores == pytest.approx([15.6, 6.3, 7.3, 18.7], abs=0.3)


@pytest.mark.parametrize("rate", [22050, 32000, 43000, 48000, 96000])
def test_other_rates_lose_under_a_decibel(truth, scores, rate):
    truth = resample(truth, rate)
    assert (sdr(truth, unpan.split(truth.sum(0), rate).stems) > scores - 1).all()


def test_a_song_with_no_singer_has_next_to_no_vocals(truth):
    backing = truth[1:].sum(0)
    assert (unpan.split(backing, RATE)["vocals"] ** 2).sum() < 10**-1.5 * (backing**2).sum()


def test_mono_is_split_as_if_at_the_centre(truth):
    mono = truth[:, : 3 * RATE].sum(-1)
    stems = unpan.split(mono.sum(0), RATE).stems
    assert stems.shape == mono.shape
    assert_allclose(stems.sum(0), mono.sum(0), atol=1e-5)
    assert sdr(mono[..., None], stems[..., None]).mean() > 3.5
    stereo = unpan.split(np.stack([mono.sum(0)] * 2), RATE, channels_first=True).stems
    assert_allclose(stereo, np.stack([stems] * 2, 1), atol=1e-5)


@pytest.mark.parametrize(
    ("rate", "weights"),
    [(8000, None), (11025, None), (44100, None), (48000, None), (44100, SMALL), (96000, SMALL)]
    + [(rate, FIVE_KINDS) for rate in (8000, 11035, 22050, 44100, 96000)],
)
def test_the_core_equals_numpy(rate, weights):
    audio = noise(4 * rate if rate < 10000 else rate // 2)
    native, twin = (
        unpan.split(audio, rate, ["bass", "vocals"], weights=weights, backend=backend).stems
        for backend in ("native", "numpy")
    )
    assert_allclose(native, twin, atol=1e-4)


def with_fault(audio, sign, lag):
    return np.stack([audio[..., 0], sign * np.roll(audio[..., 1], lag, -1)], -1)


@pytest.mark.parametrize("count", [2, 3, 6, 8])
def test_the_core_equals_numpy_for_any_number_of_kinds(tmp_path, count):
    layers = Layer(Axis.FREQUENCY), Layer(Axis.TIME), Layer(Axis.FREQUENCY)
    shape = Shape(tuple("abcdefgh"[:count]), (Stage(8, 32, layers), Stage(24, 32, layers)))
    rng = np.random.default_rng(count)
    arrays = {name: rng.normal(0, 0.1, size) for name, size in shape.arrays().items()}
    (weights := tmp_path / "own.weights").write_bytes(Weights(shape, arrays, 0).encode())
    core, twin = (
        unpan.split(noise(20_000), RATE, weights=weights, backend=backend).stems
        for backend in ("native", "numpy")
    )
    assert_allclose(core, twin, atol=1e-4)


@pytest.mark.parametrize(("rate", "sign", "lag"), [(44100, 1, 5), (48000, -1, -12), (8000, -1, 0)])
def test_the_core_equals_numpy_with_a_faulty_channel(rate, sign, lag):
    audio = with_fault(noise(rate), sign, lag)
    native, twin = (
        unpan.split(audio, rate, weights=FIVE_KINDS, backend=backend).stems
        for backend in ("native", "numpy")
    )
    assert_allclose(native, twin, atol=1e-4)
    assert_allclose(native.sum(0), audio, atol=1e-5)


@pytest.mark.parametrize(("sign", "lag"), [(1, 0), (-1, 0), (1, 5), (-1, -20)])
def test_a_faulty_channel_is_found_and_changes_little(truth, sign, lag):
    sound = truth.sum(0)[: 2 * RATE]
    audio = with_fault(sound, sign, lag)
    spectra = split_grid.to_grid(stft.stft(audio.T, *split_grid.framing(RATE)), RATE)
    signs, lags = split_alignment.alignment(*spectra)
    assert (set(signs[2:]), set(lags[2:])) == ({sign}, {lag})
    stems = unpan.split(audio, RATE, weights=FIVE_KINDS).stems
    expected = with_fault(unpan.split(sound, RATE, weights=FIVE_KINDS).stems, sign, lag)
    assert sdr(expected, stems).min() > 20


def test_unrelated_channels_are_not_aligned():
    audio = np.random.default_rng(0).normal(size=(2, 5 * RATE)).astype("f4")
    spectra = split_grid.to_grid(stft.stft(audio, *split_grid.framing(RATE)), RATE)
    signs, lags = split_alignment.alignment(*spectra)
    assert (set(signs), set(lags)) == ({1}, {0})


@pytest.mark.parametrize("pan", ["C", "L100", "R40"])
def test_a_lone_position_keeps_its_stems_there(pan):
    audio = place(noise(8000)[:, 0], unpan.Source(pan))
    stems = unpan.split(audio, 8000, weights=FIVE_KINDS).stems
    left, right = place(np.ones(1, "f4"), unpan.Source(pan))[0]
    assert_allclose(stems[..., 0] * right, stems[..., 1] * left, atol=1e-4)


@each_version
@pytest.mark.parametrize("rate", [8000, 44100, 192000])
@pytest.mark.parametrize("length", [0, 1, 5000])
def test_the_stems_sum_to_the_input_over_the_whole_band(weights, rate, length):
    stems = unpan.split(noise(length), rate, weights=weights).stems
    assert stems.shape == (4 if weights == SMALL else 5, length, 2)
    assert_allclose(stems.sum(0), noise(length), atol=1e-5)


@pytest.mark.parametrize("weights", [None, FIVE_KINDS])
@pytest.mark.parametrize("level", [1e-7, 1e-2, 1e12])
def test_the_level_changes_nothing(weights, level):
    audio = noise(20000) + np.float32(0.3)
    stems = unpan.split(audio, 192000, weights=weights).stems
    assert_allclose(
        unpan.split(audio * level, 192000, weights=weights).stems / level, stems, atol=1e-3
    )


@pytest.mark.parametrize("weights", [None, FIVE_KINDS])
@pytest.mark.filterwarnings("ignore:.*left whole")
def test_silence_gives_silence_also_after_sound(weights):
    assert not unpan.split(np.zeros((4000, 2)), 8000, by_position=True, weights=weights).stems.any()
    stems = unpan.split(np.pad(noise(4000), ((0, 20000), (0, 0))), 8000, weights=weights).stems
    assert stems[:, :4000].any()
    assert not stems[:, 6000:].any()


def test_the_kinds_are_those_that_the_weights_name():
    every = unpan.split(noise(4000), 8000, weights=FIVE_KINDS)
    some = unpan.split(noise(4000), 8000, "guitar", weights=FIVE_KINDS)
    assert every.names == ("vocals", "drums", "bass", "guitar", "other")
    assert every.names == unpan.Stream.split(8000, weights=FIVE_KINDS).names
    assert_array_equal(some["guitar"], every["guitar"])
    assert_allclose(some["backing"], noise(4000) - every["guitar"], atol=1e-5)
    with pytest.raises(unpan.SettingsError, match="vocals, drums, bass, guitar, other"):
        unpan.split(noise(100), 8000, "piano", weights=FIVE_KINDS)


def test_what_is_not_asked_for_is_one_stem():
    every = unpan.split(noise(4000), 8000, weights=SMALL)
    some = unpan.split(noise(4000), 8000, ("bass", "vocals", "bass"), weights=SMALL)
    assert (every.names, some.names) == (KINDS, ("bass", "vocals", "backing"))
    assert_array_equal(some["vocals"], every["vocals"])
    assert_allclose(some["backing"], every["drums"] + every["other"], atol=1e-6)
    assert_allclose(every.remix({"vocals": -np.inf}), noise(4000) - every["vocals"], atol=1e-6)


@pytest.mark.parametrize("weights", [None, SMALL, FIVE_KINDS])
def test_threads_and_streams_give_the_same_to_the_bit(weights):
    audio = noise(150000)
    audio[70000:, 1] *= -1
    whole = unpan.split(audio, 8000, weights=weights, threads=1).stems
    assert_array_equal(unpan.split(audio, 8000, weights=weights, threads=3).stems, whole)
    stream = unpan.Stream.split(8000, weights=weights)
    stream.process(noise(3000, seed=1))
    stream.reset()
    blocks = np.split(audio, [0, 1, 129, 5000, 5372, 30000])
    late = np.concatenate([*map(stream.process, blocks), stream.flush()], axis=1)
    assert not late[:, : stream.latency].any()
    assert_array_equal(late[:, stream.latency :], whole)


def test_a_stream_takes_mono_and_has_no_sources():
    audio, stream = noise(3000)[:, 0], unpan.Stream.split(8000, "vocals", weights=SMALL)
    late = np.concatenate([stream.process(audio), stream.flush()], axis=1)
    whole = unpan.split(audio, 8000, "vocals", weights=SMALL)
    assert_array_equal(late[:, stream.latency :], whole.stems)
    assert (stream.names, stream.sources) == (whole.names, [])
    with pytest.raises(unpan.SettingsError, match="no sources to move"):
        stream.set_sources([0, 1])
    with pytest.raises(unpan.AudioError, match="NaN"):
        stream.process([0.0, np.nan])


@pytest.mark.parametrize("rate", [8000, 11036, 22050, 44100, 44111, 48000, 176411, 192000])
def test_the_latency_is_under_four_tenths_of_a_second(rate):
    assert unpan.Stream.split(rate).latency < 0.4 * rate


def test_by_position_parts_two_instruments_of_one_kind(parts, truth):
    right = place(np.roll(parts[3], RATE // 3), unpan.Source("R45"))
    audio = truth.sum(0) + right
    result = unpan.split(audio, RATE, by_position=True)
    assert result.names[:3] == KINDS[:3]
    assert_allclose(result.stems.sum(0), audio, atol=1e-4)
    found = {unpan.Source(name.removeprefix("other-")).pan: name for name in result.names[3:]}
    for pan, true in ((-0.6, truth[3]), (0.45, right)):
        nearest = min(found, key=lambda one: abs(one - pan))
        assert nearest == pytest.approx(pan, abs=0.06)
        assert sdr(true[None], result[found[nearest]][None]) > 3  # both together score under 0


def test_by_position_leaves_one_position_whole(parts):
    mono = sum(parts)[:RATE]
    for audio in (mono, place(mono, unpan.Source("L30"))):
        with pytest.warns(unpan.UnpanWarning, match="left whole"):
            assert unpan.split(audio, RATE, by_position=["vocals", "other"]).names == KINDS


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"kinds": "guitar"}, "no kind 'guitar': use any of vocals, drums, bass, other"),
        ({"kinds": []}, "No kind was asked for"),
        ({"kinds": 2}, "kinds must be one or more names"),
        ({"kinds": "vocals", "by_position": "other"}, "use any of vocals, backing"),
        ({"weights": 3}, "weights must be the path of a file"),
        ({"backend": "torch"}, "backend must be one of"),
    ],
)
def test_bad_settings_are_refused(options, message):
    with pytest.raises(unpan.SettingsError, match=message):
        unpan.split(noise(100), 8000, **options)


def test_a_recipe_carries_its_weights_to_a_worker(tmp_path):
    (path := tmp_path / "mine.weights").write_bytes(SMALL.read_bytes())
    recipe = SplitRecipe.of(KINDS, False, path, "native", 1)
    recipe.fit(lambda stage: [], 8000, print)
    path.unlink()
    assert pickle.loads(pickle.dumps(recipe)).network.file.data == SMALL.read_bytes()
    with pytest.raises(unpan.FileError, match="Cannot read the weights"):
        unpan.split(noise(100), 8000, weights=path)
