import contextlib
import io

import numpy as np
import pytest

import unpan
from unpan._cli.main import main
from unpan._demo.folder import DemoFolder

METHODS = ["adress", "redress", "pairwise", "learned"]


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    """The folder of one run, and the cells of each row that it printed."""
    folder, printed = tmp_path_factory.mktemp("demo") / "out", io.StringIO()
    with contextlib.redirect_stdout(printed), pytest.raises(SystemExit) as end:
        main(["demo", "-o", str(folder)])
    assert end.value.code == 0
    return folder, {
        line[:10].strip(): line[10:].split() for line in printed.getvalue().splitlines()
    }


def test_it_finds_the_sources_blind(demo):
    true, found = ([unpan.Source(x).pan for x in demo[1][row]] for row in ("panned to", "found at"))
    np.testing.assert_allclose(found, true, atol=0.021)


@pytest.mark.parametrize("method", [*METHODS, "split"])
def test_the_printed_scores_are_those_of_the_files(demo, method):
    folder, rows = demo
    truth, heading = ("song-truth", "by kind") if method == "split" else ("truth", "SDR in dB")
    scores = unpan.evaluate(folder / truth, folder / method, bss_eval=False)
    printed = dict(zip(rows[heading][:4], map(float, rows[method][:4]), strict=True))
    assert printed == pytest.approx(dict(zip(scores.names, scores.sdr, strict=True)), abs=0.06)
    assert scores.sdr.min() > 2


@pytest.mark.parametrize(("mix", "truth"), [("mix.wav", "truth"), ("song.wav", "song-truth")])
def test_the_mix_is_the_sum_of_the_truth_and_has_headroom(demo, mix, truth):
    audio, _ = unpan.read(demo[0] / mix)
    parts = [unpan.read(path)[0] for path in (demo[0] / truth).iterdir()]
    assert len(parts) == 4
    np.testing.assert_allclose(sum(parts), audio, atol=1e-4)
    assert 0.3 < abs(audio).max() < 0.9


def write(folder, level, overwrite=False):
    names = ["mix.wav", "truth/bass.wav"]
    writer = DemoFolder(folder, names, overwrite=overwrite)
    for name in names:
        writer.write(name, np.full((100, 2), level, np.float32), 8000)


def test_a_second_run_replaces_only_its_own_files(tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    write(tmp_path, 0.25)
    write(tmp_path, 0.5)
    assert (unpan.read(tmp_path / "truth/bass.wav")[0] == 0.5).all()
    assert (tmp_path / "notes.txt").read_text() == "mine"


def test_a_file_that_was_changed_since_is_kept_unless_asked(tmp_path):
    write(tmp_path, 0.25)
    (tmp_path / "truth/bass.wav").write_text("mine")
    with pytest.raises(unpan.FileError, match=r"bass\.wav exists already.*--overwrite"):
        write(tmp_path, 0.5)
    assert (tmp_path / "truth/bass.wav").read_text() == "mine"
    assert (unpan.read(tmp_path / "mix.wav")[0] == 0.25).all()
    write(tmp_path, 0.5, overwrite=True)
    assert (unpan.read(tmp_path / "truth/bass.wav")[0] == 0.5).all()


def test_the_default_folder_is_not_taken_from_its_owner(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (song := tmp_path / "unpan-demo/mix.wav").parent.mkdir()
    song.write_text("mine")
    with pytest.raises(SystemExit) as end:
        main(["demo"])
    assert end.value.code == 1
    assert "mix.wav exists already" in capsys.readouterr().err
    assert song.read_text() == "mine"
