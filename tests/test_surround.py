"""Declared layouts are folded down by ITU-R BS.775, and channels count in WAV's order."""

import struct

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import unpan
from recordings import edit, encode, error_db, save

RATE = 48_000
H = 0.5**0.5
# FL FR FC LFE BL BR SL SR, each with a tone of its own.
TONES = np.sin(
    np.outer(np.arange(RATE // 2), [300, 500, 700, 60, 900, 1100, 1300, 1500]) * 2 * np.pi / RATE
)
EIGHT = (np.rint(TONES * 2**12) / 2**15).astype(np.float32)
SIX = EIGHT[:, :6]
GAINS = np.array([[1, 0, H, 0, H, 0, H, 0], [0, 1, H, 0, 0, H, 0, H]]).T


def check(path, audio, limit_db=-100):
    with pytest.warns(unpan.UnpanWarning, match="folded down to stereo by ITU-R BS.775"):
        folded, _ = unpan.read(path)
    assert error_db(folded, audio @ GAINS[: audio.shape[1]]) < limit_db
    for pair in ([3, 1], [5, audio.shape[1]]):
        assert (
            error_db(unpan.read(path, channels=pair)[0], audio[:, np.subtract(pair, 1)]) < limit_db
        )


def with_mask(path, audio, mask):
    save(path, audio, RATE, format="WAVEX")
    return edit(path, lambda data: struct.pack_into("<I", data, data.index(b"fmt ") + 28, mask))


def caf(path, audio, layout):
    chunk = b"chan" + struct.pack(">Q", len(layout)) + layout
    return edit(save(path, audio, RATE), lambda data: data[:52] + chunk + data[52:])


@pytest.mark.parametrize(("audio", "mask"), [(SIX, 0x3F), (SIX, 0x60F), (EIGHT, 0x63F)])
def test_wav_and_flac(tmp_path, audio, mask):
    check(with_mask(tmp_path / "song.wav", audio, mask), audio)
    check(save(tmp_path / "song.flac", audio, RATE), audio)


@pytest.mark.parametrize("codec", ["VORBIS", "OPUS"])
@pytest.mark.parametrize("order", [[0, 2, 1, 4, 5, 3], [0, 2, 1, 6, 7, 4, 5, 3]])
def test_ogg_has_an_order_of_its_own(tmp_path, codec, order):
    path = save(tmp_path / "song.ogg", EIGHT[:, order], RATE, subtype=codec)
    check(path, EIGHT[:, : len(order)], -15)


@pytest.mark.parametrize(
    ("order", "layout"),
    [
        ([0, 1, 2, 3, 4, 5], struct.pack(">HHII", 121, 6, 0, 0)),
        ([2, 0, 1, 4, 5, 3], struct.pack(">HHII", 124, 6, 0, 0)),
        ([0, 1, 2, 3, 4, 5], struct.pack(">HHII", 1, 0, 0x3F, 0)),
        ([5, 4, 3, 2, 1, 0], struct.pack(">8xI" + "I16x" * 6, 6, *range(6, 0, -1))),
    ],
    ids=["MPEG 5.1 A", "MPEG 5.1 D", "mask", "labels"],
)
def test_caf(tmp_path, order, layout):
    check(caf(tmp_path / "song.caf", SIX[:, order], layout), SIX)


@pytest.mark.parametrize(
    ("container", "codec"), [("ipod", "aac"), ("ipod", "alac"), ("matroska", "flac")]
)
def test_formats_of_the_extra(tmp_path, container, codec):
    check(encode(tmp_path / "song", container, codec, SIX, layout="5.1"), SIX, -15)


@pytest.mark.parametrize(
    ("mask", "gains"),
    [
        (0x7, [[1, 0], [0, 1], [H, H]]),
        (0xB, [[1, 0], [0, 1], [0, 0]]),
        (0x33, [[1, 0], [0, 1], [H, 0], [0, H]]),
        (0x107, [[1, 0], [0, 1], [H, H], [0.5, 0.5]]),
    ],
)
def test_smaller_layouts(tmp_path, mask, gains):
    audio = SIX[:, : len(gains)]
    with pytest.warns(unpan.UnpanWarning, match="folded down"):
        folded, _ = unpan.read(with_mask(tmp_path / "song.wav", audio, mask))
    assert_allclose(folded, audio @ gains, atol=1e-7)


def test_channels_with_no_layout_are_refused(tmp_path):
    comment = "WAVEFORMATEXTENSIBLE_CHANNEL_MASK=0x0"
    flac = save(tmp_path / "song.flac", SIX, RATE, tags={"title": "x" * (len(comment) - 6)})
    edit(flac, lambda data: data.replace(b"title=" + b"x" * (len(comment) - 6), comment.encode()))
    for path in (
        flac,
        save(tmp_path / "plain.wav", SIX, RATE),
        save(tmp_path / "plain.aiff", SIX, RATE),
        with_mask(tmp_path / "none.wav", SIX, 0),
        with_mask(tmp_path / "too few.wav", SIX, 3),
        caf(tmp_path / "discrete.caf", SIX, struct.pack(">HHII", 147, 6, 0, 0)),
    ):
        with pytest.raises(unpan.AudioError, match=r"6 channels, and does not say.*--channels"):
            unpan.read(path)
        assert_array_equal(unpan.read(path, channels=(2, 3))[0], SIX[:, 1:3])
