"""Sources that move."""

import pickle

import numpy as np
import pytest
import soundfile

import unpan
from rooms import sdr
from signals import agreement, noise
from test_interface import FIXTURES
from test_locate import RATE, players
from test_offset import command
from test_stream import streamed

pytestmark = pytest.mark.filterwarnings("error::unpan.UnpanWarning")

SWEEP = unpan.Source.moving([(0, "L90"), (10, "R90")])
JUMP = unpan.Source.moving([(4.95, 0.7), (5.05, -0.95)])
FOLLOWING = ["pairwise", "learned", "duet", "adress", "d-adress", "sigmoid"]


def band(last, seconds=10):
    """The sources, and the image of each."""
    sources = [unpan.Source(-0.55), unpan.Source(0), last]
    pairs = zip(players(3, seconds), sources, strict=True)
    return sources, np.stack([unpan.mix([x], [source], rate=RATE) for x, source in pairs])


def course(source, seconds=10):
    return np.interp(np.arange(0, seconds, 0.05), *np.transpose(source.path))


def test_a_path_is_part_of_the_source():
    assert (SWEEP.pan, SWEEP.label, JUMP.label, unpan.Source(0).path) == (
        -0.9,
        "L90-R90",
        "R70-L95",
        (),
    )
    assert pickle.loads(pickle.dumps(SWEEP)) == SWEEP != unpan.Source(-0.9)
    assert "path=((0.0, -0.9), (10.0, 0.9))" in repr(SWEEP)


@pytest.mark.parametrize(
    ("path", "cause"),
    [
        ([], "pairs"),
        (["L9", "R9"], "pairs"),
        ([0, 1], "pairs"),
        ([(2, 0), (1, 0)], "must not fall"),
        ([(-1, 0)], "time in seconds"),
        ([(0, 2)], "not a pan"),
        ([(0, 0)] * 10001, "10000 points"),
    ],
)
def test_a_bad_path_is_refused(path, cause):
    with pytest.raises(unpan.SettingsError, match=cause):
        unpan.Source.moving(path)


@pytest.mark.parametrize("last", [SWEEP, JUMP])
@pytest.mark.parametrize("method", FOLLOWING)
def test_a_method_that_follows_does_nearly_as_well_as_at_rest(method, last):
    def score(source):
        sources, truth = band(source)
        return sdr(truth, unpan.separate(truth.sum(axis=0), RATE, sources, method=method).stems)

    assert score(last) > 0.6 * score(unpan.Source(0.6))


@pytest.mark.parametrize("method", FOLLOWING)
def test_a_level_path_is_a_still_source(method):
    audio = noise(6000, 2)
    still, level = (
        unpan.separate(audio, RATE, [-0.5, 0, last], method=method).stems
        for last in (0.4, unpan.Source.moving([(0, 0.4), (1, 0.4)]))
    )
    assert np.array_equal(still, level)


@pytest.mark.parametrize("method", ["redress", "d-redress-cancel", "d-redress-complex"])
def test_the_other_methods_refuse_by_name(method):
    for sources, options in (([0, SWEEP], {}), (2, {"moving": True})):
        with pytest.raises(unpan.SettingsError, match=f"'{method}' cannot follow"):
            unpan.separate(noise(100, 2), RATE, sources, method=method, **options)


@pytest.mark.parametrize("backend", ["native", "numpy"])
def test_spectra_have_no_time_for_a_path(backend):
    with pytest.raises(unpan.SettingsError, match="time of each frame"):
        unpan.separate_spectra(unpan.stft(noise(999, 2)), [0, SWEEP], backend=backend)


@pytest.mark.parametrize("options", [{}, {"offset": 7}])
@pytest.mark.parametrize("method", FOLLOWING)
def test_twins_threads_and_streams_agree(method, options):
    sources, truth = band(unpan.Source.moving([(0.2, 0.2), (2.5, 0.9)]), 3)
    audio, options = truth.sum(axis=0), {"method": method, **options}
    whole = unpan.separate(audio, RATE, sources, threads=1, **options).stems
    assert np.array_equal(unpan.separate(audio, RATE, sources, threads=3, **options).stems, whole)
    assert (
        agreement(unpan.separate(audio, RATE, sources, backend="numpy", **options).stems, whole)
        > 45
    )
    stream = unpan.Stream(RATE, sources, even_load=True, **options)
    for seed in range(2):
        assert np.array_equal(streamed(stream, audio, seed)[:, stream.latency :], whole)


def test_files_and_excerpts_agree_with_the_array(tmp_path, monkeypatch):
    monkeypatch.setattr("unpan._separation.renderer._BATCH", 1)
    sources, truth = band(SWEEP)
    soundfile.write(song := tmp_path / "song.wav", audio := truth.sum(axis=0), RATE, "FLOAT")
    whole = unpan.separate(audio, RATE, sources).stems
    for start in (0, 6.5):
        track = unpan.separate_file(song, tmp_path / str(start), sources, start=start)
        stems = [soundfile.read(file)[0] for file in track.files[:-1]]
        assert np.array_equal(stems, whole[:, int(start * RATE) :])
    assert unpan.Scene.load(track.files[-1]) == sources
    other = [*sources[:2], unpan.Source.moving([(0, "L90"), (9, "R90")])]
    assert unpan.separate_file(song, tmp_path / "0", other, overwrite=True).status == "done"


@pytest.mark.parametrize("count", [3, None])
@pytest.mark.parametrize("last", [SWEEP, JUMP])
def test_a_path_is_found_and_the_others_stay_still(last, count):
    sources, truth = band(last)
    result = unpan.separate(truth.sum(axis=0), RATE, count, moving=True)
    (found,) = (source for source in result.sources if source.path)
    assert [one.pan for one in result.sources if not one.path] == pytest.approx(
        [-0.55, 0], abs=0.005
    )
    assert np.median(abs(course(found) - course(last))) < 0.01
    assert sum(source.share for source in result.sources) == pytest.approx(1)
    given = unpan.separate(truth.sum(axis=0), RATE, sources).stems[2]
    assert agreement(truth[2], result[found.label]) > agreement(truth[2], given) - 3


@pytest.mark.parametrize("count", [3, None])
def test_sources_that_stay_still_lose_nothing(count):
    audio = band(unpan.Source(0.6), 3)[1].sum(axis=0)
    still, sought = (unpan.separate(audio, RATE, count, moving=flag) for flag in (False, True))
    assert sought.sources == still.sources
    assert np.array_equal(sought.stems, still.stems)


def test_talkers_who_take_turns_are_not_one_who_jumps():
    signals = players(2, 12) * (np.arange(12 * RATE) // (3 * RATE) % 2 == [[0], [1]])
    for moving in (False, True):
        scene = unpan.locate(unpan.mix(signals, [-0.5, 0.5]), RATE, moving=moving)
        assert [source.label for source in scene] == ["L50", "R50"]


def test_a_path_is_found_behind_a_faulty_channel():
    audio = band(SWEEP)[1].sum(axis=0)
    audio[:, 1] = -np.roll(audio[:, 1], 9)
    with pytest.warns(unpan.UnpanWarning, match="undone"):
        scene = unpan.locate(audio, RATE, 3, moving=True)
    assert (scene.offset, scene.inverted) == (9, True)
    assert np.median(abs(course(scene[0]) - course(SWEEP))) < 0.01


def test_a_path_is_found_in_a_recording_too_long_for_every_frame():
    rate, path = 8000, unpan.Source.moving([(0, 0.2), (1200, 0.9)])
    audio = unpan.mix(np.tile(players(2, 30, rate), 40), [-0.5, path], rate=rate)
    _, found = unpan.locate(audio, rate, 2, moving=True)
    assert abs(course(found, 1200) - course(path, 1200)).max() < 0.03


def test_a_path_that_is_found_in_an_excerpt_counts_from_the_file_s_start(tmp_path, capsys):
    _, truth = band(SWEEP)
    soundfile.write(song := tmp_path / "song.wav", truth.sum(axis=0), RATE, "FLOAT")
    command("locate", song, "--moving", "--count", 3, "--start", 6, "--json")
    (tmp_path / "found.json").write_text(capsys.readouterr().out)
    found = unpan.Scene.load(tmp_path / "found.json")[2]
    assert np.median(abs(course(found) - course(SWEEP))[120:]) < 0.01
    for name, flags in (
        ("a", ("--moving", "--count", 3)),
        ("b", ("--sources", tmp_path / "found.json")),
    ):
        command("separate", song, *flags, "--start", 6, "-o", tmp_path / name)
        stem = soundfile.read(tmp_path / name / f"song/{found.label}.wav")[0]
        assert agreement(truth[2, 6 * RATE :], stem) > 12


def test_a_stored_path_opens():
    assert unpan.Scene.load(FIXTURES / "sources-v3-path.json") == [
        unpan.Source("C"),
        unpan.Source.moving([(0, "L90"), (10, "R90")], name="guitar"),
    ]


def test_remix_holds_a_path_still_and_sets_a_still_source_moving():
    signals, path = players(2), unpan.Source.moving([(0, 0.2), (4, 0.9)])
    moving, still = (unpan.mix(signals, [-0.5, last], rate=RATE) for last in (path, 0.6))
    result = unpan.separate(moving, RATE, [-0.5, path])
    assert agreement(signals, result.mono) > 40
    assert agreement(still, result.remix(pans={"R20-R90": 0.6})) > 40
    assert agreement(moving, unpan.separate(still, RATE, [-0.5, 0.6]).remix(pans=[None, path])) > 40


def test_the_remix_of_a_recording_takes_any_pan_on_a_path_for_its_source():
    _, truth = band(SWEEP)
    audio = truth.sum(axis=0)
    assert agreement(truth[2], unpan.remix(audio, RATE, solo="R50")) > 8
    assert agreement(truth[1], unpan.remix(audio, RATE, solo="C")) > 8


def test_extract_and_adjust_follow_a_path():
    _, truth = band(path := unpan.Source.moving([(0, 0.4), (10, 1)]))
    audio = truth.sum(axis=0)
    assert agreement(truth[2], unpan.extract(audio, RATE, path)[0]) > 8
    assert agreement(audio - truth[2], unpan.adjust(audio, RATE, path, -60)) > 8


def test_the_picture_draws_a_path():
    ax = pytest.importorskip("matplotlib.figure").Figure().subplots()
    sources, truth = band(SWEEP)
    unpan.plot.timeline(ax, truth.sum(axis=0), RATE, sources=sources)
    times, pans = ax.lines[0].get_data()
    assert np.interp([0, 5, 10], times, pans) == pytest.approx([-0.9, 0, 0.9])


@pytest.mark.parametrize("last", [SWEEP, JUMP])
def test_without_it_movement_gets_a_notice(last):
    audio = band(last)[1].sum(axis=0)
    with pytest.warns(unpan.UnpanWarning, match="--moving"):
        unpan.separate(audio, RATE)
    with pytest.warns(unpan.UnpanWarning, match="--moving"):
        unpan.locate(audio, RATE, 3)


def test_an_album_gets_a_notice_of_cue_sheets():
    songs = [unpan.mix(players(3, 8), pans) for pans in ([-0.6, 0, 0.5], [-0.3, 0, 0.85])]
    with pytest.warns(unpan.UnpanWarning, match="cue sheet"):
        unpan.separate(np.concatenate(songs), RATE)
