"""What the server of `unpan listen` plays and saves, without a browser."""

import sys
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
import soundfile

import rooms
import unpan
from listening import (
    HIGH,
    LOW,
    ORIGINAL,
    RATE,
    album,
    boxed,
    check_the_stems_against_the_command,
    eventually,
    levels,
    listening,
    saved_and_commanded,
    two_tones,
)
from test_locate import players
from unpan._analysis.locate import Search
from unpan._demo import piece
from unpan._io.excerpt import Excerpt
from unpan._listen.cache import Cache
from unpan._listen.choice import Setup
from unpan._listen.pictures import COLUMNS, ROWS, Waveform
from unpan._listen.shelf import Shelf


@pytest.fixture(scope="module")
def tones(tmp_path_factory):
    with listening(tmp_path_factory.mktemp("listen") / "tones.wav", two_tones(2)) as client:
        yield client


@pytest.fixture(scope="module")
def music():
    return 0.3 * unpan.mix(piece.compose()[:, : 8 * RATE], piece.SOURCES)


def test_the_state_has_the_sources_the_length_and_the_waveform(tones):
    state = tones.settled()
    assert [source["label"] for source in state["mixers"]["position"]["sources"]] == ["L60", "R60"]
    assert state["length"] == 2 * RATE
    assert np.mean(state["waveform"]["heights"][:100]) < np.mean(
        state["waveform"]["heights"][-100:]
    )


def test_the_original_is_the_file(tones):
    assert np.array_equal(tones.hear(ORIGINAL), two_tones(2))


@pytest.mark.parametrize(
    ("choice", "expected"),
    [
        (boxed(), [1, 0]),
        (boxed("inside"), [0, 1]),
        (boxed(left=-1, right=1, low=400), [0, 1]),
        ({"view": "position", "gains": {"L60": -20, "R60": None}}, [0.1, 0]),
    ],
)
def test_a_choice_sets_the_level_of_each_tone(tones, choice, expected):
    assert levels(tones.hear(choice)) / levels(two_tones(2)) == pytest.approx(expected, abs=0.005)


@pytest.mark.parametrize("method", ["sigmoid", "pairwise"])
def test_a_box_is_what_extract_gives(tones, method):
    ours = unpan.Sigmoid(slope=160) if method == "sigmoid" else method
    inside, _ = unpan.extract(two_tones(2), RATE, 0.6, 0.4, (0, 9000), method=ours)
    assert np.array_equal(tones.hear(boxed(left=0.4, right=0.8, method=method)), inside)


def test_a_box_at_the_side_takes_what_is_panned_hard(tmp_path):
    audio = two_tones(1) * np.float32([1, 0])
    with listening(tmp_path / "left.wav", audio) as client:
        assert levels(client.hear(boxed(left=-1))) == pytest.approx(levels(audio), rel=0.001)


def test_the_picture_is_brightest_at_the_tones(tones):
    picture = np.frombuffer(tones.ask("picture", first=0, count=RATE), np.uint8)
    halves = np.array_split(picture.reshape(ROWS, COLUMNS), 2, axis=1)
    (low, left), (high, right) = (np.unravel_index(one.argmax(), one.shape) for one in halves)
    hertz = np.geomspace(RATE / 2, 40, ROWS)
    assert hertz[[low, high]] == pytest.approx([220, 660], rel=0.1)
    assert np.linspace(-1, 1, COLUMNS)[[left, right - COLUMNS // 2]] == pytest.approx([-0.6, 0.6])


@pytest.mark.parametrize("excerpt", [{}, {"start": 4.1, "duration": 3}])
@pytest.mark.parametrize("view", ["box", "position", "kind", "both"])
def test_heard_saved_and_the_command_agree(view, excerpt, music, tmp_path):
    with listening(tmp_path / "song.wav", music, **excerpt) as client:
        if view == "box":
            choice = boxed(low=100, offset=1.5, inverted=True)
        else:
            first, *_, last = client.stems(view)
            choice = {"view": view, "gains": {first: None, last: -6}}
        heard = client.hear(choice)
        assert abs(heard).max() > 0.01
        assert abs(saved_and_commanded(client, choice) - heard).max() < 1e-6
        looped = saved_and_commanded(client, choice, loop={"start": 1.2, "end": 2.6})
        assert abs(looped - heard[round(1.2 * RATE) : round(2.6 * RATE)]).max() < 1e-6
        check_the_stems_against_the_command(client, choice, tmp_path / "out/song")


@pytest.mark.parametrize("view", ["moving", "room-2"])
def test_so_they_do_for_sources_that_move_and_in_a_room(view, tmp_path):
    sources = [-0.55, 0, unpan.Source.moving([(0, "L90"), (10, "R90")])]
    if view == "moving":
        audio = unpan.mix(players(3, 10, RATE), sources, rate=RATE) / 9
    else:
        audio = rooms.talkers(rooms.PHONE[:2], 5, rate=RATE).sum(axis=0)
    with listening(tmp_path / "a.wav", audio, start=0.5) as client:
        name = max(client.stems(view), key=len)
        assert ("-" in name) == (view == "moving")
        heard = client.hear(choice := {"view": view, "solo": [name]})
        looped = saved_and_commanded(client, choice, loop={"start": 3, "end": 4})
        check_the_stems_against_the_command(client, choice, tmp_path / "out/a")
    assert abs(looped - heard[3 * RATE : 4 * RATE]).max() < 1e-6
    assert abs(soundfile.read(tmp_path / f"out/a/{name}.wav")[0] - heard).max() < 1e-6


@pytest.mark.usefixtures("all_is_vocals")
def test_the_lead_has_a_fader_apart_from_the_backing_singers(tmp_path):
    time = np.arange(2 * RATE) / RATE
    voices = [
        level * np.sin(2 * np.pi * hertz * time) for level, hertz in ((0.1, LOW), (0.2, HIGH))
    ]
    with listening(tmp_path / "a.wav", unpan.mix(voices, ["L80", "C"])) as client:
        choice = {"view": "kind", "gains": {"lead": -20, "vocals": -6.0206}}
        client.stems("kind")
        assert client.post("sound", choice=choice, chunk=0)[0] == 409
        assert client.stems("lead") == ["lead", "backing-vocals"]
        assert levels(client.hear(choice)) == pytest.approx([0.05, 0.01], abs=0.001)
        assert abs(saved_and_commanded(client, choice) - client.hear(choice)).max() < 1e-6
        alone = client.hear({"view": "kind", "gains": {"backing-vocals": None}})
        assert levels(alone) == pytest.approx([0, 0.2], abs=0.001)
        check_the_stems_against_the_command(client, choice, tmp_path / "out/a")


@pytest.mark.parametrize(("speed", "transpose"), [(0.5, 0), (0.8, -2), (2, 7)])
def test_speed_and_key_are_heard_with_no_dip_and_saved(speed, transpose, tmp_path):
    pytest.importorskip("python_stretch")
    audio, choice = two_tones(9), boxed() | {"speed": speed, "transpose": transpose}
    with listening(tmp_path / "a.wav", audio) as client:
        heard = client.hear(choice)
        looped = saved_and_commanded(client, choice, loop={"start": 2, "end": 4}, format="flac")
    assert len(looped) == round(2 * RATE / speed)
    for at in range(RATE // 2, len(heard) - RATE // 2, 1024):  # across the joints of the pieces
        low, _ = levels(audio[round(at * speed) :][:2048])
        assert levels(heard[at : at + 2048], transpose) == pytest.approx([low, 0], abs=0.15 * low)
    assert levels(looped, transpose)[0] == pytest.approx(
        levels(audio[2 * RATE : 4 * RATE])[0], 0.15
    )


def test_without_the_stretch_extra_the_page_is_told(tones, monkeypatch):
    monkeypatch.setitem(sys.modules, "python_stretch", None)
    assert "unpan[stretch]" in tones.ask("songs")["no_stretch"]
    assert tones.post("sound", choice=ORIGINAL | {"speed": 0.9}, chunk=0)[0] == 400


def test_saving_replaces_nothing_unasked(tmp_path):
    def stems(choice, **options):
        return client.save("stems", choice, **options)["result"]["files"]

    folder, second = tmp_path / "out/a", boxed(left=0.4, right=0.8, method="pairwise")
    with listening(tmp_path / "a.wav", two_tones(1)) as client:
        names = [client.save("heard", boxed(), format="flac")["result"]["files"] for _ in "12"]
        assert names == [["heard.flac"], ["heard-2.flac"]]
        assert stems(boxed()) == ["inside.wav", "outside.wav"]
        check_the_stems_against_the_command(client, second, folder)
        assert stems(second) == ["inside-2.wav", "outside-2.wav"]
        assert stems(boxed()) == ["inside.wav", "outside.wav"]
        (folder / "outside-3.wav").write_text("mine")
        assert stems(boxed(low=50)) == ["inside-4.wav", "outside-4.wav"]
        loudest = [
            levels(soundfile.read(folder / f"inside{n}.wav")[0]).argmax() for n in ("", "-2")
        ]
        assert loudest == [0, 1]
        assert stems(second, overwrite=True) == ["inside.wav", "outside.wav"]
        assert levels(soundfile.read(folder / "inside.wav")[0]).argmax() == 1
    assert {path.name for path in tmp_path.iterdir()} == {"a.wav", "out"}


def test_a_folder_lists_its_songs_and_plays_each(tmp_path):
    with listening(album(tmp_path / "album")) as client:
        listed = [(song["folder"], song["name"]) for song in client.ask("songs")["songs"]]
        assert listed == [("", "a.flac"), ("live", "b.wav"), ("", "z.mp3")]
        first, second, broken = client.ask("labels")["labels"]
        assert first["tags"] == {"title": "Two <i>tones</i>", "artist": "The Sines"}
        assert [(one["seconds"], one["cover"]) for one in (first, second)] == [
            (2, True),
            (1, False),
        ]
        assert "z.mp3" in broken["problem"]
        assert client.post("state", song=2)[0] == 400

        client.song = 1
        assert np.array_equal(client.hear(ORIGINAL), two_tones(2))
        saved_and_commanded(client, boxed())
        check_the_stems_against_the_command(client, boxed(), tmp_path / "out/live/b")
        assert client.ask("state", song=0)["rate"] == RATE


def test_a_cue_sheet_lists_its_tracks(tmp_path):
    soundfile.write(tmp_path / "a.wav", two_tones(2), RATE, "FLOAT")
    tracks = (f'TRACK 0{n + 1} AUDIO\nTITLE "Part {n + 1}"\nINDEX 01 00:0{n}:00\n' for n in (0, 1))
    (tmp_path / "a.cue").write_text('FILE "a.wav" WAVE\n' + "".join(tracks))
    with listening(tmp_path / "a.cue") as client:
        assert [one["tags"]["title"] for one in client.ask("labels")["labels"]] == [
            "Part 1",
            "Part 2",
        ]
        client.song = 1
        looped = saved_and_commanded(client, ORIGINAL, loop={"start": 0.5, "end": 1})
        assert np.array_equal(looped, two_tones(2)[-RATE // 2 :])
        check_the_stems_against_the_command(client, boxed(), Path(client.ask("state")["folder"]))
    with listening(tmp_path / "a.cue", track=2) as client:
        assert np.array_equal(client.hear(ORIGINAL), two_tones(2)[RATE:])


def test_a_file_that_changes_is_opened_again_and_the_old_is_neither_played_nor_saved(tmp_path):
    path = tmp_path / "a.wav"
    with listening(path, two_tones(1)) as client:
        client.hear(ORIGINAL)
        old = {"choice": ORIGINAL, "edition": client.ask("state")["edition"]}
        path.unlink()
        assert client.post("state") == (410, b"a.wav has changed on disk.")
        eventually(lambda: client.post("state")[0] == 400)
        soundfile.write(path, two_tones(2)[:, ::-1], RATE, "FLOAT")
        eventually(lambda: client.post("state")[0] == 200)
        assert client.post("sound", chunk=0, **old)[0] == 410
        assert client.post("save", what="heard", **old)[0] == 410
        assert np.array_equal(client.hear(ORIGINAL), two_tones(2)[:, ::-1])


def test_mono_is_told_of_and_goes_by_kind(tmp_path):
    audio = two_tones(1)[:, :1]
    with listening(tmp_path / "mono.wav", audio) as client:
        assert "mono" in client.settled()["notices"][0]
        assert client.post("sound", choice=boxed(), chunk=0)[0] == 400
        client.stems("kind")
        assert abs(client.hear({"view": "kind"}) - audio).max() < 1e-5
        assert client.save("heard", {"view": "kind"})["state"] == "done"
    assert soundfile.info(tmp_path / "out/mono/heard.wav").channels == 1


def test_a_channel_offset_is_told_of(music, tmp_path):
    late = np.stack([music[40:, 0], music[:-40, 1]], axis=1)
    with listening(tmp_path / "late.wav", late) as client:
        state = client.settled()
    assert state["offset"] == pytest.approx(40, abs=0.1)
    assert "late" in state["notices"][0]


@pytest.mark.parametrize(("given", "flag"), [(None, None), (False, "--no-inverted")])
def test_inverted_polarity_is_corrected_unless_that_is_turned_off(given, flag, music, tmp_path):
    with listening(tmp_path / "a.wav", music * [1, -1], Search(inverted=given)) as client:
        assert client.settled()["inverted"] == (given is None)
        choice = {"view": "position", "solo": client.stems("position")[:1]}
        words = client.command("stems", choice)
        assert abs(saved_and_commanded(client, choice) - client.hear(choice)).max() < 1e-6
    assert [word for word in words if word.startswith("--")] == ([flag] if flag else [])


def test_a_damaged_file_plays_up_to_the_damage(tmp_path):
    audio = two_tones(4)
    audio[-100] = np.nan
    with listening(tmp_path / "bad.wav", audio) as client:
        assert "NaN" in client.settled()["notices"][0]
        heard = client.hear(ORIGINAL)
    assert len(heard) > 2 * RATE
    assert np.array_equal(heard, audio[: len(heard)])


@pytest.mark.parametrize("ending", ["closing", "leaving", "others"])
def test_the_analysis_of_a_song_stops_when_it_is_no_longer_wanted(ending, tmp_path):
    for name in "abcd":
        soundfile.write(tmp_path / f"{name}.wav", two_tones(1), RATE)
    with closing(Shelf(tmp_path, tmp_path / "out", Setup(Excerpt(), Search(), None))) as shelf:
        song = shelf.song(0)
        with shelf.budget.heavy:  # so that the work cannot be finished first
            song.prepare("both")
            if ending == "others":
                list(map(shelf.song, (1, 2, 3)))
            else:
                shelf.close() if ending == "closing" else shelf.leave(0)
            assert song.describe()["mixers"]["both"]["state"] == "failed"


def test_the_cache_keeps_to_its_budget():
    asked = []

    def ramp(begin, end):
        asked.append(begin)
        return np.arange(begin, min(end, 35), dtype=np.float32)[:, None]

    read = Cache(80).around(ramp, 10)
    assert read(5, 15).ravel().tolist() == read(5, 15).ravel().tolist() == list(range(5, 15))
    assert read(28, 60).ravel().tolist() == list(range(28, 35))
    read(0, 1)
    assert asked == [0, 10, 20, 30, 0]


def test_the_waveform_needs_no_length():
    waveform = Waveform(0)
    for level in (0.25, 1):
        waveform.add(np.full((4096, 2), level, np.float32))
    assert waveform.describe() == {"grain": 8, "heights": [25] * 512 + [100] * 512}
