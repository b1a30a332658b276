"""Arrays and files take the same steps, and what a release stored still opens."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
import soundfile

import unpan
from signals import RATE, scene
from unpan import _core
from unpan._cli.main import main
from unpan._jobs import manifest

FIXTURES = Path(__file__).parent / "fixtures"


def test_the_numpy_backend_locates_a_file_with_numpy(tmp_path, monkeypatch):
    audio, _ = scene([-0.5, 0.4], 3 * RATE)
    soundfile.write(tmp_path / "song.wav", audio, RATE, "FLOAT")
    monkeypatch.delattr(_core, "Locator")
    track = unpan.separate_file(tmp_path / "song.wav", tmp_path, backend="numpy")
    assert [source.pan for source in track.sources] == pytest.approx([-0.5, 0.4], abs=0.01)
    stems = unpan.separate(audio, RATE, backend="numpy").stems
    assert np.allclose([soundfile.read(file)[0] for file in track.files[:-1]], stems, atol=1e-6)


def test_work_that_the_first_release_finished_is_recognised(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    soundfile.write("song.wav", np.arange(-800, 800, dtype=np.int16).reshape(-1, 2), RATE)
    Path("separated/song").mkdir(parents=True)
    stored = shutil.copy(FIXTURES / "extract-v1.json", "separated/song/extract.json")
    for name in manifest.read(Path(stored)).files:
        soundfile.write(f"separated/song/{name}", np.zeros((800, 2)), RATE, "FLOAT")
    with pytest.raises(SystemExit, match="0"):
        main(["extract", "song.wav", "--pan", "L20", "--span", "0.5", "--band", "120:3000"])
    assert "Skipped" in capsys.readouterr().out
    assert json.loads(Path(stored).read_text())["version"] == 1


def test_work_in_version_3_is_recognised(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    soundfile.write("song.wav", np.arange(-800, 800, dtype=np.int16).reshape(-1, 2), RATE)
    options = {"bits": 16, "name": "{track} again", "album_gain": True}
    (first,) = unpan.remix_files("song.wav", "out", **options)
    assert first.files[-1].parts[-4:-1] == (".unpan", "eda5675b3fd2", "ef283b56faca")
    assert list(Path("out").rglob("*.wav")) == [Path("out/song again.wav")]
    shutil.copy(FIXTURES / "remix-v3.json", first.files[-1])
    (again,) = unpan.remix_files("song.wav", "out", **options)
    assert (again.status, again.warnings) == ("skipped", ())


def test_version_2_of_sources_json_opens():
    scene = manifest.read(FIXTURES / "sources-v2.json").scene
    assert [source.label for source in scene.sources] == ["L70", "C"]
    assert scene.findings() == {"offset": -20.5, "inverted": True, "diffuse": 0.9}


@pytest.mark.parametrize(
    ("old", "new", "line"), [("-20.5", "1e9", 7), ("true", '"yes"', 8), ("0.9", "2", 9)]
)
def test_a_bad_finding_is_named_with_its_line(tmp_path, old, new, line):
    text = (FIXTURES / "sources-v2.json").read_text().replace(old, new)
    (tmp_path / "sources.json").write_text(text)
    with pytest.raises(unpan.FileError, match=f"line {line}:"):
        manifest.read(tmp_path / "sources.json")
