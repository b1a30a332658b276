"""A stretch of a file's bytes that is decoded as if it were a file of its own."""

import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

_PIECE = 1 << 16


@dataclass(frozen=True)
class Extent:
    path: Path
    start: int = 0
    end: int | None = None  # None: the end of the file

    def __str__(self) -> str:
        return str(self.path)

    def first(self, size: int) -> "Extent":
        return Extent(self.path, self.start, self.start + size)

    @property
    def is_whole_file(self) -> bool:
        return self.start == 0 and self.end is None

    @contextmanager
    def open(self) -> Iterator[BinaryIO]:
        """The file or a copy of the part: libsndfile can be given less than a file only through
        callbacks, which swallow Ctrl-C."""
        with self.path.open("rb") as file:
            if self.is_whole_file:
                yield file
                return
            end = self.path.stat().st_size if self.end is None else self.end
            with copy_of(file, [range(self.start, end)]) as copy:
                yield copy


@contextmanager
def copy_of(file: BinaryIO, runs: Iterable[range]) -> Iterator[BinaryIO]:
    """A temporary file of these runs of bytes."""
    with tempfile.TemporaryFile() as copy:
        for run in runs:
            file.seek(run.start)
            for position in run[::_PIECE]:
                copy.write(file.read(min(_PIECE, run.stop - position)))
        copy.seek(0)
        yield copy
