import io
import shutil
import sys
from xml.etree import ElementTree

import numpy as np
import pytest
import soundfile
from click.testing import CliRunner

import systems
import unpan
from unpan._analysis.panorama import Panorama
from unpan._cli.locate import locate as command

Figure = pytest.importorskip("matplotlib.figure").Figure

RATE = 16000


@pytest.fixture
def ax():
    return Figure().subplots()


@pytest.fixture(scope="module")
def audio():
    """300 Hz at L50 for two seconds, then 2000 Hz at R80 for two."""
    time = np.arange(4 * RATE) / RATE
    tones = np.sin(2 * np.pi * np.outer([300, 2000], time)) * [time < 2, time >= 2]
    return unpan.mix(0.5 * tones, ["L50", "R80"])


@pytest.fixture
def song(tmp_path, audio):
    path = tmp_path / "歌 $^$.wav"
    soundfile.write(path, audio, RATE, "FLOAT")
    return str(path)


def shading(ax):
    """The centres of the cells along x and y, and their (y, x) values."""
    (mesh,) = ax.collections
    corners = np.asarray(mesh.get_coordinates())
    x, y = ((edges[1:] + edges[:-1]) / 2 for edges in (corners[0, :, 0], corners[:, 0, 1]))
    return x, y, np.asarray(mesh.get_array()).reshape(len(y), len(x))


def labels(axis):
    return [label.get_text() for label in axis.get_ticklabels()]


def test_positions_shows_the_energy_and_names_the_sources(ax, audio):
    unpan.plot.positions(ax, audio, RATE)
    level, edges, _ = ax.patches[0].get_data()
    assert (edges[:-1] + 0.01)[level > -3] == pytest.approx([-0.5, 0.8])
    pans, histograms = ax.lines[0].get_data()
    assert [pans[histograms[:50].argmax()], pans[50 + histograms[50:].argmax()]] == pytest.approx(
        [-0.5, 0.8]
    )
    assert [text.get_text().split() for text in ax.texts] == [["L50", "50%"], ["R80", "50%"]]
    assert labels(ax.xaxis)[::4] == ["L100", "C", "R100"]


@pytest.mark.parametrize(("sources", "marked"), [([], []), (["R10", -1], ["L100", "R10"])])
def test_given_sources_are_marked_instead(ax, audio, sources, marked):
    unpan.plot.positions(ax, audio.T, RATE, sources=sources, channels_first=True)
    assert [text.get_text() for text in ax.texts] == marked


def test_azimuthgram_puts_each_tone_at_its_pan_and_frequency(ax, audio):
    unpan.plot.azimuthgram(ax, audio, RATE)
    pans, hertz, level = shading(ax)
    assert hertz[level[:, np.isclose(pans, -0.5)].argmax()] == pytest.approx(300, rel=0.06)
    assert hertz[level[:, np.isclose(pans, 0.8)].argmax()] == pytest.approx(2000, rel=0.06)
    assert "Hz" in ax.get_ylabel()


def test_timeline_follows_the_sound_from_left_to_right(ax, audio):
    unpan.plot.timeline(ax, audio, RATE)
    seconds, pans, level = shading(ax)
    loudest = pans[level.argmax(axis=0)]
    assert np.allclose(loudest[seconds < 1.9], -0.5)
    assert np.allclose(loudest[seconds > 2.1], 0.8)
    assert ax.get_xlim() == pytest.approx((0, 4), abs=0.1)


def test_delays_shows_a_spot_at_the_source(ax):
    noise = np.random.default_rng(0).normal(size=(1, RATE))
    unpan.plot.delays(ax, unpan.mix(noise, [unpan.Source(-0.4, 3.5)]), RATE, 8)
    pans, delays, level = shading(ax)
    row, column = np.unravel_index(level.argmax(), level.shape)
    assert (pans[column], delays[row]) == pytest.approx((-0.4, 3.5))


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("length", [0, RATE])
@pytest.mark.parametrize("name", ["positions", "azimuthgram", "timeline"])
def test_silence_draws_an_empty_picture(ax, name, length):
    with pytest.warns(unpan.UnpanWarning, match="silent"):
        getattr(unpan.plot, name)(ax, np.zeros((length, 2)), RATE)
    assert ax.get_title()


def test_mistakes_are_explained(ax, audio):
    with pytest.raises(unpan.SettingsError, match="matplotlib axis"):
        unpan.plot.positions(audio, audio, RATE)
    with pytest.raises(unpan.SettingsError, match="max_delay above 0"):
        unpan.plot.delays(ax, audio, RATE, 0)


def test_a_long_panorama_stays_small_and_does_not_depend_on_blocks(audio):
    long = np.tile(audio, (10, 1))
    whole, in_blocks = Panorama(RATE), Panorama(RATE)
    whole.add(long)
    for block in np.array_split(long, 37):
        in_blocks.add(block)
    seconds, sums = in_blocks.by_time()
    assert len(sums) <= 256
    assert seconds[-1] == pytest.approx(40, abs=0.3)
    np.testing.assert_allclose(sums, whole.by_time()[1])


def run(*arguments):
    return CliRunner().invoke(command, [str(argument) for argument in arguments])


def test_command_writes_a_picture_and_replaces_none_unasked(song, tmp_path):
    picture = tmp_path / "new" / "picture.png"
    assert run(song, "--plot", picture, "--max-delay", 4).exit_code == 0
    assert picture.read_bytes().startswith(b"\x89PNG")
    assert "exists already" in str(run(song, "--plot", picture).exception)
    assert "must end in .png" in str(run(song, "--plot", tmp_path / "picture.doc").exception)


def test_without_matplotlib_only_the_picture_is_refused(song, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    assert "unpan[plot]" in str(run(song, "--plot", tmp_path / "picture.png").exception)
    assert "L50" in run(song).output


@systems.any_name
def test_a_name_is_neither_mathematics_nor_markup(ax, audio, song, tmp_path):
    name = "$\\bad{$ --> <a> & \x1b[2J\x9b\ufffe"
    unpan.plot.positions(ax, audio, RATE, sources=[unpan.Source("L50", name=name)])
    with pytest.importorskip("matplotlib").rc_context({"svg.fonttype": "none"}):
        ax.figure.savefig(drawn := io.BytesIO(), format="svg")
        path = shutil.copy(song, tmp_path / f"{name}.wav")
        assert run(str(path), "--plot", tmp_path / "picture.svg").exit_code == 0
    for svg in (drawn.getvalue(), (tmp_path / "picture.svg").read_bytes()):
        assert r"$\bad{$ --> <a> & \x1b[2J\x9b\ufffe" in "".join(ElementTree.XML(svg).itertext())
