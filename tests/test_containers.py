"""Joined files, lost pages, timestamps and sound tracks: all the audio is there, and in time."""

import io
import re
import shutil
import struct
import sys
from functools import cache

import numpy as np
import pytest
import soundfile
from numpy.testing import assert_allclose, assert_array_equal

import systems
import unpan
from recordings import RATE, edit, encode, error_db, load, ogg_pages, run, save, song, start_command
from unpan._io.pages import checksum
from unpan._io.tags import id3

pytestmark = pytest.mark.filterwarnings("error::unpan.UnpanWarning")

FAST = 48_000
ID3_V1 = b"TAG" + b"Title".ljust(125, b"\0")
APE = b"".join(
    b"APETAGEX" + struct.pack("<4I8x", 2000, 32, 0, flags) for flags in (0xA000_0000, 0x8000_0000)
)
OGG_CODECS = ["VORBIS", "OPUS"]


@pytest.fixture
def no_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "av", None)


@cache
def many_pages(codec):
    soundfile.write(file := io.BytesIO(), song(8), RATE, codec, format="OGG")
    return file.getvalue()


def cat(path, *parts):
    path.write_bytes(b"".join(one if isinstance(one, bytes) else one.read_bytes() for one in parts))
    return path


@pytest.mark.usefixtures("no_extra")
@pytest.mark.parametrize(("code", "kind"), [(3, "<f4"), (3, "<f8"), (1, "<i2"), (1, "<i4")])
def test_w64_with_an_extensible_header(tmp_path, code, kind):
    def chunk(name, body):
        return name + bytes.fromhex("f3acd3118cd100c04f8edb8a") + struct.pack("<Q", len(body) + 24)

    width = np.dtype(kind).itemsize
    data = (song() * (1 if code == 3 else 2.0 ** (8 * width - 1))).astype(kind).tobytes()
    form = struct.pack("<HHIIHH", 0xFFFE, 2, RATE, RATE * 2 * width, 2 * width, 8 * width)
    form += struct.pack("<HHII", 22, 8 * width, 3, code) + bytes.fromhex("00001000800000aa00389b71")
    start = save(tmp_path / "plain.w64").read_bytes()[:40]
    path = cat(tmp_path / "song.w64", start, chunk(b"fmt ", form), form, chunk(b"data", data), data)
    assert_array_equal(unpan.read(path)[0], song())


def test_a_w64_file_with_broken_chunks_is_not_left_to_ffmpeg(tmp_path):
    path = edit(save(tmp_path / "song.w64"), lambda data: data.replace(b"data", bytes(4) + b"data"))
    with pytest.raises(unpan.FileError, match="begins like W64 but is damaged"):
        unpan.read(path)


def status_of_locating(path):
    """In a process of its own, since nothing interrupts a loop in a decoder."""
    with start_command("locate", path) as command:
        try:
            command.communicate(timeout=120)
        finally:
            command.kill()
    return command.returncode


def test_a_huge_chunk_in_one_of_two_joined_files_does_not_hang_ffmpeg(tmp_path):
    one = encode(
        tmp_path / "a.wav", "wav", "adpcm_yamaha", song(), RATE, options={"rf64": "always"}
    )
    whole = one.read_bytes()
    path = cat(tmp_path / "two.wav", whole, b"junk" + struct.pack("<I", 2**32 - 16), whole)
    assert status_of_locating(path) == 0
    assert len(unpan.read(path)[0]) >= 2 * len(song())


@pytest.mark.parametrize(
    "options",
    [{}, {"endian": "BIG"}, {"format": "RF64"}, {"subtype": "IMA_ADPCM"}],
    ids=["WAV", "RIFX", "RF64", "ADPCM"],
)
def test_a_tag_of_negative_size_does_not_hang_libsndfile(tmp_path, options):
    if "subtype" in options:
        pytest.importorskip("av")
    whole = save(tmp_path / "a.wav", song(), RATE, {"title": "A"}, **options)
    entry = b"qqqq" + struct.pack(">i" if "endian" in options else "<i", -8)
    path = cat(tmp_path / "b.wav", re.sub(rb"(?s)INAM....", entry, whole.read_bytes(), count=1))
    assert status_of_locating(path) == 0
    assert_allclose(unpan.read(path)[0], unpan.read(whole)[0], atol=1e-3)


def locate_with_peak_kilobytes(path):
    prelude = "import atexit; atexit.register(lambda: print(open('/proc/self/status').read()))"
    with start_command("locate", path, prelude=prelude) as command:
        out, err = command.communicate()
    return command.returncode, err, int(re.search(r"VmHWM:\s*(\d+)", out)[1])


@pytest.mark.skipif(sys.platform != "linux", reason="the peak is read from /proc")
@pytest.mark.parametrize("place", ["before", "after"])
def test_a_list_that_claims_gigabytes_is_given_no_memory(tmp_path, place):
    whole = encode(tmp_path / "a.wav", "wav", "adpcm_yamaha", song(), RATE).read_bytes()
    false = bytes(8) + struct.pack("<4sI4s4sI", b"LIST", 2**32 - 2**16, b"INFO", b"INAM", 2**30)
    at = whole.index(b"data") if place == "before" else len(whole)
    path = cat(tmp_path / "b.wav", whole[:at], false + bytes(99), whole[at:])
    status, err, peak = locate_with_peak_kilobytes(path)
    assert (status, "damaged" in err) == ((1, True) if place == "before" else (0, False))
    assert peak < 500_000


@pytest.mark.skipif(sys.platform != "linux", reason="the peak is read from /proc")
def test_a_header_that_claims_millions_of_channels_is_given_no_memory(tmp_path):
    whole = save(tmp_path / "a.caf", song(), subtype="PCM_16").read_bytes()
    path = cat(tmp_path / "b.caf", whole[:44], struct.pack(">I", 10**7), whole[48:])
    status, err, peak = locate_with_peak_kilobytes(path)
    assert (status, str(path) in err) == (1, True)
    assert peak < 500_000


def test_sound_tracks_that_begin_part_way_through_a_broadcast(tmp_path):
    one = encode(tmp_path / "a.ts", "mpegts", "mp2", np.tile(song(1, FAST), (40, 1)))
    options = {"mpegts_start_pid": "1000", "mpegts_pmt_start_pid": "4200"}
    others = encode(tmp_path / "b.ts", "mpegts", "mp2", [song(0.2, FAST)] * 16, options=options)
    data = one.read_bytes()
    middle = len(data) // 188 // 2 * 188  # FFmpeg looks for tracks at both ends
    both = cat(tmp_path / "both.ts", data[:middle], others, data[middle:])
    assert_array_equal(unpan.read(both)[0], unpan.read(one)[0])


@pytest.mark.usefixtures("no_extra")
@pytest.mark.parametrize("between", [b"", ID3_V1 + id3.encode({"title": "next"})], ids=["", "tags"])
@pytest.mark.parametrize("container", ["FLAC", "WAV", "RF64", "W64", "AIFF", "CAF", "AU"])
def test_joined_files_are_read_whole(tmp_path, container, between):
    parts = [song(), song(0.3, seed=1), song(1.5, seed=2)]
    one, two, three = (
        save(tmp_path / str(n), part, format=container, subtype=("PCM_16", "PCM_24")[n % 2])
        for n, part in enumerate(parts)
    )
    path = cat(tmp_path / "joined", one, between, two, between, three)
    whole = np.vstack(parts)
    assert_array_equal(unpan.read(path)[0], whole)
    assert_array_equal(unpan.read(path, start=0.75, duration=1)[0], whole[12_000:28_000])


@pytest.mark.parametrize(
    ("container", "codec"), [("ipod", "alac"), ("matroska", "flac"), ("wv", "wavpack")]
)
def test_joined_files_of_the_extra(tmp_path, container, codec):
    parts = [song(), song(2, seed=1)]
    files = [encode(tmp_path / str(len(part)), container, codec, part, RATE) for part in parts]
    assert_array_equal(unpan.read(cat(tmp_path / "joined", *files))[0], np.vstack(parts))


def test_a_joined_part_that_cannot_follow_is_refused_with_its_time(tmp_path):
    first, other = save(tmp_path / "a.flac"), save(tmp_path / "b.flac", rate=8000)
    with pytest.raises(unpan.FileError, match=r"changes its rate .* at 0:01 "):
        unpan.read(cat(tmp_path / "joined", first, other))
    with pytest.raises(unpan.FileError, match=r"is damaged.* at 0:01 "):
        unpan.read(cat(tmp_path / "joined", first, first.read_bytes()[:20]))
    with pytest.raises(unpan.FileError, match=r"is damaged.* at 0:00\.[2-5]"):
        unpan.read(cat(tmp_path / "joined", first.read_bytes()[: first.stat().st_size // 2], first))


@pytest.mark.usefixtures("no_extra")
@pytest.mark.parametrize("codecs", [("VORBIS", "VORBIS"), ("OPUS", "OPUS"), ("OPUS", "VORBIS")])
def test_each_link_of_a_chain_has_its_own_set_up(tmp_path, codecs):
    # Another quality has other codebooks. soundfile 0.12 offers only one.
    coarse = {} if soundfile.__version__.startswith("0.12") else {"compression_level": 0.9}
    links = [
        save(tmp_path / f"{n}.ogg", song(seed=n), subtype=codec, **(coarse if n else {}))
        for n, codec in enumerate(codecs)
    ]
    headers_only = b"".join(ogg_pages(links[0])[:2])
    audio, _ = unpan.read(cat(tmp_path / "radio.ogg", links[0], headers_only, links[1], links[0]))
    assert_array_equal(audio, np.vstack([load(links[n]) for n in (0, 1, 0)]))


def test_opus_links_made_from_different_rates(tmp_path):
    pytest.importorskip("av")
    links = [save(tmp_path / f"{rate}.ogg", rate=rate, subtype="OPUS") for rate in (RATE, FAST)]
    audio, rate = unpan.read(cat(tmp_path / "radio.ogg", *links))
    assert (len(audio), rate) == (2 * FAST, FAST)


@pytest.mark.usefixtures("no_extra")
@pytest.mark.parametrize("codec", OGG_CODECS)
@pytest.mark.parametrize("lost", [2, 4, -2])
def test_a_lost_page_is_damage_with_its_time(tmp_path, codec, lost):
    path = cat(tmp_path / "song.ogg", many_pages(codec))
    whole, pages = load(path), ogg_pages(path)
    seconds = struct.unpack_from("<q", pages[lost - 1], 6)[0] / (FAST if codec == "OPUS" else RATE)
    del pages[lost]
    with pytest.raises(unpan.FileError, match="is damaged") as caught:
        unpan.read(cat(path, *pages))
    assert float(re.search(r"at 0:([\d.]*\d)", str(caught.value))[1]) == pytest.approx(
        seconds, abs=0.02
    )
    if lost != 2:
        salvaged, _ = unpan.read(
            path, duration=re.search(r"--duration (\S+)", str(caught.value))[1]
        )
        assert_array_equal(salvaged, whole[: len(salvaged)])


@pytest.mark.parametrize("codec", OGG_CODECS)
def test_a_lost_page_shows_though_the_pages_were_numbered_anew(tmp_path, codec):
    pages = ogg_pages(cat(tmp_path / "song.ogg", many_pages(codec)))
    pages = [bytearray(page) for page in pages[:4] + pages[5:]]
    for number, page in enumerate(pages):
        page[18:22] = struct.pack("<I", number)
        page[22:26] = checksum(bytes(page))
    with pytest.warns(unpan.UnpanWarning, match=r"gap in its timestamps soon after 0:0[1-4]"):
        unpan.read(cat(tmp_path / "song.ogg", *map(bytes, pages)))


@pytest.mark.parametrize("codec", OGG_CODECS)
def test_a_broadcast_joined_midway_is_no_damage(tmp_path, codec):
    path = cat(tmp_path / "song.ogg", many_pages(codec))
    whole, pages = load(path), ogg_pages(path)
    with pytest.warns(unpan.UnpanWarning, match="lacks the start of its stream"):
        audio, _ = unpan.read(cat(path, *pages[:2], *pages[4:]))
    # In Opus that starts late, libsndfile takes the 6.5 ms of pre-skip from the end.
    endings = (whole[-RATE:], whole[-RATE - 104 : -104])
    assert min(error_db(audio[-RATE:], ending) for ending in endings) < -40


@pytest.mark.parametrize("container", ["matroska", "mov", "mp4"])
@pytest.mark.parametrize("late", [0, FAST // 2, 3 * FAST])
def test_sound_stays_in_step_with_the_picture(tmp_path, container, late):
    path = encode(tmp_path / "film", container, "alac", video_seconds=4, stamp=lambda n: n + late)
    expected = np.pad(song(rate=FAST), ((late, 0), (0, 0)))
    assert_array_equal(unpan.read(path)[0], expected)
    assert_array_equal(unpan.read(path, start=0.25)[0], expected[FAST // 4 :])


@pytest.mark.parametrize("late", [FAST // 2, 3600 * FAST])
@pytest.mark.parametrize("flags", ["faststart", "empty_moov+frag_discont", "dash+delay_moov"])
def test_sound_alone_that_was_cut_from_a_stream(tmp_path, flags, late):
    options = {"movflags": flags, "frag_duration": "300000"} if "_" in flags else {}
    path = encode(tmp_path / "cut.mp4", "mp4", "aac", stamp=lambda n: n + late, options=options)
    assert error_db(unpan.read(path)[0][1024:][:40_000], song(rate=FAST)[:40_000]) < -12


@pytest.mark.parametrize("gap", [1920, FAST])
@pytest.mark.parametrize("container", ["ipod", "matroska"])
def test_a_gap_in_the_timestamps_is_filled(tmp_path, container, gap):
    path = encode(tmp_path / "gap", container, "alac", stamp=lambda n: n + gap * (n >= 12_288))
    with pytest.warns(unpan.UnpanWarning, match=r"no audio from 0:00\.256 ") as caught:
        audio, _ = unpan.read(path)
    assert "damaged" not in str(caught[0].message)
    assert len(audio) == pytest.approx(FAST + gap, abs=48)  # Matroska counts milliseconds
    assert_array_equal(audio[-30_000:], song(rate=FAST)[-30_000:])


def test_uneven_timestamps_are_no_gap(tmp_path):
    audio = song(4, FAST)
    path = encode(
        tmp_path / "live",
        "matroska",
        "alac",
        audio,
        stamp=lambda n: n + 1500 * (n // 4096 % 7 == 3),
    )
    assert_array_equal(unpan.read(path)[0], audio)


@pytest.mark.parametrize("container", ["matroska", "mp4", "ogg"])
def test_several_sound_tracks(tmp_path, container):
    tracks = [song(), song(seed=1)]
    path = encode(
        tmp_path / "two", container, "alac" if container == "mp4" else "flac", tracks, RATE
    )
    listed = r"2 sound tracks: 1 \(.*stereo\), 2 \(.*stereo\)\. Track 1 is read.*--track N"
    with pytest.warns(unpan.UnpanWarning, match=listed):
        assert_array_equal(unpan.read(path)[0], tracks[0])
    for number, track in enumerate(tracks, 1):
        assert_array_equal(unpan.read(path, track=number)[0], track)
    with pytest.raises(unpan.AudioError, match=r"only 2 sound tracks: pick one of 1 \("):
        unpan.read(path, track=3)


def test_the_track_of_a_plain_file(tmp_path):
    path = save(tmp_path / "song.wav")
    assert_array_equal(unpan.read(path, track=1)[0], song())
    with pytest.raises(unpan.AudioError, match="only one sound track"):
        unpan.read(path, track=2)
    for track in (0, -1, 1.5, "1", True):
        with pytest.raises(unpan.SettingsError, match="from 1 up"):
            unpan.read(path, track=track)


@pytest.mark.parametrize("tags", [ID3_V1, APE + ID3_V1], ids=["ID3", "APE and ID3"])
@pytest.mark.parametrize(
    ("container", "codec"), [("wv", "wavpack"), ("adts", "aac"), ("ac3", "ac3")]
)
def test_tags_at_the_end_are_no_damage(tmp_path, container, codec, tags):
    path = encode(tmp_path / "song", container, codec)
    expected, _ = unpan.read(path)
    assert_array_equal(unpan.read(edit(path, lambda data: data + tags))[0], expected)


@pytest.mark.usefixtures("no_extra")
@pytest.mark.parametrize(
    "start", [b"", id3.encode({"title": "x"}), b"\xff\xf1", bytes(5000)], ids=len
)
def test_an_mp3_that_starts_within_a_frame(tmp_path, start, capfd):
    path = save(tmp_path / "song.mp3", song(2, FAST), FAST)
    data = path.read_bytes()
    ending = unpan.read(cat(path, data[data.index(data[:2], 4) :]))[0][-FAST // 2 :]
    for cut in range(2000, 2300, 37):
        audio, _ = unpan.read(cat(path, start, data[cut:]))
        assert_allclose(audio[-FAST // 2 :], ending, atol=1e-4)
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize(
    ("container", "codec"), [("adts", "aac"), ("ac3", "ac3"), ("mpegts", "aac")]
)
def test_other_streams_that_start_within_a_frame(tmp_path, container, codec):
    path = encode(tmp_path / "song", container, codec, song(3, FAST))
    whole, _ = unpan.read(path)
    audio, _ = unpan.read(edit(path, lambda data: data[len(data) // 4 + 5 :]))
    assert error_db(audio[-FAST:], whole[-FAST:]) < -20


@systems.not_on_windows("shows the remarks")
def test_only_the_command_silences_mpg123(tmp_path, capfd):
    def scramble(data):
        for match in list(re.finditer(re.escape(data[:2]), data))[5:-5:3]:
            data[match.end() + 3 : match.end() + 12] = b"\x7f" * 9

    path = edit(save(tmp_path / "song.mp3", song(2, FAST), FAST), scramble)
    copies = [shutil.copy(path, tmp_path / f"{number}.mp3") for number in range(6)]
    assert run("remix", *copies, "-o", tmp_path / "out", "-j", 3).status == 0
    assert capfd.readouterr().err == ""
    unpan.read(path)  # it has something to say, and the library leaves the program's stderr alone
    assert capfd.readouterr().err != ""
