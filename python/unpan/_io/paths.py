"""Paths as callers give them, and the system's errors as ours."""

import errno
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from unpan._base.errors import FileError, SettingsError, UnpanError
from unpan._io.temporary import TemporaryFolderError

PathLike = str | os.PathLike[str]

_MISSING_ON_WINDOWS = (2, 3)  # the file, or a folder above it


def as_path(path: PathLike) -> Path:
    try:
        if "\0" not in str(converted := Path(path)):
            return converted
    except TypeError:
        pass
    raise SettingsError(f"A path must be text or a pathlib.Path, not {path!r:.80}.")


def entries_of(folder: Path) -> list[Path]:
    """In the same order on every system. Windows would sort paths without regard to case."""
    return sorted(folder.iterdir(), key=lambda path: path.name)


@contextmanager
def file_errors(action: str, path: PathLike) -> Iterator[None]:
    """Turn the system's errors into a FileError that says what was being done to which file."""
    try:
        yield
    except UnpanError:
        raise
    except TemporaryFolderError as error:
        raise FileError(f"Cannot {action} {path}. {error}") from error
    except OSError as error:
        cause = error.strerror or str(error)
        if getattr(error, "winerror", None) in _MISSING_ON_WINDOWS:
            cause = os.strerror(errno.ENOENT)  # as its own open() words it
        raise FileError(f"Cannot {action} {path}: {cause[:1].lower()}{cause[1:]}.") from error
