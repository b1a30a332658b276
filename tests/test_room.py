"""Talkers in a room."""

import json

import numpy as np
import pytest
import soundfile

import unpan
from rooms import ONE_EACH, PHONE, RATE, sdr, talkers
from signals import agreement, noise
from test_interface import FIXTURES
from test_locate import mixture
from test_offset import command
from test_stream import streamed


@pytest.fixture(scope="module")
def interview():
    truth = talkers(PHONE[:2])
    return truth.sum(axis=0), truth, unpan.separate(truth.sum(axis=0), RATE, 2, room=True)


def test_two_who_overlap_come_apart_from_left_to_right(interview):
    audio, truth, result = interview
    assert sdr(truth, result.stems) > 12
    assert result.sources[0].pan < -0.2 < 0.2 < result.sources[1].pan
    assert [source.delay for source in result.sources] == pytest.approx([5, -5], abs=0.3)
    assert result.sums_to_mix
    assert agreement(audio, result.stems.sum(axis=0)) > 110


def test_three_who_overlap_come_apart():
    truth = talkers(PHONE)[[0, 2, 1]]
    assert sdr(truth, unpan.separate(truth.sum(axis=0), RATE, 3, room=True).stems) > 7


@pytest.mark.parametrize("threads", [1, 3])
def test_every_run_is_the_same(interview, threads):
    audio, _, result = interview
    assert np.array_equal(
        unpan.separate(audio, RATE, 2, room=True, threads=threads).stems, result.stems
    )


@pytest.mark.filterwarnings("ignore::unpan.UnpanWarning")
@pytest.mark.parametrize("options", [{}, {"fft_size": 512}, {"mask": "wiener"}])
@pytest.mark.parametrize("count", [1, 2, 3, 4])
def test_the_filter_equals_its_twin(count, options):
    audio = talkers(PHONE, 2).sum(axis=0)
    scene = unpan.locate(audio, RATE, 4, room=True)[: max(count, 2 * ("mask" in options))]
    native, twin = (
        unpan.separate(audio, RATE, scene, backend=b, **options) for b in ("native", "numpy")
    )
    assert agreement(twin.stems, native.stems) > 60


def test_a_silent_talker_is_15_db_down_with_a_microphone_each():
    turns = [[(0, 4), (8, 12)], [(4, 8), (12, 16)]]
    audio = talkers(ONE_EACH, 16, turns).sum(axis=0)
    stems = unpan.separate(audio + 1e-3 * noise(len(audio), 2), RATE, room=True).stems
    assert len(stems) == 2
    for speaker, spans in enumerate(turns):
        for start, end in spans:
            energies = (stems[:, int((start + 0.4) * RATE) : end * RATE] ** 2).sum(axis=(1, 2))
            assert energies[speaker] > 10**1.5 * energies[1 - speaker]


@pytest.mark.parametrize("count", [2, 3])
@pytest.mark.parametrize("in_turn", [False, True])
def test_the_talkers_are_counted(count, in_turn):
    turns = [[(5 * j, 5 * j + 5)] for j in range(count)] if in_turn else None
    assert (
        len(unpan.locate(talkers(PHONE[:count], 15, turns).sum(axis=0), RATE, room=True)) == count
    )


def test_too_high_a_count_gets_a_warning(interview):
    with pytest.warns(unpan.UnpanWarning, match="ask for fewer"):
        unpan.locate(interview[0], RATE, 4, room=True)


def test_one_talker_comes_back_whole():
    (audio,) = talkers(PHONE[:1])
    with pytest.warns(unpan.UnpanWarning, match="Only one talker"):
        assert np.array_equal(unpan.separate(audio, RATE, room=True).stems, [audio])


@pytest.mark.parametrize("start", [0, 150, 292])
def test_a_talker_who_speaks_once_in_five_minutes_is_found(start):
    two = talkers(PHONE[:2], 20, [[(0, 10)], [(10, 20)]]).sum(axis=0)
    seldom = talkers(PHONE, 6)[2]
    audio = np.concatenate([np.roll(two, 777 * n, axis=0) for n in range(15)])
    audio[start * RATE :][: len(seldom)] = seldom
    scene = unpan.locate(audio, RATE, room=True)
    assert len(scene) == 3
    assert agreement(seldom, unpan.separate(seldom, RATE, scene).stems[1]) > 10


@pytest.mark.parametrize("rate", [8000, 11025, 44100, 192000])
def test_it_works_at_every_rate(rate):
    truth = talkers(PHONE[:2], 8, rate=rate)
    assert sdr(truth, unpan.separate(truth.sum(axis=0), rate, 2, room=True).stems) > 10


@pytest.mark.parametrize("gain", [1e-9, 1e10])
def test_the_level_does_not_matter(interview, gain):
    audio, _, result = interview
    assert (
        agreement(result.stems, unpan.separate(gain * audio, RATE, 2, room=True).stems / gain) > 25
    )


@pytest.mark.filterwarnings("ignore::unpan.UnpanWarning")
@pytest.mark.parametrize("count", [None, 2, 4])
@pytest.mark.parametrize(
    "audio",
    [
        np.zeros((0, 2)),
        np.zeros((9000, 2)),
        noise(1, 2),
        noise(3000, 2),
        np.ones((9000, 2)),
        noise(9000, 2) * [1, 0],
        noise(9000, 1) * [1, -1],
    ],
)
def test_little_or_no_sound_still_sums(audio, count):
    stems = unpan.separate(audio, RATE, count, room=True).stems
    assert np.allclose(stems.sum(axis=0), audio, atol=1e-4)


def test_the_scene_saves_loads_and_streams(interview, tmp_path):
    audio, _, result = interview
    unpan.locate(audio, RATE, 2, room=True).save(tmp_path / "room.json")
    scene = unpan.Scene.load(tmp_path / "room.json")
    assert scene == result.scene
    assert np.array_equal(unpan.separate(audio, RATE, scene).stems, result.stems)
    stream = unpan.Stream(RATE, scene)
    assert np.array_equal(streamed(stream, audio)[:, stream.latency :], result.stems)
    with pytest.raises(unpan.SettingsError, match="talkers in a room"):
        stream.set_sources([-1, 1])


def test_the_command_writes_a_scene_that_gives_the_same_stems(interview, tmp_path):
    audio, _, result = interview
    soundfile.write(talk := tmp_path / "talk.wav", audio, RATE, "FLOAT")
    command("separate", talk, "--room", "--names", "host,guest", "-o", tmp_path / "first")
    stored = tmp_path / "first/talk/sources.json"
    assert json.loads(stored.read_text())["version"] == 3
    command("separate", talk, "--sources", stored, "--names", "a,b", "-o", tmp_path / "again")
    for folder, names in (("first", ("host", "guest")), ("again", "ab")):
        stems = [soundfile.read(tmp_path / folder / f"talk/{name}.wav")[0] for name in names]
        assert np.array_equal(stems, result.stems)
    assert unpan.separate_file(talk, tmp_path / "first", room=True, overwrite=True).status == "done"


@pytest.mark.filterwarnings("ignore:The right channel is dead")
def test_a_stored_room_opens_and_a_damaged_one_is_refused(tmp_path):
    left, right = unpan.Scene.load(FIXTURES / "sources-v3-room.json")
    audio = noise(4000, 1) * [1, 0]
    assert agreement(audio, unpan.separate(audio, RATE, [left, right]).stems[0]) > 20
    text = (FIXTURES / "sources-v3-room.json").read_text().replace('"points": "', '"points": "A')
    (tmp_path / "damaged.json").write_text(text)
    with pytest.raises(unpan.FileError, match=r"line 4: this response is damaged"):
        unpan.Scene.load(tmp_path / "damaged.json")


@pytest.mark.parametrize(
    ("sources", "options", "cause"),
    [
        (5, {}, "up to 4 talkers"),
        ([-1, 1], {}, "give their number"),
        (2, {"method": "learned"}, "'learned' goes by pan"),
        (2, {"moving": True}, "choose room or moving"),
        (2, {"max_delay": 9}, "max_delay"),
        (2, {"resynthesis": "griffin-lim"}, "fixed pans"),
    ],
)
def test_what_does_not_go_with_it_is_refused(sources, options, cause):
    with pytest.raises(unpan.SettingsError, match=cause):
        unpan.separate(noise(100, 2), RATE, sources, room=True, **options)


def test_a_panned_source_cannot_join_the_talkers(interview):
    audio, _, result = interview
    with pytest.raises(unpan.SettingsError, match="cannot be joined"):
        unpan.separate(audio, RATE, [*result.scene, "C"])


@pytest.mark.parametrize("places", [PHONE[:1], PHONE[:2], ONE_EACH[:1], ONE_EACH])
def test_without_it_a_room_gets_a_notice_and_no_correction(places):
    with pytest.warns(unpan.UnpanWarning, match="--room"):
        result = unpan.separate(talkers(places).sum(axis=0), RATE)
    assert (result.offset, result.inverted) == (0, False)


@pytest.mark.filterwarnings("error::unpan.UnpanWarning")
def test_a_panned_mix_gets_no_notice():
    assert len(unpan.separate(mixture([-0.6, 0, 0.5]), RATE).stems) == 3
