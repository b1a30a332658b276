"""A scene: what `locate` returns, and everything that takes one."""

import copy
import json
import pickle

import numpy as np
import pytest
import soundfile

import unpan
from signals import agreement, noise
from test_interface import FIXTURES
from test_locate import RATE, players
from test_offset import PANS, command, transferred
from test_stream import streamed

pytestmark = pytest.mark.filterwarnings("ignore::unpan.UnpanWarning")


def reverberant():
    """Two sources near the centre, amid sound with no position."""
    return unpan.mix(players(2), [-0.25, 0.2]) + np.random.default_rng(0).normal(
        0, 0.03, (4 * RATE, 2)
    )


@pytest.fixture(scope="module")
def faulty():
    audio, _ = transferred(-20.5, -1)
    with pytest.warns(unpan.UnpanWarning, match="offset=-20.5 "):
        return audio, unpan.locate(audio, RATE)


def findings(scene):
    return scene.offset, scene.inverted, scene.diffuse


def test_it_is_a_list_of_sources_with_the_findings(faulty):
    _, scene = faulty
    assert isinstance(scene, list)
    assert [source.pan for source in scene] == pytest.approx(PANS, abs=0.004)
    assert findings(scene) == (-20.5, True, 0)
    assert repr(scene).endswith("], offset=-20.5, inverted=True)")


@pytest.mark.parametrize(
    "again", [copy.copy, copy.deepcopy, unpan.Scene.copy, lambda s: pickle.loads(pickle.dumps(s))]
)
def test_copies_and_slices_keep_the_findings(faulty, again):
    _, scene = faulty
    assert (again(scene), findings(again(scene))) == (scene, findings(scene))
    assert (scene[1:], findings(scene[1:])) == (list(scene)[1:], findings(scene))


def test_separating_at_it_equals_finding_it(faulty):
    audio, scene = faulty
    assert np.array_equal(*(unpan.separate(audio, RATE, given).stems for given in (scene, None)))
    scene = unpan.locate(audio := reverberant(), RATE, 2)
    assert scene.diffuse > 0
    assert np.array_equal(*(unpan.separate(audio, RATE, given).stems for given in (scene, 2)))


def test_options_override_it(faulty):
    audio, scene = faulty
    plain = unpan.separate(audio, RATE, scene, offset=0, inverted=False)
    assert np.array_equal(plain.stems, unpan.separate(audio, RATE, list(scene)).stems)


def test_a_result_has_the_scene_that_gives_its_stems():
    for audio in (reverberant(), unpan.mix(players(1), [0.3])):
        result = unpan.separate(audio, RATE)
        assert np.array_equal(unpan.separate(audio, RATE, result.scene).stems, result.stems)
        stream = unpan.Stream(RATE, result.scene)
        assert agreement(result.stems, streamed(stream, audio)[:, stream.latency :]) > 120


@pytest.mark.parametrize("even_load", [False, True])
@pytest.mark.parametrize("method", ["pairwise", "learned", "adress"])
@pytest.mark.parametrize("offset", [0, 5, -700.25])
def test_a_stream_undoes_it_too(offset, method, even_load):
    audio, scene = noise(9000, 2), unpan.Scene(PANS, offset=offset, inverted=True, diffuse=0.5)
    stream = unpan.Stream(RATE, scene, method, even_load=even_load)
    whole = unpan.separate(audio, RATE, scene, method=method).stems
    for seed in range(2):  # a flushed stream starts afresh
        stems = streamed(stream, audio, seed)
        assert not stems[:, : stream.latency].any()
        assert np.array_equal(stems[:, stream.latency :], whole)


def test_it_saves_and_loads(faulty, tmp_path):
    _, scene = faulty
    scene.save(path := tmp_path / "sources.json")
    loaded = unpan.Scene.load(path)
    assert (loaded, findings(loaded)) == (scene, findings(scene))
    with pytest.raises(unpan.FileError, match="overwrite"):
        unpan.Scene([0]).save(path)
    unpan.Scene([0]).save(path, overwrite=True)
    assert json.loads(path.read_text())["version"] == 1
    assert findings(unpan.Scene.load(FIXTURES / "sources-v2.json")) == (-20.5, True, 0.9)


def test_files_and_the_command_take_it(faulty, tmp_path, capsys):
    audio, scene = faulty
    soundfile.write(song := tmp_path / "song.wav", audio, RATE, "FLOAT")
    scene.save(saved := tmp_path / "scene.json")
    command("locate", song, "--json")
    assert json.loads(capsys.readouterr().out) == json.loads(saved.read_text())
    command("separate", song, "--sources", saved, "-o", tmp_path / "typed")
    track = unpan.separate_file(song, tmp_path / "called", scene)
    for folder in (track.folder, tmp_path / "typed/song"):
        stems = [soundfile.read(folder / file.name)[0] for file in track.files[:-1]]
        assert np.array_equal(stems, unpan.separate(audio, RATE).stems)


@pytest.mark.parametrize("options", [{"offset": 1e6}, {"inverted": "no"}, {"diffuse": 2}])
def test_bad_findings_are_refused_by_name(options):
    with pytest.raises(unpan.SettingsError, match=next(iter(options))):
        unpan.Scene([0], **options)


def test_an_offset_too_long_for_the_rate_is_refused():
    with pytest.raises(unpan.SettingsError, match="offset"):
        unpan.separate(noise(10, 2), 8000, unpan.Scene([0], offset=2000))
