"""A stretch of a file's bytes that is decoded as if it were a file of its own."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from unpan._io.temporary import temporary_file, temporary_path

_PIECE = 1 << 16


@dataclass(frozen=True)
class Extent:
    path: Path
    start: int = 0
    end: int | None = None  # None: the end of the file
    head: bytes = b""  # what `open` gives in place of as many of the first bytes

    def __str__(self) -> str:
        return str(self.path)

    def first(self, size: int) -> "Extent":
        return Extent(self.path, self.start, self.start + size)

    @property
    def is_whole_file(self) -> bool:
        return self.start == 0 and self.end is None and not self.head

    @contextmanager
    def open(self) -> Iterator[BinaryIO]:
        """The file or a copy of the part: libsndfile can be given less than a file only through
        callbacks, which swallow Ctrl-C."""
        with self.path.open("rb") as file:
            if self.is_whole_file:
                yield file
                return
            with temporary_file(self._bytes(file)) as copy:
                yield copy

    @contextmanager
    def as_path(self) -> Iterator[Path]:
        """The same, for a library that opens files by name."""
        if self.is_whole_file:
            yield self.path
            return
        with self.path.open("rb") as file, temporary_path(self._bytes(file)) as copy:
            yield copy

    def _bytes(self, file: BinaryIO) -> Iterator[bytes]:
        end = self.path.stat().st_size if self.end is None else self.end
        yield self.head
        yield from pieces(file, [range(self.start + len(self.head), end)])


def pieces(file: BinaryIO, runs: Iterable[range]) -> Iterator[bytes]:
    """These runs of bytes."""
    for run in runs:
        file.seek(run.start)
        for position in run[::_PIECE]:
            yield file.read(min(_PIECE, run.stop - position))
