"""sources.json opens as editors save it, and its faults are named with their line."""

import json
from pathlib import Path

import pytest

import unpan
from recordings import run, save
from unpan._jobs import manifest
from unpan._separation.settings import Settings

FIXTURE = Path(__file__).parent / "fixtures" / "sources-v1.json"
TEXT = FIXTURE.read_text("utf-8")
SOURCES = [unpan.Source(-0.6, -1.5, "ギター"), unpan.Source(0), unpan.Source(0.25, 2, "keys 1.5")]
SETTINGS = Settings(
    unpan.DRedressCancel(steps=50, iterations=40, solver="iterative", cancel="own"),
    unpan.DivergenceMask("kl", 1.5),
    unpan.GriffinLim(iterations=3, start="random", seed=7),
    fft_size=512,
    hop=128,
    window="hann",
)


def opened(tmp_path, content):
    path = tmp_path / "sources.json"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    restored = manifest.read(path)
    return restored.sources, restored.settings()


def test_version_1_opens_whole():
    restored = manifest.read(FIXTURE)
    assert (restored.sources, restored.settings()) == (SOURCES, SETTINGS)
    assert restored.files == ["ギター.flac", "C.flac", "keys 1.5.flac", "residual.flac"]
    assert restored.gain_db == -1.25


def test_what_is_written_today_is_version_1(tmp_path):
    song = save(tmp_path / "song.wav")
    assert run("separate", song, "-o", tmp_path, "--sources", FIXTURE).status == 0
    written, fixture = json.loads((tmp_path / "song/sources.json").read_bytes()), json.loads(TEXT)
    assert written.keys() == fixture.keys()
    for key in ("version", "sources", "settings"):
        assert written[key] == fixture[key]
    for key in ("input", "output"):
        assert written[key].keys() == fixture[key].keys()


@pytest.mark.parametrize(
    "content",
    [
        *(
            TEXT.encode(code)
            for code in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
        ),
        TEXT.replace("\n", "\r\n"),
        TEXT.replace("\n", "\r"),
        TEXT.replace("-1.5,", '"-1.5",').replace("512", "512.0"),
        json.dumps(json.loads(TEXT), sort_keys=True),
        TEXT.replace("-0.6", '"L60"').replace("0.25", '" r25"').replace('"pan": 0.0', '"pan": "C"'),
    ],
    ids=["bom", "utf-16", "le", "be", "utf-32", "crlf", "cr", "numbers", "sorted", "typed pans"],
)
def test_as_editors_save_it(tmp_path, content):
    assert opened(tmp_path, content) == (SOURCES, SETTINGS)


def test_as_people_write_it(tmp_path):
    typed = '{"sources": ["L60", 0, {"pan": "right", "name": "a"}], "settings": {"mask": "is"}}'
    assert opened(tmp_path, typed) == (
        [unpan.Source(-0.6), unpan.Source(0), unpan.Source(1, name="a")],
        Settings(mask="is"),
    )


@pytest.mark.parametrize(
    ("old", "new", "fault"),
    [
        ('"version": 1', '"version": 99, "novel": 0', "line 2: version 99 is newer"),
        ('"version": 1', '"version": "one"', "line 2: version 'one' is unknown"),
        ('"pan": 0.25,', '"pan": 0.25', "line 16: this is not valid JSON"),
        ('"pan": 0.25', '"pan": "L200"', "line 15: 'L200' is not a pan"),
        ('"pan": 0.25', '"pan": NaN', "line 15: nan is not a pan"),
        ('"pan": 0.25,', "", "line 14: this source has no position"),
        ('"delay": 2.0', '"dealy": 2.0', "line 16: the key 'dealy' is unknown"),
        ('"delay": 2.0', '"delay": "late"', "line 16: A delay"),
        ('"delay": 2.0', '"pan": 0.3', "line 16: the key 'pan' is given twice"),
        ('"keys 1.5"', '"../keys"', "line 17: '../keys' cannot name"),
        ('"input"', '"inputs"', "line 42: the key 'inputs' is unknown"),
        ('"gain_db"', '"gain"', "line 55: the key 'gain' is unknown"),
        ('"hop"', '"hops"', "line 39: There is no 'hops'"),
        ('"steps"', '"step"', "line 21: There is no 'step'"),
        ("512", "500", "line 38: fft_size must be a power of two"),
        (TEXT, "", "line 1: this is not valid JSON"),
        (TEXT, "[0.5]", "line 1: it must hold one object"),
        (TEXT, "[" * 100_000, "line 1: .*nested too deeply"),
        (TEXT, '{"sources": [0, 0]}', "line 1: Two sources share"),
    ],
    ids=lambda value: value[:20],
)
def test_a_fault_is_named_with_its_line(tmp_path, old, new, fault):
    with pytest.raises(unpan.FileError, match=rf"sources\.json, {fault}"):
        opened(tmp_path, TEXT.replace(old, new, 1))


def test_a_code_page_is_not_guessed(tmp_path):
    with pytest.raises(unpan.FileError, match=r"line 7: .*save it as UTF-8"):
        opened(tmp_path, TEXT.encode("shift-jis"))


def test_names_may_be_typed_as_on_the_command_line(tmp_path):
    text = '{"sources": ["C"], "settings": {"method": "Redress", "mask": "none"}}'
    assert opened(tmp_path, text)[1] == Settings("redress")


@pytest.mark.parametrize("text", ['{"sources": [N]}', '{"sources": [0], "offset": N}'])
def test_a_number_too_long_for_a_float(tmp_path, text):
    (tmp_path / "sources.json").write_text(text.replace("N", "9" * 400))
    with pytest.raises(unpan.FileError, match="line 1"):
        manifest.read(tmp_path / "sources.json")


@pytest.mark.parametrize("text", ['{"files": ' + "[" * 50_000 + "]", '"files":[' * 50_000], ids=len)
def test_a_mangled_manifest_lists_no_stems(tmp_path, text):
    (tmp_path / "sources.json").write_text(text)
    assert manifest.written_in(tmp_path) == set()
