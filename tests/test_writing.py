"""Stems equal those made in memory, never clip, and never replace or half-replace anything."""

import json
import os
import shutil
import signal
import sys
import time

import numpy as np
import pytest
import soundfile
from numpy.testing import assert_allclose, assert_array_equal

import systems
import unpan
from recordings import PANS, RATE, error_db, load, loud_song, run, save, song, start_command, tree
from unpan._io import encoder
from unpan._io.excerpt import Excerpt
from unpan._io.formats import OutputFormat
from unpan._io.reading import open_recording
from unpan._io.writers import pcm
from unpan._io.writing import Rendering, write_together

STEMS = ["song/C.wav", "song/L60.wav", "song/R60.wav", "song/sources.json"]


@pytest.fixture
def path(tmp_path):
    return save(tmp_path / "song.flac")


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


def stems_of(result):
    return np.stack([load(file) for file in result.files[:-1]])


@pytest.mark.parametrize(
    ("sources", "options", "seconds"),
    [
        (None, {}, 25),
        (PANS, {"method": "redress", "hop": 256, "window": "hann"}, 25),
        (2, {"mask": "wiener"}, 1),
        (PANS, {"resynthesis": unpan.GriffinLim(iterations=2)}, 1),
    ],
)
def test_a_file_gives_what_memory_gives(tmp_path, out, sources, options, seconds):
    audio = np.tile(song(), (seconds, 1))[:-123]
    result = unpan.separate_file(save(tmp_path / "song.wav", audio), out, sources, **options)
    expected = unpan.separate(audio, RATE, sources, **options)
    assert list(result.sources) == expected.sources
    stems = stems_of(result)
    assert_array_equal(stems[: len(expected.stems)], expected.stems)
    assert (out / "song/residual.wav").exists() != expected.sums_to_mix
    assert_allclose(stems.sum(0), audio, atol=1e-5)


def test_saving_a_result(out):
    result = unpan.separate(song().T, RATE, PANS, method="adress", channels_first=True)
    files = result.save(out)
    assert [file.name for file in files] == [
        *("L60.wav", "C.wav", "R60.wav", "residual.wav", "sources.json")
    ]
    assert_array_equal([load(file).T for file in files[:-1]], [*result.stems, result.residual])
    with pytest.raises(unpan.FileError, match="exists already"):
        result.save(out)
    assert result.save(out, overwrite=True) == files


def test_float_wav_holds_a_loud_master(tmp_path, out):
    result = unpan.separate_file(save(tmp_path / "loud.flac", loud_song()), out, PANS)
    assert soundfile.info(result.files[0]).subtype == "FLOAT"
    assert np.abs(stems_of(result)).max() > 1.05
    assert_allclose(stems_of(result).sum(0), loud_song(), atol=1e-5)
    assert result.gain_db == 0


@pytest.mark.parametrize(
    ("format", "bits"), [("wav", 16), ("wav", "24"), ("flac", 16), ("flac", 24)]
)
def test_integer_stems_are_lowered_together(tmp_path, out, format, bits):
    path = save(tmp_path / "loud.flac", loud_song())
    with pytest.warns(unpan.UnpanWarning, match=r"lowered by one gain of -\d"):
        result = unpan.separate_file(path, out, PANS, format=format, bits=bits)
    gain_db = json.loads(result.files[-1].read_bytes())["output"]["gain_db"]
    assert gain_db == result.gain_db
    expected = unpan.separate(loud_song(), RATE, PANS).stems * 10 ** (gain_db / 20)
    assert_allclose(stems_of(result), expected, rtol=0, atol=2.0 ** -int(bits) + 2e-7)
    assert 0.997 < np.abs(expected).max() < 1
    assert soundfile.info(result.files[0]).subtype == f"PCM_{bits}"


def test_full_scale_is_not_lowered(tmp_path):
    rendering = Rendering.of_arrays([loud_song()], RATE)
    assert write_together([tmp_path / "x"], rendering, OutputFormat("flac", 16)) == 0
    assert_array_equal(load(tmp_path / "x"), loud_song())


@pytest.mark.parametrize("format", ["wav", "flac", "ogg", "mp3"])
def test_rate_length_and_tags_are_kept(tmp_path, out, format):
    tags = {"title": "夜に駆ける " * 8 + "!", "artist": "Björk", "album": "100% {live}"}
    path = save(tmp_path / "song.flac", song()[:-7], tags=tags)
    stem = unpan.separate_file(path, out, PANS, format=format).files[0]
    audio, rate = soundfile.read(stem)
    assert (stem.name, rate, len(audio)) == (f"L60.{format}", RATE, RATE - 7)
    assert np.std(audio - unpan.separate(song()[:-7], RATE, PANS).stems[0]) < 0.2 * np.std(audio)
    assert open_recording(stem, Excerpt()).decoder.tags == tags | {
        "title": f"{tags['title']} (L60)"
    }


def test_a_long_array_goes_to_ogg(tmp_path):
    silence = np.zeros((2_200_000, 2), np.float32)  # in one write, this overflows the stack
    rendering = Rendering(lambda: [[silence]], 8000)
    write_together([tmp_path / "x"], rendering, OutputFormat("ogg"))
    assert soundfile.info(tmp_path / "x").frames == len(silence)


@pytest.mark.parametrize("bits", ["float", 24])
def test_past_the_limit_of_wav_comes_rf64(tmp_path, monkeypatch, bits):
    monkeypatch.setattr(pcm, "WAV_LIMIT", 20 * RATE)
    rendering = Rendering(lambda: [[song()]] * 5, RATE, {"title": "Long"})
    write_together([tmp_path / "x"], rendering, OutputFormat("wav", bits))
    with soundfile.SoundFile(tmp_path / "x") as file:
        assert (file.format, file.title) == ("RF64", "Long")
        assert_array_equal(file.read(), np.tile(song(), (5, 1)))
    assert tree(tmp_path) == ["x"]
    assert b"PEAK" not in (tmp_path / "x").read_bytes()[:200]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"format": "flac", "bits": "float"}, "FLAC has no float"),
        ({"format": "ogg", "bits": 16}, "OGG has no 16-bit"),
        ({"format": "aac"}, "format must be one of"),
        ({"bits": 12}, "bits must be one of"),
        ({"format": "mp3", "rate": 96_000}, "MP3 cannot hold a rate of 96000 Hz"),
        ({"format": "stem.mp4"}, "four stems of `split`"),
        ({"format": "mkv"}, "is a video"),
    ],
)
def test_formats_that_cannot_be(tmp_path, out, options, cause):
    with pytest.raises(unpan.SettingsError, match=cause):
        unpan.separate_file(save(tmp_path / "song.wav", rate=96_000), out, PANS, **options)
    assert not out.exists()


@pytest.mark.parametrize(
    "name",
    [
        "Mr. Blue v1.2",
        "100% {x} %s [a]",
        pytest.param("a*?", marks=systems.any_name),
        "夜に駆ける",
        "-x",
        "長" * 80,
    ],
)
def test_names_stay_as_they_are(tmp_path, out, name):
    sources = [unpan.Source(-0.6, name=name), unpan.Source(0.6)]
    unpan.separate_file(save(tmp_path / f"{name}.wav"), out, sources)
    assert set(tree(out)) == {
        f"{name}/{file}" for file in (f"{name}.wav", "R60.wav", "sources.json")
    }


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such names")
def test_a_name_that_is_not_text(path, out):
    path = path.rename(path.with_name(os.fsdecode(b"caf\xe9.flac")))
    assert unpan.separate_file(path, out, PANS).folder.name == path.stem
    assert unpan.separate_file(path, out, PANS).status == "skipped"


@pytest.mark.parametrize("name", ["../up", "/root", "a\\b", "a\0b", "x" * 300])
def test_a_stem_name_cannot_leave_the_folder(path, out, name):
    with pytest.raises(unpan.SettingsError, match="name"):
        unpan.separate_file(path, out, [unpan.Source(0, name=name)])
    assert tree(path.parent) == ["song.flac"]


def test_a_track_name_cannot_leave_the_folder(path, out):
    assert (
        unpan.separate_file(path.rename(path.with_name("...flac")), out, PANS).folder.parent == out
    )
    assert len(tree(out)) == 4


def test_two_stems_never_share_a_file(path, out):
    names = ["vox", "VOX", "vox-2", "Residual", None, None]
    pans = [-1, -0.8, -0.6, -0.4, 0.2, 0.204]
    sources = [unpan.Source(pan, name=name) for pan, name in zip(pans, names, strict=True)]
    files = unpan.separate_file(path, out, sources, method="adress").files
    assert [file.stem for file in files[:-1]] == [
        *("vox", "VOX-3", "vox-2", "Residual-2", "R20", "R20-2", "residual")
    ]


def test_other_work_is_replaced_only_on_request(path, out):
    unpan.separate_file(path, out, PANS, method="adress")
    (out / "song/notes.txt").write_text("mine")
    before = tree(out)
    with pytest.raises(unpan.FileError, match=r"exists already.*--overwrite"):
        unpan.separate_file(path, out, [-1, 0])
    assert tree(out) == before
    unpan.separate_file(path, out, [-1, 0], overwrite=True)
    assert tree(out / "song") == ["C.wav", "L100.wav", "notes.txt", "sources.json"]


def test_a_file_of_the_users_is_not_replaced(path, out):
    mine = save(out / "song/C.wav")
    with pytest.raises(unpan.FileError, match=r"C\.wav exists already"):
        unpan.separate_file(path, out, PANS)
    assert_array_equal(load(mine), song())


def test_an_edited_manifest_cannot_delete_elsewhere(path, out):
    manifest = unpan.separate_file(path, out, PANS).files[-1]
    victim = save(out / "victim.wav")
    manifest.write_text(manifest.read_text().replace("L60.wav", "../victim.wav"))
    unpan.separate_file(path, out, PANS, overwrite=True)
    assert victim.exists()


def test_the_input_is_never_replaced(tmp_path):
    path = save(tmp_path / "C/C.wav")
    with pytest.raises(unpan.FileError, match="is the input"):
        unpan.separate_file(path, tmp_path, PANS, overwrite=True)
    link = systems.link(tmp_path / "link.wav", path)
    ended = run("adjust", path, "--pan", "C", "--gain", "-9", "-o", link, "--overwrite")
    assert (ended.status, "is the input" in ended.err) == (1, True)
    assert_array_equal(load(path), song())


def test_a_failure_part_way_keeps_what_was_there(tmp_path, out):
    path = save(tmp_path / "song.wav")
    before = stems_of(result := unpan.separate_file(path, out, PANS))
    save(path, np.insert(np.tile(song(), (30, 1)), 29 * RATE, np.nan, axis=0), subtype="FLOAT")
    with pytest.raises(unpan.AudioError, match="NaN"):
        unpan.separate_file(path, out, PANS, overwrite=True)
    assert tree(out) == STEMS
    assert_array_equal(stems_of(result), before)


@systems.signals
@pytest.mark.parametrize("format", ["wav", "flac", "ogg", "mp3"])
def test_a_full_disk(path, out, format):
    """A limit on file size stands in for it, and bites only in the last bytes."""
    import resource

    files = unpan.separate_file(path, path.parent / "trial", PANS, format=format).files
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    largest = max(file.stat().st_size for file in files)
    resource.setrlimit(resource.RLIMIT_FSIZE, (largest - 50, limits[1]))
    try:
        with pytest.raises(unpan.FileError, match=r"Cannot write .*song: file too large"):
            unpan.separate_file(path, out, PANS, format=format)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert list(out.iterdir()) == []


@systems.signals
@pytest.mark.parametrize(
    ("name", "jobs"), [("SIGINT", 1), ("SIGTERM", 2), ("SIGHUP", 1), ("SIGKILL", 1)]
)
def test_an_interruption_leaves_nothing_that_looks_finished(tmp_path, out, name, jobs):
    library = save(tmp_path / "library/song.wav", np.tile(song(), (3, 1))).parent
    # The input never ends, so the signal is sure to come part-way.
    prelude = (
        "import itertools, signal, unpan._io.reading as r; read = r.Recording._stretch\n"
        "r.Recording._stretch = lambda *given: itertools.cycle(read(*given))\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "signal.signal(signal.SIGHUP, signal.SIG_DFL)"
    )
    arguments = ("separate", library, "-o", out, "--pan", "L60,C,R60", "-j", jobs)
    with start_command(*arguments, prelude=prelude) as command:
        while command.poll() is None and not any(out.glob("*/2.part")):
            time.sleep(0.01)
        command.send_signal(getattr(signal, name))
        err = command.stderr.read()
    if name == "SIGKILL":
        assert all(file.startswith(".") and file.endswith(".part") for file in tree(out))
        assert run(*arguments).status == 0
        assert tree(out) == STEMS
    else:
        assert (command.returncode, err.strip(), tree(out)) == (1, "Interrupted.", [])


@pytest.mark.parametrize("format", ["ogg", "mp3"])
def test_lossy_files_do_not_clip_when_decoded(tmp_path, format):
    square = 0.99 * np.sign(song())
    path = tmp_path / f"square.{format}"
    assert write_together([path], Rendering.of_arrays([square], RATE), OutputFormat(format)) < 0
    assert 0.7 < np.abs(load(path)).max() < 1


def test_other_work_in_the_way_is_named(tmp_path, path, out):
    result = unpan.separate_file(path, out, PANS)
    with pytest.raises(unpan.FileError, match=r"from other settings.*--overwrite"):
        unpan.separate_file(path, out, PANS[:2])
    with pytest.raises(unpan.FileError, match=r"for another file, song\.flac"):
        unpan.separate_file(save(tmp_path / "song.wav"), out, PANS)
    result.files[-1].write_text("{\n,")
    with pytest.raises(unpan.FileError, match=r"line 2.*--overwrite"):
        unpan.separate_file(path, out, PANS)


@pytest.mark.parametrize("format", ["wav", "aiff", "flac", "ogg", "mp3"])
def test_a_stem_that_was_emptied_or_cut_is_made_again(tmp_path, out, format):
    path = save(tmp_path / "song.wav", song(0.6), tags={"artist": "Someone"})
    stem, other, *_ = unpan.separate_file(path, out, PANS[:2], format=format).files
    audio, untouched = load(stem), other.stat().st_ino
    assert unpan.separate_file(path, out, PANS[:2], format=format).status == "skipped"
    data = stem.read_bytes()
    for left in (b"", bytes(len(data)), data[:2], data[:44], data[: len(data) // 2], data[:-3]):
        stem.write_bytes(left)
        with pytest.warns(unpan.UnpanWarning, match="emptied or cut short"):
            assert unpan.separate_file(path, out, PANS[:2], format=format).status == "done"
        assert_array_equal(load(stem), audio)
    assert other.stat().st_ino == untouched


@pytest.mark.parametrize("count", [1, 3])
def test_stems_shortened_in_an_editor_are_neither_finished_nor_replaced(path, out, count):
    stems = unpan.separate_file(path, out, PANS).files[:count]
    for stem in stems:
        save(stem, song(0.5))
    with pytest.raises(unpan.FileError, match=r"L60\.wav has been cut to 0\.50 s.*--overwrite"):
        unpan.separate_file(path, out, PANS)
    assert_array_equal(load(stems[0]), song(0.5))


@systems.signals
@pytest.mark.parametrize("is_new", [True, False])
def test_files_reach_the_disk_before_they_get_their_names(path, out, monkeypatch, is_new):
    def fsync(descriptor):
        is_named = any(not name.startswith(".") and ".part" not in name for name in tree(out))
        synced.setdefault(os.fstat(descriptor).st_ino, is_named)

    (out if is_new else out / "song").mkdir(parents=True)
    synced = {}
    monkeypatch.setattr(os, "fsync", fsync)
    files = unpan.separate_file(path, out, PANS).files
    assert [synced[file.stat().st_ino] for file in files] == [False] * 4
    assert (out if is_new else out / "song").stat().st_ino in synced


@systems.signals
@pytest.mark.parametrize("by_command", [True, False])
def test_a_second_interrupt_does_not_stop_the_tidying(path, out, monkeypatch, by_command):
    def remove(*arguments, **options):
        if stop := next(second, None):
            signal.raise_signal(stop)
        rmtree(*arguments, **options)

    second, rmtree = iter([signal.SIGINT]), shutil.rmtree
    monkeypatch.setattr(encoder.Encoder, "finish", lambda _: signal.raise_signal(signal.SIGINT))
    monkeypatch.setattr(shutil, "rmtree", remove)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        if by_command:
            assert run("separate", path, "-o", out, "--pan", "C").err.strip() == "Interrupted."
        else:
            with pytest.raises(KeyboardInterrupt):
                unpan.separate_file(path, out, PANS)
    finally:
        signal.signal(signal.SIGINT, before)
    assert (list(second), list(out.iterdir())) == ([], [])


@pytest.mark.parametrize(
    ("format", "rate", "new"),
    [
        ("flac", 96_001, 96_000),
        ("mp3", 96_000, 48_000),
        ("mp3", 88_200, 44_100),
        ("opus", 44_100, 48_000),
    ],
)
def test_a_rate_that_the_format_cannot_hold_is_converted(tmp_path, out, format, rate, new):
    path = save(tmp_path / "song.wav", song(0.2, rate), rate)
    with pytest.warns(
        unpan.UnpanWarning, match=rf"{format.upper()} cannot .* {rate} Hz.* {new} Hz"
    ):
        audio, found = unpan.read(unpan.remix_file(path, out, format=format).files[0])
    assert (found, len(audio)) == (new, new // 5)
    assert error_db(audio[500:-500], song(0.2, new)[500:-500]) < -20
