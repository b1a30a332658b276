"""Write the Python reference from the docstrings, and the command-line one from the commands.

Both pages are committed, so that they can be read on a git host. Each keeps its text above MARK.
"""

import dataclasses
import inspect
import re
import textwrap
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import cached_property
from operator import attrgetter
from pathlib import Path
from typing import Any

import click

import unpan
from unpan._cli.main import unpan as command_group
from unpan._separation.masking import MASKS
from unpan._separation.methods import METHODS

DOCS = Path(__file__).resolve().parent
MARK = "<!-- The rest is generated: edit the source, then run `python docs/references.py`. -->"

# A module's name stands for its docstring and all of its public names.
SECTIONS = {
    "Separating": "split separate extract adjust remix",
    "Results": "Stems Separation",
    "Positions": "locate Scene Source LocatedSource mix",
    "Files": "read write split_file split_files separate_file separate_files remix_file "
    "remix_files TrackResult",
    "Live audio": "Stream",
    "Factorisations": "nmf",
    "Methods": "Pairwise Learned Adress Redress Sigmoid Duet "
    "DAdress DRedressCancel DRedressComplex",
    "Mask and resynthesis options": "BinaryMask WienerMask DivergenceMask GriffinLim Sinusoidal",
    "Spectra": "stft istft separate_spectra",
    "Masks": "masks",
    "Kernels": "kernels",
    "Plots": "plot",
    "Scoring": "evaluate Evaluation",
    "The processor": "simd",
    "Errors and warnings": "UnpanError AudioError SettingsError UnknownStemError FileError "
    "MissingExtraError StreamBusyError UnpanWarning",
}
_SHARED_BY = 4  # an option of at least so many commands is described once
_LISTS = {"Args": "Argument", "Attributes": "Attribute", "Raises": "Raises"}


def pages() -> dict[Path, str]:
    """The text that each page should have."""
    generated = {DOCS / "reference.md": _python(), DOCS / "command-line.md": _commands()}
    return {
        path: "\n\n".join([path.read_text(encoding="utf-8").split(MARK)[0] + MARK, *parts]) + "\n"
        for path, parts in generated.items()
    }


def write() -> None:
    for path, text in pages().items():
        path.write_text(text, encoding="utf-8")


def _table(heads: Iterable[str], rows: Iterable[Iterable[str]]) -> str:
    cells = [[" ".join(cell.split()).replace("|", r"\|") for cell in row] for row in (heads, *rows)]
    cells.insert(1, ["---"] * len(cells[0]))
    return "\n".join(f"| {' | '.join(row)} |" for row in cells)


def _link(name: str) -> str:
    return f"[`{name}`](#{name.lower().replace('.', '')})"


def _names(section: str) -> list[str]:
    module = getattr(unpan, section, None)
    if inspect.ismodule(module):
        return [f"{section}.{name}" for name in module.__all__]
    return section.split()


def _members(cls: Any) -> dict[str, Any]:
    """A class's own public methods and properties that have a docstring."""
    kinds = (property, cached_property, staticmethod)
    return {
        name: getattr(cls, name)
        for name, value in (vars(cls) if inspect.isclass(cls) else {}).items()
        if name[0] != "_" and (inspect.isfunction(value) or isinstance(value, kinds))
        if value.__doc__
    }


def _python() -> Iterator[str]:
    public = {
        name: attrgetter(name)(unpan) for names in SECTIONS.values() for name in _names(names)
    }
    targets = {*public} | {f"{n}.{member}" for n in public for member in _members(public[n])}
    yield _table(
        ["Section", "Names"],
        ([title, ", ".join(map(_link, _names(names)))] for title, names in SECTIONS.items()),
    )
    for title, names in SECTIONS.items():
        yield f"## {title}"
        if inspect.ismodule(module := getattr(unpan, names, None)):
            yield from _docstring(module, targets)
        for name in _names(names):
            yield f"### {name}"
            yield from _signature(f"unpan.{name}", public[name])
            yield from _docstring(public[name], targets)
            for member, value in _members(public[name]).items():
                yield f"#### {name}.{member}"
                yield from _signature(f"{name}.{member}", value)
                yield from _docstring(value, targets)


def _signature(name: str, thing: Any) -> Iterator[str]:
    if inspect.isclass(thing) and issubclass(thing, Exception):
        yield "Derives from " + " and ".join(f"`{b.__name__}`" for b in thing.__bases__) + "."
    elif callable(thing) and "Attributes:" not in thing.__doc__:  # only unpan constructs results
        listed = []
        if not inspect.isbuiltin(thing):
            for one in inspect.signature(thing).parameters.values():
                if one.kind is one.KEYWORD_ONLY and "*" not in listed:
                    listed.append("*")
                if one.name != "self":
                    listed.append(str(one.replace(annotation=one.empty)).replace("'", '"'))
        call = textwrap.fill(f"{name}({', '.join(listed)})", 80, subsequent_indent="    ")
        yield f"```py\n{call}\n```"


def _docstring(thing: Any, targets: set[str]) -> Iterator[str]:
    """Paragraphs, the sections of a Google-style docstring, and a doctest, as Markdown."""

    def linked(text: str) -> str:
        def link(match: re.Match[str]) -> str:
            name = match[1].removeprefix("unpan.")
            return _link(name) if name in targets else match[0]

        return re.sub(r"`([\w.]+)`", link, text.replace("``", "`"))

    text = inspect.cleandoc(thing.__doc__)
    if inspect.isbuiltin(thing):
        text = text.partition("\n\n")[2]  # pybind11 puts the signature first
    for block in text.split("\n\n"):
        head, _, body = block.partition(":\n")
        if block.startswith(">>>"):
            yield f"```pycon\n{block}\n```"
        elif head in _LISTS:
            rows = (entry.split(": ", 1) for entry in re.split(r"\n(?=    \S)", body))
            yield _table(
                [_LISTS[head], "Description"],
                ([re.sub(r"\w+", r"`\g<0>`", names), linked(about)] for names, about in rows),
            )
        elif head == "Returns":
            yield f"**Returns:** {linked(' '.join(body.split()))}"
        else:
            yield linked(block)


def _commands() -> Iterator[str]:
    context = click.Context(command_group)
    found = [command_group.get_command(context, n) for n in command_group.list_commands(context)]
    commands = {str(command.name): command for command in found if command}
    options = {
        name: [_option(one) for one in command.params if isinstance(one, click.Option)]
        for name, command in commands.items()
    }
    uses = Counter(row for rows in options.values() for row in rows)
    shared = [row for row, count in uses.items() if count >= _SHARED_BY]

    yield _table(
        ["Command", "Purpose"],
        ([_link(name), str(one.help).splitlines()[0]] for name, one in commands.items()),
    )
    for name, command in commands.items():
        yield f"## {name}"
        yield f"```text\nunpan {name} {' '.join(command.collect_usage_pieces(context))}\n```"
        for block in inspect.cleandoc(str(command.help)).split("\n\n"):
            example = textwrap.dedent(block.removeprefix("\b\n"))
            yield f"```sh\n{example}\n```" if block[0] == "\b" else _quoted(block)
        yield _table(["Option", "Description"], (row for row in options[name] if row not in shared))
        if also := [re.findall(r"--[\w-]+", row[0])[0] for row in options[name] if row in shared]:
            yield f"It also takes these [shared options](#shared-options): `{'`, `'.join(also)}`."
    yield "## Shared options"
    yield _table(["Option", "Description"], shared)
    yield "## Options for `--set`"
    yield _table(["Method, mask or resynthesis", "Options and their defaults"], _settings())


def _quoted(text: str) -> str:
    """Help text, with its flags and paths marked as code."""
    code = r"`[^`]*`|--\w[\w-]*|FOLDER/[\w<>/.]*[\w/]|[\w-]+\.(?:wav|json)"
    return re.sub(code, lambda match: f"`{match[0].strip('`')}`", text)


def _option(option: click.Option) -> tuple[str, str]:
    flags = ", ".join([*option.opts, *option.secondary_opts])
    value = "|".join(option.type.choices) if isinstance(option.type, click.Choice) else None
    value = value or option.metavar
    about, _, default = str(option.help).removesuffix("]").partition("  [default: ")
    default = str(option.default) if option.show_default else default
    about += " Required." * option.required + f" Default: {default}." * bool(default)
    return f"`{flags}{f' {value}' if value else ''}`", _quoted(about)


def _settings() -> Iterator[list[str]]:
    choices: list[Any] = [method() for method in METHODS.values()]
    for choice in (*choices, *MASKS.values(), unpan.GriffinLim(), unpan.Sinusoidal()):
        values = {k: v for k, v in dataclasses.asdict(choice).items() if k != "name"}
        if values:
            anchor = type(choice).__name__.lower()
            listed = (f"`{k}`" if v is None else f"`{k}={v}`" for k, v in values.items())
            yield [f"[`{choice.name}`](reference.md#{anchor})", ", ".join(listed)]


if __name__ == "__main__":
    write()
