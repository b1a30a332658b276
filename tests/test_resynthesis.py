import pickle

import numpy as np
import pytest

import unpan
from unpan import GriffinLim, Sinusoidal
from unpan._analysis.scene import Scene
from unpan._separation.framing import Framing
from unpan._separation.resynthesised import ResynthesisRenderer
from unpan._separation.settings import Settings

RATE = 44_100
DEFAULT = Framing(4096, 2048, "sine")
PAPER = Framing(4096, 1024, "hann")
SMALL = Framing(256, 64, "hann")


def with_distances(resynthesis, spectrum, framing, length):
    return resynthesis._resynthesise(spectrum, framing, RATE, length, "numpy", lambda done: None)


def resynthesise(resynthesis, signal, framing=DEFAULT):
    spectrum = framing.stft(np.float32(signal)[None], "numpy")[0]
    return with_distances(resynthesis, spectrum, framing, len(signal))[0]


def tone(hertz, seconds=2.0, amplitude=0.5):
    return amplitude * np.cos(2 * np.pi * hertz * np.arange(round(seconds * RATE)) / RATE + 1)


def sdr(true, estimate):
    return 10 * np.log10(np.sum(true**2) / np.sum((true - estimate) ** 2))


def pitch_and_level(signal):
    """In Hz and in dB at every sample, from the analytic signal."""
    analytic = np.fft.ifft(2 * np.fft.rfft(signal), len(signal))
    hertz = np.gradient(np.unwrap(np.angle(analytic))) * RATE / (2 * np.pi)
    return hertz, 20 * np.log10(abs(analytic))


def noise_mix(length=4000):
    signals = np.random.default_rng(0).normal(size=(3, length))
    return unpan.mix(signals, [-0.6, 0, 0.6])


def separate(audio, resynthesis, **options):
    options = {"method": "adress", "fft_size": 256, "hop": 64, "window": "hann"} | options
    return unpan.separate(audio, RATE, [-0.6, 0, 0.6], resynthesis=resynthesis, **options)


@pytest.mark.parametrize("backend", ["native", "numpy"])
@pytest.mark.parametrize("start", ["mixture", "random"])
@pytest.mark.parametrize(("window", "hop"), [("hann", 64), ("sine", 128), ("hamming", 100)])
def test_griffin_lims_distance_never_rises(start, window, hop, backend):
    griffin_lim = GriffinLim(iterations=30, start=start)
    result = separate(noise_mix(), griffin_lim, window=window, hop=hop, backend=backend)
    assert result.distances.shape == (3, 30)
    assert (np.diff(result.distances) < 0).all()


def test_the_distance_is_eq_5_for_the_signal_that_is_returned():
    rng = np.random.default_rng(1)
    spectrum = SMALL.stft(rng.normal(size=(1, 2000)).astype(np.float32), "numpy")[0]
    spectrum *= rng.random(spectrum.shape) < 0.5
    given = spectrum.copy()
    signal, distances = with_distances(GriffinLim(iterations=4), spectrum, SMALL, 2000)
    error = abs(SMALL.stft(signal[None], "numpy")[0]) - abs(given)
    both_sides = np.hstack([error, error[:, -2:0:-1]])
    assert distances[-1] == pytest.approx(np.sum(both_sides**2), rel=1e-5)
    assert np.array_equal(spectrum, given)


def test_one_iteration_from_the_mixture_is_the_plain_inverse():
    plain, once = (separate(noise_mix(), how) for how in ("mixture", GriffinLim(iterations=1)))
    assert plain.distances is None
    np.testing.assert_allclose(once.stems, plain.stems, atol=1e-5)


def test_random_phases_follow_the_seed():
    first, again, other = (
        separate(noise_mix(), GriffinLim(iterations=2, start="random", seed=seed)).stems
        for seed in (5, 5, 6)
    )
    assert np.array_equal(first, again)
    assert sdr(first, other) < 0


@pytest.mark.parametrize("framing", [DEFAULT, PAPER, Framing(2048, 700, "hamming")])
def test_steady_partials_come_back_in_phase(framing):
    chord = tone(110) + tone(441.3, amplitude=0.2) + tone(9000.7, amplitude=0.05)
    inner = slice(8192, -8192)
    assert sdr(chord[inner], resynthesise(Sinusoidal(), chord, framing)[inner]) > 35


@pytest.mark.parametrize("framing", [DEFAULT, PAPER])
@pytest.mark.parametrize("centre", [220, 440])
def test_a_vibrato_tone_keeps_its_pitch_and_level(framing, centre):
    cents = 50 * np.sin(2 * np.pi * 5 * np.arange(2 * RATE) / RATE)
    true = centre * 2 ** (cents / 1200)
    played = resynthesise(Sinusoidal(), 0.5 * np.cos(2 * np.pi * np.cumsum(true) / RATE), framing)
    inner = slice(RATE // 2, -RATE // 2)
    hertz, level = (curve[inner] for curve in pitch_and_level(played))
    off = 1200 * np.log2(hertz / true[inner])
    assert abs(off.mean()) < 1
    # A steady tone at the centre would be 35 cents off. The frame smooths the swing a little.
    assert off.std() < 12
    assert abs(level - 20 * np.log10(0.5)).max() < 0.3


def test_short_speckles_go_and_the_note_stays():
    rng = np.random.default_rng(2)
    note = tone(330, seconds=3)
    speckled = note + 1e-3 * rng.normal(size=len(note))
    for start, hertz in zip(range(10_000, 120_000, 11_000), rng.uniform(1e3, 8e3, 10), strict=True):
        speckled[start : start + 2205] += np.hanning(2205) * tone(hertz, seconds=0.05)
    inner = slice(8192, -8192)
    cleaned, kept = (resynthesise(Sinusoidal(min_frames=n), speckled)[inner] for n in (6, 1))
    assert sdr(note[inner], kept) < 15
    assert sdr(note[inner], cleaned) > 35


@pytest.mark.parametrize(("frames", "sounds"), [(5, False), (6, True)])
def test_six_frames_make_a_track(frames, sounds):
    spectrum = np.zeros((20, SMALL.bins), np.complex64)
    spectrum[7 : 7 + frames, 40] = 1
    signal, distances = with_distances(Sinusoidal(), spectrum, SMALL, 1000)
    assert signal.any() == sounds
    assert distances is None


@pytest.mark.parametrize("options", [{"max_peaks": 1}, {"floor_db": -15}])
def test_weak_partials_can_be_left_out(options):
    inner = slice(8192, -8192)
    played = resynthesise(Sinusoidal(**options), tone(300) + tone(2000, amplitude=0.05))
    assert sdr(tone(300)[inner], played[inner]) > 35


def test_a_glide_past_the_limit_breaks_the_track():
    octave_a_second = 0.5 * np.cos(
        2 * np.pi * np.cumsum(880 * 2 ** (np.arange(RATE) / RATE)) / RATE
    )
    assert resynthesise(Sinusoidal(max_glide=20), octave_a_second, PAPER).std() > 0.3
    assert resynthesise(Sinusoidal(max_glide=5), octave_a_second, PAPER).std() < 0.01


def test_sinusoidal_stems_keep_their_place():
    signals = np.stack([tone(220), tone(523), tone(1250)])
    sources = [unpan.Source(-0.6), unpan.Source(0, 3), unpan.Source(0.6, -1.5)]
    result = unpan.separate(unpan.mix(signals, sources), RATE, sources, resynthesis="sinusoidal")
    for stem, signal, source in zip(result.stems, signals, sources, strict=True):
        assert sdr(unpan.mix([signal], [source])[8192:-8192], stem[8192:-8192]) > 30


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("resynthesis", [GriffinLim(iterations=3), Sinusoidal(min_frames=1)])
class TestBoth:
    @pytest.mark.parametrize("length", [0, 1, 2, 300])
    @pytest.mark.parametrize(("window", "hop"), [("hann", 64), ("hamming", 256)])
    def test_any_length_works(self, resynthesis, length, window, hop):
        stems = separate(noise_mix(length), resynthesis, window=window, hop=hop).stems
        assert stems.shape == (3, length, 2)
        assert np.isfinite(stems).all()

    def test_silence_gives_zeros(self, resynthesis):
        assert not separate(np.zeros((2000, 2)), resynthesis).stems.any()

    @pytest.mark.parametrize("scale", [2.0**-20, 2.0**30])
    def test_level_changes_nothing_else(self, resynthesis, scale):
        stems = separate(noise_mix(), resynthesis).stems
        scaled = separate(noise_mix() * scale, resynthesis).stems
        np.testing.assert_allclose(scaled / scale, stems, atol=1e-3)

    def test_options_survive_pickling(self, resynthesis):
        assert pickle.loads(pickle.dumps(resynthesis)) == resynthesis


@pytest.mark.parametrize(
    ("kind", "option", "value"),
    [
        (GriffinLim, "iterations", 0),
        (GriffinLim, "iterations", 10**6),
        (GriffinLim, "start", "zero"),
        (GriffinLim, "seed", -1),
        (Sinusoidal, "min_frames", 2.5),
        (Sinusoidal, "max_peaks", 0),
        (Sinusoidal, "floor_db", 60),
        (Sinusoidal, "max_glide", float("nan")),
    ],
)
def test_bad_options_are_named(kind, option, value):
    with pytest.raises(unpan.SettingsError, match=f"{option} must be"):
        kind(**{option: value})


@pytest.mark.parametrize(("how", "reports"), [(GriffinLim(3), 6), (Sinusoidal(), 2)])
def test_progress_is_reported_in_even_steps(how, reports):
    seen = []
    renderer = ResynthesisRenderer(
        how, Settings(), RATE, Scene((unpan.Source(-0.5), unpan.Source(0.5)))
    )
    renderer.render(np.ones((5000, 2), np.float32), lambda stage, done: seen.append(done))
    assert seen == pytest.approx(np.arange(1, reports + 1) / reports)
