"""A file is read to its true end, or reported as damaged with the time, whatever it declares."""

import re
import struct
import sys

import numpy as np
import pytest
import soundfile
from numpy.testing import assert_allclose, assert_array_equal

import unpan
from recordings import RATE, edit, encode, save, song
from unpan._io.tags import id3

SONG = song(6)
# The mark before each container's size of the samples, and how that size is packed.
SIZE_FIELDS = {
    "WAV": (b"data", 4, "<I"),
    "AIFF": (b"SSND", 4, ">I"),
    "W64": (b"data", 16, "<Q"),
    "RF64": (b"ds64", 16, "<Q"),
    "CAF": (b"data", 4, ">Q"),
}


@pytest.fixture
def no_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "av", None)


def declaring(path, container, size):
    mark, offset, form = SIZE_FIELDS[container]
    save(path, SONG, format=container, subtype="PCM_24")
    return edit(path, lambda data: struct.pack_into(form, data, data.index(mark) + offset, size))


def flac_declaring(path, samples):
    return edit(save(path, SONG), lambda data: struct.pack_into(">I", data, 22, samples))


def mp3_without_header(path):
    """Loud noise first, so that the first frame is large and a guess from its size is short."""
    audio = SONG.copy()
    audio[:4000] = np.random.default_rng(0).uniform(-0.5, 0.5, (4000, 2))
    audio[RATE:-RATE] = 0
    return edit(save(path, audio), lambda data: data[data.index(data[:2], 4) :])


@pytest.mark.usefixtures("no_extra")
@pytest.mark.parametrize(
    ("container", "size"),
    [
        *(("WAV", size) for size in (0, 0xFFFF_FFFF, 0x7FFF_F000, 0x8000_0000)),
        ("AIFF", 0),
        ("AIFF", 0x7F00_0008),
        ("W64", 2**63 - 1),
        ("RF64", 0),
        ("CAF", 2**64 - 1),
    ],
)
def test_written_to_a_pipe(tmp_path, container, size):
    assert_array_equal(unpan.read(declaring(tmp_path / "piped", container, size))[0], SONG)


@pytest.mark.usefixtures("no_extra")
@pytest.mark.parametrize("container", SIZE_FIELDS)
def test_a_header_that_was_not_brought_up_to_date(tmp_path, container):
    with pytest.warns(unpan.UnpanWarning, match="more audio than its header declares"):
        audio, _ = unpan.read(declaring(tmp_path / "stale", container, 60_000))
    assert_array_equal(audio, SONG)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "trailer",
    [
        b"abcd" + struct.pack("<I", 5000) + b"\x55" * 5000,
        b"LIST" + struct.pack("<I", 9000) + b"\x55" * 5000,
        id3.encode({"title": "x" * 5000}),
        bytes(5000),
        b"\x81" * 100,
    ],
    ids=["chunk", "cut chunk", "tag", "zeros", "scrap"],
)
def test_what_follows_the_samples_is_not_sound(tmp_path, trailer):
    path = edit(save(tmp_path / "song.wav", SONG), lambda data: data + trailer)
    assert_array_equal(unpan.read(path)[0], SONG)


@pytest.mark.usefixtures("no_extra")
@pytest.mark.parametrize("declared", [0, len(SONG)])
@pytest.mark.parametrize("tagged", [False, True])
def test_flac_with_or_without_a_length(tmp_path, declared, tagged):
    path = flac_declaring(tmp_path / "song.flac", declared)
    if tagged:
        edit(path, lambda data: id3.encode({"title": "x"}) + data + b"TAG".ljust(128))
    assert_array_equal(unpan.read(path)[0], SONG)
    assert_array_equal(unpan.read(path, start=5)[0], SONG[5 * RATE :])


def test_flac_that_declares_too_little(tmp_path, monkeypatch):
    path = flac_declaring(tmp_path / "song.flac", len(SONG) - 100)
    with monkeypatch.context() as patch:
        patch.setitem(sys.modules, "av", None)
        with pytest.raises(unpan.MissingExtraError, match=r"wrongly declares.*'formats'"):
            unpan.read(path)
    pytest.importorskip("av")
    assert_array_equal(unpan.read(path)[0], SONG)


@pytest.mark.usefixtures("no_extra")
def test_vbr_mp3_without_a_header(tmp_path, capfd):
    path = mp3_without_header(tmp_path / "song.mp3")
    assert soundfile.info(path).frames < 0.7 * len(SONG)
    audio, _ = unpan.read(path)
    # Without the header nothing tells of the 1105 samples by which the codec is late.
    assert_allclose(audio[1105:][5 * RATE + 2000 : len(SONG) - 2000], SONG[-14000:-2000], atol=0.1)
    assert capfd.readouterr().err == ""


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", ["song.mp3", "song.ogg"])
def test_files_joined_end_to_end(tmp_path, name):
    if name == "song.ogg":
        pytest.importorskip("av")
    second = save(tmp_path / name, SONG, tags={"title": "second"}).read_bytes()
    path = edit(save(tmp_path / name, SONG, tags={"title": "first"}), lambda data: data + second)
    assert 0 <= len(unpan.read(path)[0]) - 2 * len(SONG) < RATE / 2


def test_a_change_of_rate_is_reported(tmp_path):
    second = save(tmp_path / "second.mp3", rate=32_000).read_bytes()
    with pytest.raises(unpan.FileError, match=r"changes its rate .* at 0:06"):
        unpan.read(edit(save(tmp_path / "song.mp3", SONG), lambda data: data + second))


def test_a_hole_in_an_mp3_is_reported(tmp_path):
    path = mp3_without_header(tmp_path / "song.mp3")
    edit(path, lambda data: data[:-3000] + bytes(500) + data[-3000:])
    with pytest.warns(unpan.UnpanWarning, match="not audio at 0:05"):
        assert len(unpan.read(path)[0]) > 5.9 * RATE


@pytest.mark.parametrize(
    "name", ["flac", "piped.flac", "wav", "w64", "rf64", "aiff", "caf", "ogg", "mp3", "mka", "wv"]
)
def test_cut_short(tmp_path, name):
    path = tmp_path / f"song.{name}"
    if name in ("mka", "wv"):
        encode(path, *{"mka": ("matroska", "flac"), "wv": ("wv", "wavpack")}[name], SONG, RATE)
    elif name == "piped.flac":
        flac_declaring(path, 0)
    else:
        save(path, SONG)
    edit(path, lambda data: data[: len(data) * 3 // 4])
    with pytest.raises(unpan.FileError, match=r"is damaged.* ends at 0:0[34]") as caught:
        unpan.read(path)
    duration = re.search(r"--duration (\S+)", str(caught.value))[1]
    salvaged, _ = unpan.read(path, duration=duration)
    assert len(salvaged) > 3 * RATE
    if name not in ("ogg", "mp3"):
        assert_array_equal(salvaged, SONG[: len(salvaged)])


@pytest.mark.parametrize("name", ["song.flac", "song.ogg"])
def test_damage_in_the_middle(tmp_path, name):
    path = save(tmp_path / name, SONG)
    edit(path, lambda data: struct.pack_into("50s", data, len(data) // 2, b""))
    with pytest.raises(unpan.FileError, match=r"is damaged.* at 0:0[12]"):
        unpan.read(path)
    with pytest.raises(unpan.FileError, match="is damaged"):
        unpan.read(path, duration=4)


def test_real_files(shared):
    awkward = shared / "files" / "awkward"
    clean = unpan.read(awkward / "clean.flac")[0]
    assert_array_equal(unpan.read(awkward / "length-unknown.flac")[0], clean)
    assert 0 <= len(unpan.read(awkward / "vbr-without-header.mp3")[0]) - len(clean) < 2400
    with pytest.raises(unpan.FileError, match=r"damaged.* at 0:01\.149"):
        unpan.read(awkward / "cut-short.flac")


@pytest.mark.usefixtures("no_extra")
@pytest.mark.parametrize(("first", "last"), [(0, 10), (5, 10), (5, None), (3, 4)])
def test_flac_trimmed_between_frames(tmp_path, first, last):
    def trim(data):
        kind = data[data.index(b"\xff\xf8") :][:3]
        starts = [match.start() for match in re.finditer(re.escape(kind), data)]
        return data[: starts[0]] + data[starts[first] : last and starts[last]]

    path = edit(save(tmp_path / "trimmed.flac", SONG), trim)
    kept = SONG[4096 * first : last and 4096 * last]
    with pytest.warns(unpan.UnpanWarning, match="as if trimmed"):
        whole, late = (unpan.read(path, start=start)[0] for start in (0, 0.125))
    assert_array_equal(whole, kept)
    assert_array_equal(late, kept[RATE // 8 :])


def test_a_hole_in_matroska_is_named_and_the_rest_stays_in_time(tmp_path):
    def damage(data):
        data[len(data) // 3 : len(data) // 3 + 4096] = bytes(4096)

    audio = song(12, 48_000)
    path = edit(encode(tmp_path / "song.mka", "matroska", "libopus", audio), damage)
    with pytest.warns(unpan.UnpanWarning, match=r"no audio from 0:0\d"):
        found = unpan.read(path)[0]
    assert len(found) == pytest.approx(len(audio), abs=48)  # its times are in milliseconds
