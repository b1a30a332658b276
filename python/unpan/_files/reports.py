"""How long work on a file speaks to its caller."""

import os
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from unpan._base.errors import FileError, SettingsError, UnpanError, UnpanWarning

PathLike = str | os.PathLike[str]
# Called often, with the stage's name and the part of it that is done. It may raise, to stop.
Progress = Callable[[str, float], None]
Warn = Callable[[str], None]


def no_progress(stage: str, done: float) -> None:
    """The `Progress` of a caller who does not watch."""


def warn_caller(message: str) -> None:
    warnings.warn(message, UnpanWarning, stacklevel=3)


def as_path(path: PathLike) -> Path:
    try:
        if "\0" not in str(converted := Path(path)):
            return converted
    except TypeError:
        pass
    raise SettingsError(f"A path must be text or a pathlib.Path, not {path!r:.80}.")


@contextmanager
def file_errors(action: str, path: PathLike) -> Iterator[None]:
    """Turn the system's errors into a FileError that says what was being done to which file."""
    try:
        yield
    except UnpanError:
        raise
    except OSError as error:
        cause = error.strerror or str(error)
        raise FileError(f"Cannot {action} {path}: {cause[:1].lower()}{cause[1:]}.") from error


def describe(error: BaseException) -> str:
    """Any error as one sentence."""
    if isinstance(error, UnpanError):
        return str(error)
    if isinstance(error, MemoryError):
        return "The memory ran out: close other programs, or work on a shorter part."
    if isinstance(error, OSError) and error.strerror:
        return f"{error.strerror}: {error.filename}." if error.filename else f"{error.strerror}."
    return f"Unexpected {type(error).__name__}: {error}"
