"""Keeps mpg123's remarks off the terminal. libsndfile, which uses it for MP3, has no such switch.

mpg123 prints to the C library's `stderr`, so that variable is pointed elsewhere while it works.
Python writes to the descriptor itself, so the messages of other threads still get through.
The variable belongs to the program, so only the command allows this, and never the library.
"""

import ctypes
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache


class _Stderr:
    def __init__(self, libc: ctypes.CDLL, name: str) -> None:
        libc.fopen.restype = ctypes.c_void_p
        self._variable = ctypes.c_void_p.in_dll(libc, name)
        self._real = self._variable.value
        self._nowhere = libc.fopen(os.fsencode(os.devnull), b"we") or self._real
        self._reset()
        os.register_at_fork(after_in_child=self._reset)

    def _reset(self) -> None:
        self._lock, self._threads = threading.Lock(), set[int]()
        self._variable.value = self._real

    def mute(self, is_muted: bool) -> None:
        """For this thread. It is heard again once no thread mutes it."""
        with self._lock:
            (self._threads.add if is_muted else self._threads.discard)(threading.get_ident())
            self._variable.value = self._nowhere if self._threads else self._real


@cache
def _find_stderr() -> _Stderr | None:
    """The variable can be assigned in glibc and on macOS."""
    if os.name != "posix":
        return None
    libc = ctypes.CDLL(None)
    if sys.platform == "darwin":
        return _Stderr(libc, "__stderrp")
    return _Stderr(libc, "stderr") if hasattr(libc, "gnu_get_libc_version") else None


_allowed: list[_Stderr] = []


@contextmanager
def allowed() -> Iterator[None]:
    """Within this block, `quietly` takes effect."""
    _allowed[:] = filter(None, [_find_stderr()])
    try:
        yield
    finally:
        _allowed.clear()


@contextmanager
def quietly() -> Iterator[None]:
    streams = _allowed.copy()
    try:
        for stderr in streams:
            stderr.mute(True)
        yield
    finally:
        for stderr in streams:
            stderr.mute(False)
