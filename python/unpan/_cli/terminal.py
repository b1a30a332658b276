"""Results go to standard output; warnings and progress to standard error."""

import errno
import io
import os
import shutil
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import click

from unpan._base import system
from unpan._base.text import visible

# Short work shows no bar at all.
_PATIENCE = 0.5
_REDRAW = 0.1
_BAR_WIDTH = 30


class _StatusLine:
    """The last line of the terminal, which each message pushes aside."""

    def __init__(self) -> None:
        self.lock = threading.RLock()
        self._width = 0

    def show(self, text: str) -> None:
        with self.lock:
            if text or self._width:
                click.echo(f"\r{text:{self._width}}\r", err=True, nl=False)
            self._width = len(text)


_status = _StatusLine()
_quiet = threading.Event()


def set_quiet(is_quiet: bool) -> None:
    """While it is, neither progress shows nor what `tell` is given."""
    (_quiet.set if is_quiet else _quiet.clear)()


def tell(line: str, *, err: bool = False) -> None:
    """A line about the work, as against a result that was asked for."""
    if not _quiet.is_set():
        say(line, err=err)


def say(line: str, *, err: bool = False) -> None:
    """One line. Any control character in it, a line break too, is shown and does not act."""
    with _status.lock:
        _status.show("")
        try:
            click.echo(visible(line), err=err)
        except OSError as error:
            if system.IS_WINDOWS and error.errno == errno.EINVAL:  # its word for a closed pipe
                raise OSError(errno.EPIPE, os.strerror(errno.EPIPE)) from error
            raise


def say_lines(text: str, *, err: bool = False) -> None:
    """Text whose line breaks are our own."""
    for line in text.split("\n"):
        say(line, err=err)


def note(line: str) -> None:
    say(line, err=True)


def warn(line: str) -> None:
    note(f"Warning: {line}")


@contextmanager
def progress_bar() -> Iterator[Callable[[str, float], None]]:
    """Give a function of a stage and the part of it done, which draws a bar on a terminal only."""
    on_terminal = sys.stderr.isatty() and not _quiet.is_set()
    due = time.monotonic() + _PATIENCE

    def draw(stage: str, done: float) -> None:
        nonlocal due
        if on_terminal and time.monotonic() >= due:
            due = time.monotonic() + _REDRAW
            line = f"{stage} [{'#' * round(done * _BAR_WIDTH):-<{_BAR_WIDTH}}] {done:4.0%}"
            _status.show(line[: shutil.get_terminal_size().columns - 1])

    try:
        yield draw
    finally:
        _status.show("")


def prepare() -> None:
    """Let no printing fail for a file name that the terminal cannot spell, or a closed stream."""
    set_quiet(False)
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is None:
            setattr(sys, name, io.StringIO())
        elif isinstance(stream, io.TextIOWrapper):
            # A Windows console takes Unicode, but a pipe or a file would get an old code page.
            is_old = system.IS_WINDOWS and not os.environ.get("PYTHONIOENCODING")
            stream.reconfigure(encoding="utf-8" if is_old else None, errors="backslashreplace")
