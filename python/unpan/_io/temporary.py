"""Temporary copies of audio, whose faults are those of the temporary folder."""

import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO


class TemporaryFolderError(OSError):
    """Not a `FileError`, which decoders would take for damage. `file_errors` makes it one."""


@contextmanager
def temporary_errors() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        folder = tempfile.tempdir or ""  # which stays unset if none can be written to
        raise TemporaryFolderError(
            f"The temporary folder {folder} is full or cannot be written to ({error.strerror}): "
            "make room there, or set TMPDIR to another folder."
        ) from error


@contextmanager
def temporary_file(pieces: Iterable[bytes]) -> Iterator[BinaryIO]:
    """It has no name, so that not even a kill leaves it behind."""
    with temporary_errors():
        file = tempfile.TemporaryFile()  # noqa: SIM115 (`_filled` closes it)
    with _filled(file, pieces):
        yield file


@contextmanager
def temporary_path(pieces: Iterable[bytes]) -> Iterator[Path]:
    with temporary_errors():
        folder = tempfile.TemporaryDirectory(prefix="unpan-")
    with folder:
        path = Path(folder.name, "audio")
        with temporary_errors():
            file = path.open("wb")
        with _filled(file, pieces):
            yield path


@contextmanager
def _filled(file: BinaryIO, pieces: Iterable[bytes]) -> Iterator[None]:
    try:
        for piece in pieces:
            with temporary_errors():
                file.write(piece)
        with temporary_errors():
            file.seek(0)
        yield
    finally:
        with suppress(OSError):  # closing tries the failed write once more
            file.close()
