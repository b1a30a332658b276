"""One mix from each track: other levels, another speed, another key."""

import json
import math
import sys
import tracemalloc
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import rooms
import unpan
from recordings import RATE, encode, error_db, load, run, save, song, tree
from test_locate import players
from unpan._separation import split, stretch

pytestmark = pytest.mark.usefixtures("beside_a_song")


@pytest.fixture
def _stretching():
    pytest.importorskip("python_stretch")


def tones(pitches, seconds, rate=RATE):
    time = np.arange(round(seconds * rate)) / rate
    return 0.2 * np.sin(2 * np.pi * np.outer(pitches, time))


def test_with_no_change_the_output_is_the_input(monkeypatch):
    monkeypatch.setattr(split.SplitRecipe, "fit", None)
    assert_array_equal(unpan.remix(song(), RATE), song())
    assert_array_equal(unpan.remix(song()[:, 0], RATE, {"vocals": 0, "L60": 0}), song()[:, 0])
    assert (
        run("remix", "song.flac", "--start", 0.25, "--duration", 0.5, "-o", "loop.flac").status == 0
    )
    assert_array_equal(load("loop.flac"), song()[RATE // 4 :][: RATE // 2])


@pytest.mark.parametrize(
    ("options", "amplitudes"),
    [
        ({"gains_db": {"vocals": -20}}, (0.1, 1, 1, 1)),
        ({"gains_db": {"Voice": -math.inf, "bass": 20}, "mute": "drum"}, (0, 0, 10, 1)),
        ({"solo": ["bass", "drums"], "gains_db": {"bass": -20}}, (0, 1, 0.1, 0)),
        ({"gains_db": {"backing": -20, "drums": 20}}, (1, 1, 0.1, 0.1)),
    ],
)
def test_kinds(options, amplitudes):
    stems = unpan.split(song(), RATE)
    kinds = ("vocals", "drums", "bass", "other")
    expected = song() * amplitudes[-1] + sum(
        (a - amplitudes[-1]) * stems[kind] for a, kind in zip(amplitudes, kinds, strict=True)
    )
    assert_allclose(unpan.remix(song(), RATE, **options), expected, atol=1e-4)


def test_positions_need_no_network(monkeypatch):
    monkeypatch.setattr(split.SplitRecipe, "fit", None)
    left, centre, _ = unpan.separate(song(), RATE).stems
    assert_allclose(
        unpan.remix(song(), RATE, {"L55": -20}, mute=0.6), left / 10 + centre, atol=1e-5
    )
    assert_allclose(unpan.remix(song().T, RATE, solo="C", channels_first=True).T, centre, atol=1e-5)
    with pytest.warns(unpan.UnpanWarning, match="No source stands out at R95.* L60, C, R60"):
        assert error_db(unpan.remix(song(), RATE, mute="R95"), song()) < -15


def test_kinds_and_positions_together():
    bass = unpan.split(song(), RATE, "bass")["bass"]
    scene = unpan.separate(song(), RATE).scene
    rest = unpan.separate(song() - bass, RATE, scene).stems
    assert error_db(unpan.remix(song(), RATE, solo=["bass", "R60"]), bass + rest[2]) < -60
    assert error_db(unpan.remix(song(), RATE, mute=["bass", "R60"]), rest[0] + rest[1]) < -60


@pytest.mark.usefixtures("all_is_vocals")
def test_the_lead_goes_and_singers_panned_apart_stay():
    voices = tones([330, 440, 554], 2) * [[0.5], [1], [0.5]]
    pans = ["L80", "R10", "R80"]
    singers = unpan.mix(voices[::2], pans[::2])
    assert error_db(unpan.remix(unpan.mix(voices, pans), RATE, mute="lead"), singers) < -20
    assert not unpan.remix(voices[1], RATE, mute="lead").any()
    apart = unpan.remix(unpan.mix(voices, pans), RATE, solo="Backing vocals")
    assert error_db(apart, singers) < -20
    left = unpan.remix(unpan.mix(voices, pans), RATE, solo="vocals-L75")
    assert error_db(left, unpan.mix(voices[:1], pans[:1])) < -20
    with pytest.warns(unpan.UnpanWarning, match="No singer is panned apart"):
        assert not unpan.remix(voices[1], RATE, solo="backing-vocals").any()
    with pytest.warns(unpan.UnpanWarning, match="vocals-L40, so it is empty: try vocals-L80, "):
        assert not unpan.remix(unpan.mix(voices, pans), RATE, solo="vocals-L40").any()


@pytest.mark.parametrize("method", [None, "pairwise"])
def test_a_range_is_what_extract_gives(method):
    taking = method or unpan.Sigmoid(slope=160)
    inside, outside = unpan.extract(song(), RATE, 0.6, 0.4, (400, 2000), method=taking)
    part = "R40..0.8@400:2000"
    assert_array_equal(unpan.remix(song(), RATE, solo=part, method=method), inside)
    assert_allclose(
        unpan.remix(song(), RATE, {part: -20}, method=method), inside / 10 + outside, atol=1e-6
    )


def test_ranges_go_with_each_other_and_with_positions():
    def taken(audio, pan):
        return unpan.extract(audio, RATE, pan, 0.5, method=unpan.Sigmoid(slope=160))

    left, rest = taken(song(), -0.6)
    mix = unpan.remix(song(), RATE, solo=["R35..R85", "L85..L35"])
    assert_allclose(mix, left + taken(rest, 0.6)[0], atol=1e-6)
    centre = unpan.separate(song(), RATE)["C"]
    mix = unpan.remix(song(), RATE, solo=["C", "R35..R85"])
    assert_allclose(mix, centre + taken(song() - centre, 0.6)[0], atol=1e-4)


def test_talkers_in_a_room_are_named_as_their_stems_are():
    mix = rooms.talkers(rooms.PHONE[:2], 4).sum(axis=0)
    apart = unpan.separate(mix, RATE, 2, room=True)
    alone = unpan.remix(mix, RATE, solo=apart.names[1], room=True, count=2)
    assert_allclose(alone, apart.stems[1], atol=1e-6)


def test_a_loop_is_cut_from_the_remix_of_all_the_track(tmp_path):
    sources = [-0.55, 0, unpan.Source.moving([(0, "L90"), (10, "R90")])]
    save(tmp_path / "a.wav", unpan.mix(players(3, 10), sources, rate=RATE) / 9, subtype="FLOAT")
    apart = unpan.separate(load("a.wav"), RATE, moving=True)
    (name,) = (name for name in apart.names if "-" in name)
    assert run("remix", "a.wav", "--solo", name, "--loop", "0:06.5-8").status == 0
    assert_allclose(load("remixed/a.wav"), apart[name][104_000:128_000], atol=1e-6)
    assert "Skipped" in run("remix", "a.wav", "--solo", name, "--loop", "6.5-8").out
    assert "exists already" in run("remix", "a.wav", "--solo", name, "--loop", "6-8").err
    assert (
        "No source stands out" in run("remix", "a.wav", "--solo", name, "--no-moving", "-o", 1).err
    )
    unpan.remix_file("a.wav", "end.wav", start=2, duration=3, loop=(1, "1:00"))
    assert_array_equal(load("end.wav"), load("a.wav")[3 * RATE : 5 * RATE])


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--loop 5", "not a start and an end"),
        ("--loop 0.5-0.2", "must end after it starts"),
        ("--loop 5-6", "past the end"),
        ("--loop 0.6-0.8 --duration 0.5", "lasts only 0:00.5"),
    ],
)
def test_a_loop_that_cannot_be_says_why(flags, cause, tmp_path):
    assert cause in run("remix", "song.flac", *flags.split()).err
    assert tree(tmp_path) == ["song.flac"]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"mute": "guitar"}, "no part 'guitar': use vocals, .* lead"),
        ({"gains_db": [-3]}, "dictionary"),
        ({"gains_db": {"bass": math.nan}}, "gain in dB"),
        ({"gains_db": {"bass": 3}, "mute": "bass"}, "two different levels"),
        ({"solo": "C", "mute": 0}, "both muted and solo"),
        ({"mute": "L20..L50"}, "holds nothing"),
        ({"mute": "L50..L20@high"}, "not a range"),
        ({"mute": "L50..L20@9000:9500"}, "band must be"),
        ({"mute": "C", "method": "duet"}, "method has no use"),
        ({"mute": "bass", "room": True}, "room has no use"),
        ({"speed": 0.4}, "from 0.5 to 2"),
        ({"transpose": 13}, "from -12 to 12"),
    ],
)
def test_what_cannot_be(options, cause):
    with pytest.raises(unpan.SettingsError, match=cause):
        unpan.remix(song(), RATE, **options)


@pytest.mark.parametrize("part", ["C", "L10..R10"])
def test_mono_has_no_positions(part):
    with pytest.raises(unpan.AudioError, match="mono"):
        unpan.remix(song()[:, 0], RATE, mute=part)


def test_a_missing_extra_is_named_before_any_work(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "python_stretch", None)
    monkeypatch.setitem(sys.modules, "av", None)
    for flags, extra in ((("--speed", 0.9), "stretch"), (("--format", "m4a"), "formats")):
        ended = run("remix", ".", *flags)
        assert (ended.status, f"pip install 'unpan[{extra}]'" in ended.err) == (1, True)
    assert tree(tmp_path) == ["song.flac"]


def test_a_file_gives_what_an_array_gives():
    flags = ["--gain", "vocals=-6dB,L60=3", "--gain", "bass=2", "--mute", "drums"]
    assert run("remix", "song.flac", *flags).out == f"Wrote {Path('remixed/song.wav')}\n"
    expected = unpan.remix(song(), RATE, {"vocals": -6, "L60": 3, "bass": 2}, mute="drums")
    assert_allclose(load("remixed/song.wav"), expected, atol=1e-6)
    assert "Skipped" in run("remix", "song.flac", *flags).out
    assert "song.wav exists already" in run("remix", "song.flac").err
    Path("remixed/song.wav").unlink()
    assert run("remix", "song.flac").status == 0


@pytest.mark.usefixtures("_stretching")
@pytest.mark.parametrize(
    ("speed", "transpose"), [(0.5, 0), (2, 0), (1, 1), (0.85, -2), (0.5, 12), (2, -12), (2, 12)]
)
def test_lengths_are_exact_and_pitch_is_true(speed, transpose):
    audio = tones([55, 440], 2.0001).T
    result = unpan.remix(audio, RATE, speed=speed, transpose=transpose)
    assert result.shape == (round(len(audio) / speed), 2)
    middle = result[len(result) // 8 : -len(result) // 8]
    spectrum = np.abs(np.fft.rfft(middle * np.hanning(len(middle))[:, None], 2**20, axis=0))
    cents = 1200 * np.log2(spectrum.argmax(axis=0) * RATE / 2**20 / [55, 440])
    assert_allclose(cents, 100 * transpose, atol=3)
    assert_allclose(middle.std(axis=0), audio.std(axis=0), rtol=0.15)
    for length in (0, 1, 2, 333):
        assert len(unpan.remix(audio[:length], RATE, speed=speed, transpose=transpose)) == round(
            length / speed
        )


@pytest.mark.usefixtures("_stretching")
@pytest.mark.parametrize(("speed", "transpose"), [(0.7, 0), (1.3, 5)])
def test_pieces_join_in_time_and_with_no_dip(monkeypatch, speed, transpose):
    monkeypatch.setattr(stretch, "_PIECE", 2**15)
    pitches = np.array([220, 523, 1397])
    chord = unpan.remix(tones(pitches, 9).sum(axis=0), RATE, speed=speed, transpose=transpose)
    windows = np.lib.stride_tricks.sliding_window_view(chord[4000:-4000], 1024)[::256]
    turns = np.outer(np.arange(1024), pitches * 2 ** (transpose / 12) / RATE)
    levels = np.abs(windows * np.hanning(1024) @ np.exp(2j * np.pi * turns))
    assert np.ptp(20 * np.log10(levels), axis=0).max() < 1.5
    clicks = np.zeros(9 * RATE)
    clicks[RATE // 2 :: RATE] = 1
    energy = unpan.remix(clicks, RATE, speed=speed, transpose=transpose) ** 2
    for at in np.flatnonzero(clicks) / speed:
        around = np.arange(-2000, 2000)
        assert abs(np.average(around, weights=energy[round(at) + around])) < 0.005 * RATE


@pytest.mark.usefixtures("_stretching")
def test_memory_does_not_grow_with_length(tmp_path, monkeypatch):
    monkeypatch.setattr(stretch, "_PIECE", 2**16)
    monkeypatch.setattr("unpan._separation.renderer._BATCH", 2**16)

    def peak(seconds):
        path = save(tmp_path / f"{seconds}.wav", np.tile(song(rate=8000), (seconds, 1)), 8000)
        tracemalloc.start()
        try:
            unpan.remix_file(path, "out", speed=1.5, transpose=2, threads=1)
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak(40) > 0.8 * peak(160)
    whole = unpan.remix(load("40.wav"), 8000, speed=1.5, transpose=2)
    assert error_db(load("out/40.wav"), whole) < -40


def picture_of(path):
    av = pytest.importorskip("av")
    with av.open(str(path)) as file:
        packets = [packet for packet in file.demux(video=0) if packet.size]
        start = packets[0].pts * packets[0].time_base
        return [(round(p.pts * p.time_base - start, 3), bytes(p)) for p in packets]


@pytest.mark.parametrize(("old", "new"), [("mp4", "mp4"), ("mkv", "mov"), ("mp4", "mkv")])
def test_a_video_keeps_its_picture_in_step(tmp_path, old, new):
    container, late = {"mp4": "mp4", "mkv": "matroska"}[old], lambda sample: sample + 12_000
    clip = encode(
        tmp_path / f"clip.{old}",
        container,
        "alac",
        video_seconds=2,
        stamp=late,
        tags={"title": "Clip"},
    )
    assert run("remix", clip, "--mute", "R60", "-o", f"new.{new}").status == 0
    assert picture_of(f"new.{new}") == picture_of(clip)
    assert picture_of(clip)[1][0] == Fraction(1, 5)
    (audio, rate), (before, _) = unpan.read(f"new.{new}"), unpan.read(clip)
    assert not before[:12_000].any()
    assert error_db(audio, unpan.remix(before, rate, mute="R60")) < -25


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("clip.mp4 --speed 0.9 -o new.mp4", "cannot keep in step"),
        ("clip.mp4 --start 0.5 -o new.mp4", "cannot be cut"),
        ("clip.mp4 -o new.webm", "mpeg4 picture of clip.mp4 cannot be copied into WEBM"),
        ("song.flac -o new.mp4", "no picture"),
        ("clip.mp4 -o new.avi --format wav", "contradicts"),
    ],
)
@pytest.mark.usefixtures("_stretching")
def test_a_video_that_cannot_be_says_why(tmp_path, line, cause):
    encode(tmp_path / "clip.mp4", "mp4", "aac", video_seconds=1)
    ended = run("remix", *line.split())
    assert (ended.status, cause in ended.err) == (2, True)
    assert tree(tmp_path) == ["clip.mp4", "song.flac"]


def test_an_album_gets_one_gain(tmp_path):
    def gains(*flags):
        ended = run("remix", "music", "--format", "flac", "--json", *flags)
        return [(track["status"], track["gain_db"]) for track in json.loads(ended.out)["tracks"]]

    for name, peak in (("a/1", 1.1), ("a/2", 1.4), ("a/3", 0.5), ("b/1", 0.5)):
        save(tmp_path / f"music/{name}.wav", 2 * peak * song(), subtype="FLOAT")
    assert gains("-o", "apart") == [("done", gain) for gain in (-0.83, -2.93, 0, 0)]
    assert gains("--album-gain", "-j", 2) == [("done", gain) for gain in (-2.93, -2.93, -2.93, 0)]
    assert_allclose(load("remixed/a/3.flac"), song() * 10 ** (-2.93 / 20), atol=1e-6)
    Path("remixed/a/3.flac").unlink()
    assert [status for status, _ in gains("--album-gain")] == [
        "skipped",
        "skipped",
        "done",
        "skipped",
    ]
    assert_allclose(load("remixed/a/3.flac"), song() * 10 ** (-2.93 / 20), atol=1e-6)
    save(tmp_path / "music/a/4.wav", 4 * song(), subtype="FLOAT")
    assert gains("--album-gain") == [("done", -6.03)] * 4 + [("skipped", 0)]
    assert_allclose(load("remixed/a/3.flac"), song() * 10 ** (-6.03 / 20), atol=1e-6)
