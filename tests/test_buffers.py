"""Work that overlaps, and memory that is used again, change no result."""

import errno
import mmap
import os
import threading

import numpy as np
import pytest
import soundfile

import unpan
from signals import RATE, noise, scene
from unpan._base import recycling
from unpan._base.threads import Background, for_blocks, side_by_side
from unpan._io import syncing
from unpan._io.decoders import buffering
from unpan._io.decoders.base import Decoder, UndecodableError

AUDIO, _ = scene([-0.5, 0.4], RATE)


def counted(blocks, *, fails=False):
    """A decoder, and the list of the samples that it was asked to start from."""
    starts = []

    def decode(first):
        starts.append(first)
        yield from ((n * len(block), block.copy()) for n, block in enumerate(blocks))
        if fails:
            raise UndecodableError

    return Decoder(RATE, 2, decode), starts


def audio_of(decoder):
    return np.concatenate([block for _, block in decoder.decode(0)])


@pytest.mark.parametrize("odd", [0.5, 0.3, 1.0, 3.0, np.nan, np.inf])
def test_a_second_reading_is_the_first_and_decodes_nothing(odd):
    blocks = np.full((3, 10, 2), -1, np.float32)
    blocks[1, 4, 1] = odd
    decoder, starts = counted(blocks)
    decoder = buffering.cached(decoder)
    for _ in range(3):
        np.testing.assert_array_equal(audio_of(decoder), blocks.reshape(-1, 2))
    assert starts == [0]


def test_what_is_too_long_or_was_read_in_part_is_decoded_again(monkeypatch):
    decoder, starts = counted(noise(3, 10, 2).astype(np.float32))
    decoder = buffering.cached(decoder)
    next(decoder.decode(0))
    monkeypatch.setattr(buffering, "CACHE_BYTES", 100)
    assert len(audio_of(decoder)) == len(audio_of(decoder)) == 30
    assert len(starts) == 3


def test_decoding_ahead_fails_in_the_same_place_and_leaves_no_thread():
    before = threading.active_count()
    decoder = buffering.decoding_ahead(counted(np.zeros((9, 10, 2)), fails=True)[0])
    positions = []
    with pytest.raises(UndecodableError):
        positions.extend(position for position, _ in decoder.decode(0))
    assert positions == list(range(0, 90, 10))
    next(blocks := decoder.decode(0))
    blocks.close()
    assert threading.active_count() == before


@pytest.mark.parametrize("threads", [1, 2])
def test_the_error_of_a_last_background_task_comes_out(threads):
    with pytest.raises(ZeroDivisionError), Background(threads) as background:
        background.start([lambda: None, lambda: 1 / 0])


@pytest.mark.parametrize("threads", [1, 2, 5])
def test_work_side_by_side_gives_its_results_in_order_or_the_first_error(threads):
    assert side_by_side(int, list("314159"), threads) == [3, 1, 4, 1, 5, 9]
    with pytest.raises(ValueError, match="'x'"):
        side_by_side(int, list("31x1y9z"), threads)


@pytest.mark.parametrize("kind", [np.float32, np.float64])
def test_a_result_outlives_the_callers_array(kind):
    audio = AUDIO.astype(kind)
    result = unpan.separate(audio, RATE, [-0.5, 0.4])
    audio[:] = 0
    assert np.array_equal(result.remix(), AUDIO.astype(np.float32))


@pytest.mark.parametrize("format", ["wav", "flac"])
def test_files_are_the_same_to_the_byte_on_any_number_of_threads(tmp_path, format):
    soundfile.write(song := tmp_path / "song.flac", np.tile(AUDIO / 8, (70, 1)), RATE)
    runs = [unpan.separate_file(song, tmp_path / f"{n}", format=format, threads=n) for n in (1, 3)]
    one, three = ([file.read_bytes() for file in run.files[:-1]] for run in runs)
    assert len(one) == 2
    assert one == three


@pytest.mark.parametrize(
    ("function", "audio", "options"),
    [
        (unpan.separate, AUDIO, {}),
        (unpan.separate, AUDIO, {"offset": 2.5, "sources": [-0.5, 0.4]}),
        (unpan.separate, AUDIO, {"method": "adress", "resynthesis": "sinusoidal"}),
        (unpan.separate, AUDIO.T, {"channels_first": True}),
        (unpan.split, AUDIO, {"by_position": True}),
        (unpan.split, AUDIO[:, 0], {}),
    ],
)
@pytest.mark.parametrize("order", "CFK")
@pytest.mark.filterwarnings("ignore:.*left whole")
def test_out_takes_the_stems(function, audio, options, order):
    expected = function(audio, RATE, **options).stems
    out = np.full_like(expected, np.nan, order=order)
    assert np.shares_memory(function(audio, RATE, out=out, **options).stems, out)
    assert np.array_equal(out, expected)


def test_out_may_hold_the_input():
    out = np.stack([AUDIO, AUDIO]).astype(np.float32)
    assert np.array_equal(
        unpan.separate(out[0], RATE, 2, out=out).stems, unpan.separate(AUDIO, RATE, 2).stems
    )


@pytest.mark.parametrize(
    "out",
    [
        [],
        np.zeros((2, RATE, 2)),
        np.zeros((3, RATE, 2), np.float32),
        np.broadcast_to(np.float32(0), (2, RATE, 2)),
    ],
)
def test_an_out_that_does_not_fit_is_refused_with_the_shape(out):
    with pytest.raises(unpan.SettingsError, match=rf"float32 array of shape \(2, {RATE}, 2\)"):
        unpan.separate(AUDIO, RATE, 2, out=out)


@pytest.mark.parametrize("length", [1_100_000, 1_100_001])  # the second misaligns every other stem
def test_stems_too_large_for_the_cache_are_those_of_a_shorter_array(length):
    audio, pans = np.resize(AUDIO, (length, 2)), [-0.5, 0, 0.4, 0.8]
    long, short = (unpan.separate(x, RATE, pans).stems for x in (audio, audio[:100_000]))
    assert np.array_equal(long[:, :90_000], short[:, :90_000])
    assert np.allclose(long.sum(axis=0), audio, atol=1e-4)


def test_a_sync_that_fails_in_the_background_fails_the_job(tmp_path, monkeypatch):
    def fail(path):
        raise OSError(errno.EIO, "Input/output error")

    monkeypatch.setattr(syncing, "_SYNC_BYTES", 1)
    monkeypatch.setattr(syncing, "sync", fail)
    with pytest.raises(unpan.FileError, match="utput error"):
        unpan.separate(AUDIO, RATE).save(tmp_path / "out")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("threads", [1, 2, 5])
@pytest.mark.parametrize("length", [0, 1, 10, 95, 1003, 9999])
def test_blocks_tile_the_range_on_the_grain(length, threads):
    blocks = []
    for_blocks(
        lambda *block: blocks.append(block), 7, 7 + length, grain=10, most=900, threads=threads
    )
    assert [n for block in sorted(blocks) for n in range(*block)] == list(range(7, 7 + length))
    assert all(first % 10 == 7 and 0 < last - first <= 900 for first, last in blocks)
    assert len(blocks) >= min(threads, length // 10)


def test_the_last_blocks_are_short_so_that_a_faster_thread_can_take_them():
    sizes = {}
    for_blocks(lambda a, b: sizes.update({a: b - a}), 0, 400, grain=1, most=400, threads=2)
    assert (sizes[0], sizes[max(sizes)] < 20) == (100, True)


@pytest.fixture
def recycled(monkeypatch):
    if not hasattr(mmap, "MADV_FREE"):
        pytest.skip("this system cannot take spare memory back")
    monkeypatch.setattr(recycling, "_LEAST_BYTES", 1)
    recycling._spare.clear()


@pytest.mark.usefixtures("recycled")
def test_stems_are_reused_only_when_nothing_views_them():
    def stems(audio):
        return unpan.separate(audio, RATE, [-0.5, 0.4]).stems

    first = stems(AUDIO)
    address, expected, view = first.ctypes.data, first.copy(), memoryview(first[1, 5:].T)
    del first
    second = stems(-AUDIO)
    np.testing.assert_array_equal(view, expected[1, 5:].T)
    assert not recycling._spare
    del view
    assert recycling._spare
    third = stems(0 * AUDIO)
    assert (third.ctypes.data, third.any()) == (address, False)
    np.testing.assert_array_equal(second, -expected)


@pytest.mark.usefixtures("recycled")
@pytest.mark.parametrize(
    ("count", "fits"), [(2**21, True), (1_600_000, True), (9, False), (2**21 + 1, False)]
)
def test_the_spare_goes_to_an_array_of_about_its_size_or_back_to_the_system(count, fits):
    recycling.empty((2**21,))
    (spare,) = recycling._spare
    assert np.shares_memory(recycling.empty((count,)), np.frombuffer(spare, np.uint8)) == fits
    assert (spare in recycling._spare) == fits


@pytest.mark.usefixtures("recycled")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_process_has_stems_of_its_own():
    stems = recycling.empty((10,))
    stems[:] = 1
    if (child := os.fork()) == 0:
        stems[:] = 2
        os._exit(0)
    os.waitpid(child, 0)
    assert (stems == 1).all()
