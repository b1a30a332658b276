import doctest
import inspect
import re
import runpy
import shlex
import shutil
from importlib.util import find_spec
from operator import attrgetter
from pathlib import Path

import click
import numpy as np
import pytest
import soundfile

import unpan
from manual import ROOT, code_blocks
from unpan._cli.main import main
from unpan._cli.main import unpan as command_group
from unpan._demo import piece
from unpan._separation.kinds import ALL_KINDS

PAGES = ["README.md", "CONTRIBUTING.md", *sorted(f"docs/{p.name}" for p in ROOT.glob("docs/*.md"))]
# The words of a command that need an optional module.
EXTRAS = {"--plot": "matplotlib", "stem.mp4": "av", "--speed": "python_stretch"}
MODULES = ["kernels", "masks", "nmf", "plot"]
PUBLIC = [name for name in unpan.__all__ if name not in MODULES] + [
    f"{module}.{name}" for module in MODULES for name in getattr(unpan, module).__all__
]


def commands(page):
    return re.findall(r"^unpan (.*)", "".join(code_blocks(page, "sh")), re.MULTILINE)


@pytest.fixture(scope="module")
def parts():
    return piece.compose()[:, : 4 * piece.RATE]


@pytest.fixture
def _beside_a_song(parts, tmp_path, monkeypatch):
    """The files that the examples speak of."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "music").mkdir()
    for name in ("song.flac", "interview.wav", "music/one.flac", "music/two.wav"):
        soundfile.write(name, unpan.mix(parts, piece.SOURCES), piece.RATE)
    soundfile.write("humming.wav", parts[3], piece.RATE)
    soundfile.write("duet.wav", (parts[2] + parts[3])[: piece.RATE], piece.RATE)
    soundfile.write("album.flac", unpan.mix(parts, piece.SOURCES), piece.RATE)
    tracks = (f"TRACK 0{n + 1} AUDIO\nINDEX 01 00:0{2 * n}:00\n" for n in range(2))
    Path("album.cue").write_text('FILE "album.flac" WAVE\n' + "".join(tracks))
    for track in map(Path, ("musdb18hq/test/One", "musdb18hq/test/Two")):
        track.mkdir(parents=True)
        stems = np.random.default_rng(0).normal(0, 0.05, (4, 800, 2))
        for name, audio in zip((*ALL_KINDS, "mixture"), (*stems, sum(stems)), strict=True):
            soundfile.write(track / f"{name}.wav", audio, 8000)
    for network in ("split", "learned"):
        weights = Path(unpan.__file__).parent / f"_weights/{network}.weights"
        shutil.copy(weights, f"my-{network}.weights")


@pytest.mark.usefixtures("_beside_a_song")
@pytest.mark.parametrize("page", [page for page in PAGES if code_blocks(page, "python")])
@pytest.mark.filterwarnings("ignore:Little sits at C")  # in the song that stands in for yours
def test_the_python_examples_print_what_they_say(page, capsys):
    code, names = "".join(code_blocks(page, "python")), {}
    exec(code, names)
    promised = re.findall(r"# prints (.*)", code)
    assert promised, "give the page a line such as: print(1 + 1)  # prints 2"
    assert [line for line in capsys.readouterr().out.splitlines() if line in promised] == promised
    if page in ("README.md", "docs/guide.md"):
        assert names["backing"].shape == names["audio"].shape


@pytest.mark.usefixtures("_beside_a_song")
@pytest.mark.parametrize("page", [page for page in PAGES if commands(page)])
def test_the_commands_run(page, tmp_path):
    for line in commands(page):
        name, *arguments = shlex.split(line.partition(" > ")[0], comments=True)
        needs_more = name == "listen" or "--scheduler" in arguments  # a person, or a cluster
        if needs_more or any(not find_spec(EXTRAS[one]) for one in EXTRAS.keys() & arguments):
            command = command_group.get_command(click.Context(command_group), name)
            command.make_context(name, arguments)  # raises on a wrong option
            continue
        if "unpan-demo/truth" in arguments and not (tmp_path / "unpan-demo").exists():
            run(["demo"])
        if "musdb18hq/test" in arguments:
            arguments.append("--no-bss-eval")  # which takes a minute for four stems
        run([name, *(str(one) for word in arguments for one in as_a_shell_would(word))])
    if page in ("README.md", "docs/guide.md"):
        assert (tmp_path / "karaoke/song/backing.wav").is_file()
    if page == "docs/guide.md":
        assert (tmp_path / "centre/song/outside.wav").is_file()


def as_a_shell_would(word):
    return sorted(Path().glob(word)) if "*" in word else [word]


def run(arguments):
    with pytest.raises(SystemExit) as ended:
        main(arguments)
    assert ended.value.code == 0, arguments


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


def callables():
    """Public functions, methods, and the classes that a user constructs."""
    for name in PUBLIC:
        thing = attrgetter(name)(unpan)
        if inspect.isfunction(thing):
            yield name, thing
        elif inspect.isclass(thing) and not issubclass(thing, Exception):
            if not issubclass(thing, unpan.Stems):
                yield name, thing
            for member, method in inspect.getmembers(thing, inspect.isfunction):
                if not member.startswith("_"):
                    yield f"{name}.{member}", method


def test_every_argument_is_documented():
    missing = []
    for name, thing in callables():
        entries = re.findall(r"^    ((?:\w+,\s+)*\w+): ", inspect.getdoc(thing), re.MULTILINE)
        documented = {"self", *re.findall(r"\w+", " ".join(entries))}
        missing += [(name, p) for p in inspect.signature(thing).parameters if p not in documented]
    assert missing == []


def test_the_references_are_current():
    pages = runpy.run_path(str(ROOT / "docs/references.py"))["pages"]()
    stale = [path.name for path, text in pages.items() if path.read_text(encoding="utf-8") != text]
    assert stale == [], "run python docs/references.py"


def test_the_reference_lists_every_public_name():
    text = (ROOT / "docs/reference.md").read_text(encoding="utf-8")
    assert [name for name in PUBLIC if f"\n### {name}\n" not in text] == []


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    page = ROOT / page
    text = page.read_text(encoding="utf-8")
    assert text.startswith("# ")
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            titles = re.findall(r"^#+ (.*)", linked.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", t.lower()).replace(" ", "-") for t in titles]
