"""What a pipeline needs of the functions on files."""

import inspect
import io
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import get_args

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import unpan
from recordings import PANS, RATE, load, loud_song, save, song, tree
from unpan._api import file_options
from unpan._base import choices
from unpan._io.formats import BITS, names_for
from unpan._separation.framing import WINDOWS
from unpan._separation.masking import MASKS
from unpan._separation.methods import METHODS
from unpan._separation.settings import RESYNTHESES

JOBS = ["separate", "split", "remix"]

pytestmark = pytest.mark.usefixtures("beside_a_song")


def test_a_split_file_has_the_stems_of_split_and_resumes():
    result = unpan.split_file("song.flac", "out", ["bass", "vocals"])
    expected = unpan.split(song(), RATE, ["bass", "vocals"])
    assert [file.stem for file in result.files] == [*expected, "split"]
    assert_array_equal([load(file) for file in result.files[:-1]], expected.stems)
    (again,) = unpan.split_files(".", "out", ["bass", "vocals"])
    assert (again.status, again.files[0].name) == ("skipped", "bass.wav")


@pytest.mark.parametrize("job", JOBS)
def test_a_wrong_keyword_names_the_function_that_was_called(job):
    for name in (job, f"{job}_file", f"{job}_files"):
        with pytest.raises(TypeError, match=rf"^{name}\(\) got an unexpected .* 'fromat'"):
            getattr(unpan, name)("song.flac", "out", fromat="mp3")


@pytest.mark.parametrize("job", JOBS)
def test_a_batch_has_typed_options_for_all_that_one_file_has(job):
    options = getattr(file_options, f"{job.title()}Options").__optional_keys__
    assert options == getattr(unpan, f"{job}_file").__kwdefaults__.keys()


def test_the_types_name_every_choice():
    for names, table in {
        choices.MethodName: METHODS,
        choices.MaskName: MASKS,
        choices.ResynthesisName: RESYNTHESES,
        choices.WindowName: WINDOWS,
        choices.FormatName: names_for("audio"),
        choices.StemFormatName: names_for("audio", "stem file"),
        choices.Bits: BITS,
    }.items():
        assert set(map(str, get_args(names))) == set(table)


def test_mypy_catches_misspellings(tmp_path):
    pytest.importorskip("mypy")
    calls = [
        'separate([[0.0]], 8000, method="learned")',
        'split_files("a", "b", format="stem.mp4", bits=16, only=["bass"])',
        'remix_files("a", "b", {"vocals": -3}, mute=["R65", 0.5])',
        'separate([[0.0]], 8000, method="lerned")',
        'separate_files("a", "b", fromat="mp3")',
        'split_file("a", "b", format="mp5")',
    ]
    (tmp_path / "use.py").write_text(
        "import unpan; " + "\n".join(f"unpan.{call}" for call in calls)
    )
    (tmp_path / "mypy.ini").write_text(
        f"[mypy]\nmypy_path = {Path(inspect.getfile(unpan)).parents[1]}\n"
        * ("site-packages" not in unpan.__file__)
    )
    command = [sys.executable, "-m", "mypy", "--follow-imports=silent", "use.py"]
    lines = subprocess.run(command, capture_output=True, text=True).stdout.splitlines()
    assert {line.split(":")[1] for line in lines if ": error:" in line} == {"4", "5", "6"}


@pytest.mark.parametrize("job", JOBS)
def test_progress_of_one_file(job):
    heard = []
    getattr(unpan, f"{job}_file")("song.flac", "out", progress=lambda *report: heard.append(report))
    assert ("Separating", 1.0) in heard and heard[-1][1] == 1
    assert all(0 <= done <= 1 for _, done in heard)


@pytest.mark.parametrize("threads", [0, 2])
def test_progress_of_a_batch_rises_and_can_stop_it(tmp_path, threads):
    def stop(stage, done):
        raise KeyError

    save(tmp_path / "two.wav", np.tile(song(), (5, 1)))
    heard = []
    with ThreadPoolExecutor(threads or 1) as pool:
        options = {"executor": pool if threads else None}
        unpan.separate_files(
            ".", "out", PANS, progress=lambda _, done: heard.append(done), **options
        )
        with pytest.raises(KeyError):
            unpan.separate_files(["song.flac", "two.wav"], "stopped", progress=stop, **options)
    assert heard == sorted(heard) and heard[-1] == 1 and len(set(heard)) > 3
    assert tree(tmp_path / "stopped") == []


def test_read_takes_content():
    class Unseekable:
        def __init__(self):
            self.read = io.BytesIO(data).read

    data = Path("song.flac").read_bytes()
    (after_a_header := io.BytesIO(b"head" + data)).seek(4)
    with Path("song.flac").open("rb") as file:
        for given in (data, bytearray(data), after_a_header, file, Unseekable()):
            audio, rate = unpan.read(given, start=0.5)
            assert_array_equal(audio, song()[rate // 2 :])
        assert not file.closed


def test_faults_of_content_name_no_temporary_file(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    with pytest.raises(unpan.FileError, match=r"^<bytes> is not audio"):
        unpan.read(b"words")
    with pytest.raises(unpan.AudioError, match=r"^<BytesIO> is empty"):
        unpan.read(io.BytesIO())
    with pytest.raises(unpan.SettingsError, match="'rb'"):
        unpan.read(io.StringIO("words"))
    assert tree(tmp_path) == ["song.flac"]


def test_a_full_temporary_folder_is_named(tmp_path, monkeypatch):
    mp3 = save(tmp_path / "song.mp3")
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "gone"))
    for given in (mp3, mp3.read_bytes()):
        with pytest.raises(unpan.FileError, match=r"temporary folder .*gone is full.*TMPDIR"):
            unpan.read(given)


def test_write_is_safe(tmp_path):
    assert unpan.write("new/a.WAV", song().T, RATE, channels_first=True) == 0
    assert_array_equal(load("new/a.WAV"), song())
    with pytest.raises(unpan.FileError, match="exists already"):
        unpan.write("new/a.WAV", 0 * song(), RATE)
    with pytest.raises(unpan.AudioError, match="NaN"):
        unpan.write("new/a.WAV", song() + np.nan, RATE, overwrite=True)
    with pytest.raises(unpan.SettingsError, match="contradicts"):
        unpan.write("new/b.wav", song(), RATE, format="flac")
    with pytest.warns(unpan.UnpanWarning, match="lowered"):
        assert unpan.write("new/b.flac", 2 * loud_song()[:, 0], RATE) == pytest.approx(
            -6.03, abs=0.02
        )
    assert load("new/b.flac").shape == (RATE,)
    assert tree(tmp_path / "new") == ["a.WAV", "b.flac"]


def test_a_result_is_a_mapping():
    result = unpan.separate(song(), RATE, PANS)
    assert (len(result), list(result.keys()), "C" in result) == (3, ["L60", "C", "R60"], True)
    assert_array_equal(dict(result)["C"], result.stems[1])
    assert_array_equal([stem for _, stem in result.items()], result.stems)
    assert result.get("voice") is None
    assert len({result, result, unpan.separate(song(), RATE, PANS)}) == 2


def test_a_tensor_that_numpy_cannot_take_says_why():
    torch = pytest.importorskip("torch")
    plain = torch.zeros(100, 2)
    with pytest.raises(unpan.AudioError, match=r"needs a gradient.*tensor\.detach\(\)"):
        unpan.split(plain.clone().requires_grad_(), RATE)
    with pytest.raises(unpan.AudioError, match=r"is bfloat16.*tensor\.float\(\)"):
        unpan.separate(plain.bfloat16(), RATE, PANS)
