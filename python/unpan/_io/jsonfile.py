"""JSON as editors save it, with the line of every key."""

import json
import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from unpan._base.errors import FileError, SettingsError
from unpan._io.paths import file_errors

_MOST_BYTES = 1 << 20
_STRING_OR_BRACE = re.compile(r'"(?:\\.|[^"\\])*"(\s*:)?|[{}\n]')


class Table(dict[str, Any]):
    """A JSON object that can say where in its file a fault lies."""

    def __init__(self, pairs: list[tuple[str, Any]], path: Path, lines: list[int]) -> None:
        super().__init__()
        self._path = path
        self._line, *of_keys = lines
        self._lines: dict[str, int] = {}
        for (key, value), line in zip(pairs, of_keys, strict=True):
            self._lines[key] = line
            if key in self:
                raise self.fault(key, f"the key {key!r} is given twice; keep one.")
            self[key] = value

    def fault(self, key: str, problem: str) -> FileError:
        return _fault(self._path, self._lines.get(key, self._line), problem)

    def check_keys(self, known: Collection[str]) -> None:
        for key in self:
            if key not in known:
                raise self.fault(key, f"the key {key!r} is unknown; use {', '.join(known)}.")

    @contextmanager
    def blaming(self, key: str) -> Iterator[None]:
        """Report a bad value as a fault of the file, at `key`."""
        try:
            yield
        except SettingsError as error:
            raise self.fault(key, str(error)) from error


def load(path: Path) -> Table:
    text = read_text(path)
    lines = _lines_of_objects(text)
    try:
        value = json.loads(
            text,
            object_pairs_hook=lambda pairs: Table(pairs, path, next(lines)),
            parse_float=_number,
            parse_int=_integer,
        )
    except json.JSONDecodeError as error:
        problem = f"this is not valid JSON (column {error.colno}: {error.msg}); mend it there."
        raise _fault(path, error.lineno, problem) from error
    except RecursionError as error:
        raise _fault(path, 1, "this JSON is nested too deeply.") from error
    if not isinstance(value, Table):
        raise _fault(path, 1, 'it must hold one object, such as {"sources": ["L60", "C"]}.')
    return value


def dump(value: object, path: Path) -> None:
    text = json.dumps(value, indent=2, ensure_ascii=False) + "\n"
    # A byte of a file name that is not text becomes a \u escape, which reads back as it was.
    path.write_bytes(text.encode("utf-8", "backslashreplace"))


def _number(text: str) -> float:
    """JSON has one kind of number, so 50.0 is as whole as 50."""
    number = float(text)
    return int(number) if number.is_integer() and abs(number) < 2**53 else number


def _integer(text: str) -> float:
    """One too long for 64 bits becomes a float, perhaps infinite, for the checks to refuse."""
    return int(text) if len(text) <= 20 else float(text)


def read_text(path: Path) -> str:
    with file_errors("read", path), path.open("rb") as file:
        data = file.read(_MOST_BYTES + 1)
    if len(data) > _MOST_BYTES:
        raise FileError(f"{path} is larger than 1 MiB, so it is no list of sources.")
    try:
        # Byte-order marks tell the encoding, and without one so do the zeros of UTF-16.
        text = data.decode(json.detect_encoding(data))
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise _fault(path, line, "this is not UTF-8 or UTF-16 text; save it as UTF-8.") from error
    return re.sub(r"\r\n?", "\n", text.lstrip("\ufeff"))


def _lines_of_objects(text: str) -> Iterator[list[int]]:
    """For each object as it closes: the line on which it opens, then the line of each key."""
    line = 1
    unclosed: list[list[int]] = []
    for token in _STRING_OR_BRACE.finditer(text):
        if token[0] == "{":
            unclosed.append([line])
        elif token[0] == "}":
            yield unclosed.pop()
        elif token[1]:
            unclosed[-1].append(line)
        line += token[0].count("\n")


def _fault(path: Path, line: int, problem: str) -> FileError:
    return FileError(f"{path}, line {line}: {problem}")
