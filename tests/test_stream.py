import copy
import threading

import numpy as np
import pytest

import unpan
from signals import MASK_NAMES, METHOD_NAMES, RATE, agreement, noise, scene, three_sources


def streamed(stream, audio, seed=0):
    rng = np.random.default_rng(seed)
    sizes = np.concatenate([[0, 1, 2, 0], rng.choice([0, 1, 2, 17, 128, 700], len(audio))])
    cuts = np.cumsum(sizes)
    blocks = np.split(audio, cuts[cuts <= len(audio)])
    stems = [stream.process(block) for block in blocks]
    assert [stem.shape[1] for stem in stems] == [len(block) for block in blocks]
    return np.concatenate([*stems, stream.flush()], axis=1)


@pytest.mark.parametrize("method", METHOD_NAMES)
@pytest.mark.parametrize("mask", [None, *MASK_NAMES])
def test_blocks_of_any_length_equal_separate(method, mask):
    sources = three_sources(method)
    audio, _ = scene(sources, 3000)
    options = {"method": method, "mask": mask}
    stream = unpan.Stream(RATE, sources, **options)
    whole = unpan.separate(audio, RATE, sources, **options).stems
    for seed in range(2):  # a flushed stream starts afresh
        assert agreement(whole, streamed(stream, audio, seed)[:, stream.latency :]) > 120


@pytest.mark.parametrize(("fft_size", "hop"), [(16, 1), (64, 21), (256, 64), (256, 256)])
@pytest.mark.parametrize("method", ["pairwise", "learned"])
def test_the_latency_is_exact_and_silent(fft_size, hop, method):
    audio = noise(700, 2)
    stream = unpan.Stream(RATE, [-0.5, 0, 1], method, fft_size=fft_size, hop=hop, window="hamming")
    stems = streamed(stream, audio)
    assert not stems[:, : stream.latency].any()
    assert agreement(audio, stems.sum(axis=0)[stream.latency :]) > 80


@pytest.mark.parametrize("method", METHOD_NAMES)
def test_an_even_load_costs_a_hop_and_changes_no_stem(method):
    sources = three_sources(method)
    audio, _ = scene(sources, 3000)
    plain, even = (unpan.Stream(RATE, sources, method, hop=200, even_load=x) for x in (False, True))
    assert even.latency == plain.latency + 200
    assert np.array_equal(streamed(even, audio)[:, 200:], streamed(plain, audio))


@pytest.mark.parametrize("rate", [8000, 11025])
def test_a_split_stream_can_have_an_even_load(rate):
    audio, stream = noise(6000, 2), unpan.Stream.split(rate, even_load=True)
    stems = streamed(stream, audio)
    assert not stems[:, : stream.latency].any()
    assert agreement(unpan.split(audio, rate).stems, stems[:, stream.latency :]) > 120


@pytest.mark.parametrize("method", METHOD_NAMES)
def test_moving_sources_makes_no_click(method):
    tone = np.sin(2 * np.pi * 100 * np.arange(12000) / RATE)
    audio = unpan.mix([tone], [-0.5])
    stream = unpan.Stream(RATE, [-0.5, 0.5], method)
    before = stream.process(audio[:6007])
    stream.set_sources([0.5, -0.5])
    stems = np.concatenate([before, stream.process(audio[6007:])], axis=1)
    # A step would show in the second difference, where the tone itself is tiny.
    bend = abs(np.diff(stems[:, stream.latency + 1000 :], 2, axis=1)).max()
    assert bend < 2 * abs(np.diff(audio, 2, axis=0)).max()
    assert abs(before[0, -500:]).max() > 0.5 > 10 * abs(stems[0, -500:]).max()
    assert abs(stems[1, -500:]).max() > 0.5
    assert [source.pan for source in stream.sources] == [0.5, -0.5]


@pytest.mark.parametrize("method", ["pairwise", "learned", "d-redress-complex"])
def test_reset_equals_a_new_stream(method):
    audio, sources = noise(2000, 2), three_sources(method)
    used = unpan.Stream(RATE, three_sources(), method)
    used.process(noise(1777, 2, seed=1))
    used.set_sources(sources)
    used.reset()
    new = unpan.Stream(RATE, sources, method)
    assert np.array_equal(streamed(used, audio), streamed(new, audio))


def test_a_refused_block_leaves_the_stream_as_it_was():
    audio, spoilt = noise(2000, 2), noise(900, 2)
    spoilt[800, 1] = np.nan
    stream = unpan.Stream(RATE, three_sources())
    first = stream.process(audio[:700])
    with pytest.raises(unpan.AudioError, match="NaN at sample 800 of the right"):
        stream.process(spoilt)
    with pytest.raises(unpan.SettingsError, match="number of sources"):
        stream.set_sources([0, 1])
    stems = np.concatenate([first, stream.process(audio[700:])], axis=1)
    assert np.array_equal(stems, unpan.Stream(RATE, three_sources()).process(audio))


def test_a_second_thread_gets_an_error():
    stream = unpan.Stream(RATE, [-1, 0, 1], unpan.Redress(solver="iterative"))
    audio, refused = noise(40_000, 2), threading.Event()

    def call():
        for _ in range(200):
            try:
                if not refused.is_set():
                    stream.process(audio)
            except unpan.StreamBusyError:
                refused.set()

    other = threading.Thread(target=call)
    other.start()
    call()
    other.join()
    assert refused.is_set()
    assert stream.process(audio[:10]).shape == (3, 10, 2)


@pytest.mark.parametrize(
    "arguments",
    [
        {"sources": None},
        {"sources": 3},
        {"sources": [0, 1], "resynthesis": "griffin-lim"},
        {"sources": [0, 1], "resynthesis": "sinusoidal"},
    ],
)
def test_what_needs_the_whole_signal_is_refused(arguments):
    with pytest.raises(unpan.SettingsError, match="needs the whole signal"):
        unpan.Stream(RATE, **arguments)


def test_channels_first():
    audio = noise(2000, 2)
    first = unpan.Stream(RATE, [0, 1], channels_first=True).process(audio.T)
    assert np.array_equal(first.swapaxes(1, 2), unpan.Stream(RATE, [0, 1]).process(audio))


def test_a_copy_would_share_its_state_and_is_refused():
    with pytest.raises(TypeError, match="make a new one"):
        copy.copy(unpan.Stream(RATE, ["L50", "R50"]))
