import doctest
import inspect
import re
import shlex
from operator import attrgetter

import pytest
import soundfile

import unpan
from manual import ROOT, code_blocks
from unpan._cli.main import main
from unpan._demo import piece

PAGES = ["README.md", "docs/guide.md"]
MODULES = ["kernels", "masks", "nmf", "plot"]
PUBLIC = [name for name in unpan.__all__ if name not in MODULES] + [
    f"{module}.{name}" for module in MODULES for name in getattr(unpan, module).__all__
]


@pytest.fixture(scope="module")
def song():
    return unpan.mix(piece.compose()[:, : 4 * piece.RATE], piece.SOURCES)


@pytest.fixture
def _beside_a_song(song, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "music").mkdir()
    for name in ("song.flac", "music/one.flac", "music/two.wav"):
        soundfile.write(name, song, piece.RATE)


@pytest.mark.usefixtures("_beside_a_song")
@pytest.mark.parametrize("page", PAGES)
def test_the_python_examples_run(page):
    names = {}
    for block in code_blocks(page, "python"):
        exec(block, names)
    assert names["backing"].shape == names["audio"].shape


@pytest.mark.usefixtures("_beside_a_song")
@pytest.mark.parametrize("page", PAGES)
def test_the_commands_run(page, tmp_path):
    for line in re.findall(r"^unpan (.*)", "".join(code_blocks(page, "sh")), re.MULTILINE):
        with pytest.raises(SystemExit) as ended:
            main(shlex.split(line, comments=True))
        assert ended.value.code == 0, line
    assert (tmp_path / "karaoke/song/outside.wav").is_file()


@pytest.mark.parametrize("name", [n for n in PUBLIC if not n.endswith(("Error", "Warning"))])
def test_each_public_name_has_an_example_that_runs(name):
    thing = attrgetter(name)(unpan)
    if name.startswith("plot."):
        pytest.importorskip("matplotlib")
    runner = doctest.DocTestRunner()
    # A reader copies the example, so it must import what it uses. The core's cannot import unpan.
    scope = {name: thing} if inspect.isbuiltin(thing) else {}
    for example in doctest.DocTestFinder().find(thing, name, module=False, globs=scope):
        runner.run(example)
    assert runner.tries > 0
    assert runner.failures == 0


def test_the_reference_lists_every_public_name():
    text = (ROOT / "docs/reference.md").read_text(encoding="utf-8")
    assert [n for n in PUBLIC if f"`{n}" not in text and not n.startswith("plot.")] == []


@pytest.mark.parametrize("page", [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))])
def test_links_lead_somewhere(page):
    text = page.read_text(encoding="utf-8")
    assert text.startswith("# ")
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            titles = re.findall(r"^#+ (.*)", linked.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", t.lower()).replace(" ", "-") for t in titles]
