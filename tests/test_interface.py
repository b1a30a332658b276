"""What is released stays. The fixture lists every public name, argument, default and flag,
in Python, on the command line, in C and in C++.

To add to the interface, run this file as a script and commit the lines that appear. No line may go.
"""

import ast
import dataclasses
import inspect
import re
import subprocess
import sys
from pathlib import Path

import click

import unpan
from manual import ROOT
from unpan._cli.main import unpan as command

FIXTURES = Path(__file__).parent / "fixtures"


def parameters(name, function):
    yield name
    if inspect.isbuiltin(function):
        return
    for index, parameter in enumerate(inspect.signature(function).parameters.values()):
        place = "keyword" if parameter.kind >= parameter.KEYWORD_ONLY else index
        default = "" if parameter.default is parameter.empty else f" = {parameter.default!r}"
        yield f"{name}({place}: {parameter.name}{default})"


def members(name, cls):
    if issubclass(cls, Exception):
        yield from (f"{name} < {base.__name__}" for base in cls.__bases__)
        return
    # Only the package makes its results, so their constructors are not interface.
    instance = unpan.separate([[0.0, 0.0]], 8000, [0]) if issubclass(cls, unpan.Stems) else None
    if instance and cls is not unpan.Separation:
        instance = cls(instance._plan, instance._mix, instance._stems, False, "")
    yield from [name] if instance else parameters(name, cls)
    fields = [f.name for f in dataclasses.fields(cls)] if dataclasses.is_dataclass(cls) else []
    for member in {*dir(instance or cls), *fields}:
        value = getattr(cls, member, None)
        if not member.startswith("_"):
            label = f"{name}.{member}"
            yield from parameters(label, value) if inspect.isfunction(value) else [label]


def python_names(module, prefix):
    for name in module.__all__:
        value, label = getattr(module, name), f"{prefix}.{name}"
        if inspect.ismodule(value):
            yield from python_names(value, label)
        else:
            yield from (members if inspect.isclass(value) else parameters)(label, value)


def flags():
    context = click.Context(command)
    for name in command.list_commands(context):
        for parameter in command.get_command(context, name).params:
            for flag in (*parameter.opts, *parameter.secondary_opts):
                yield f"$ unpan {name} {flag}"
            label, described = f"$ unpan {name} {parameter.opts[-1]}", parameter.to_info_dict()
            # Versions of click differ in how they say that there is no default.
            if (
                isinstance(default := described["default"], int | float | str)
                and default is not False
            ):
                yield f"{label} = {default!r}"
            yield from (f"{label} {choice}" for choice in described["type"].get("choices", ()))


def c_declarations():
    header = (ROOT / "cpp/include/unpan/unpan.h").read_text(encoding="utf-8")
    code = re.sub(r"/\*.*?\*/", "", header, flags=re.DOTALL)
    patterns = [r"^UNPAN_API [^;]*", r"UNPAN_\w+ = \d+", r"#define UNPAN_(?!API)\w+ +\w+"]
    for declaration in re.findall("|".join(patterns), code, re.MULTILINE):
        yield "C " + " ".join(declaration.split())
    for body, name in re.findall(r"typedef struct \w+ \{(.*?)\} (\w+);", code, re.DOTALL):
        for index, field in enumerate(body.split(";")[:-1]):
            yield f"C {name}[{index}] {field.strip()}"


def cpp_declarations():
    """What unpan.hpp declares in public, without the bodies of its functions."""
    header = (ROOT / "cpp/include/unpan/unpan.hpp").read_text(encoding="utf-8")
    code = re.sub(r"//.*|#.*", "", header)
    scopes = []  # for each open brace: its name, or None where nothing is public
    for text, end in re.findall(r"([^;{}]*)([;{}])", code):
        *before, text = re.split(r"\b(public|private):", " ".join(text.split()))
        if before:
            scopes[-1] = (scopes[-1][0], before[-1] == "public")
        text = re.sub(r"(\)( noexcept)?) : .*", r"\1", text.strip())  # a constructor's initialisers
        named = re.match(r"(?:inline )?(namespace|class|struct) (\w+)", text)
        if text and end != "}" and all(is_open for _, is_open in scopes) and "detail" not in text:
            yield "C++ " + "".join(f"{name}::" for name, _ in scopes) + f" {text}"
        if end == "{":
            is_open = bool(named) and named[1] != "class" and named[2] != "detail"
            scopes.append((named and named[2], is_open))
        elif end == "}":
            scopes.pop()


def interface():
    return sorted({*python_names(unpan, "unpan"), *flags(), *c_declarations(), *cpp_declarations()})


def test_nothing_goes_changes_or_slips_in():
    released = set((FIXTURES / "interface.txt").read_text(encoding="utf-8").splitlines())
    assert sorted(released - set(interface())) == [], "released, and now gone or changed"
    assert sorted(set(interface()) - released) == [], "new: add it to the fixture if it is meant"


def test_type_checkers_see_every_name():
    stub = ast.parse(Path(unpan.__file__).with_suffix(".pyi").read_text(encoding="utf-8"))
    names = {alias.asname for statement in stub.body for alias in statement.names}
    assert names == {*unpan.__all__, "__version__"}


def test_using_the_package_loads_no_extra():
    extras = ["av", "dask", "matplotlib", "museval", "peass", "scipy", "torch"]
    code = f"from unpan import *; import sys; print([m for m in {extras} if m in sys.modules])"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"


if __name__ == "__main__":
    (FIXTURES / "interface.txt").write_text("\n".join(interface()) + "\n", encoding="utf-8")
