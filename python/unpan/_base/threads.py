"""Work on blocks side by side. No thread outlives the call, so that forking is safe."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import pairwise
from typing import TypeVar

# A block may redo a grain of work, so blocks are halved only while they hold this many.
_LEAST_GRAINS = 12

_T = TypeVar("_T")
_R = TypeVar("_R")


def available_threads() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def for_blocks(
    work: Callable[[int, int], None],
    begin: int,
    end: int,
    *,
    grain: int,
    most: int,
    threads: int | None,
) -> None:
    """Call work(first, last) on blocks that tile [begin, end).

    They start a multiple of `grain` after `begin`, and each is about `most` long or less.
    """
    threads = threads or available_threads()
    edges = [
        begin + grain * at for at in _edges(-(-(end - begin) // grain), most // grain, threads)
    ]
    side_by_side(lambda block: work(*block), list(pairwise([*edges, end])), threads)


def _edges(grains: int, most: int, threads: int) -> Iterator[int]:
    """Each round of blocks takes half of what is left, so that a faster core can take more.

    Cores often differ by half in speed: some are built to be slower, and some are shared.
    """
    at = 0
    while left := grains - at:
        share = -(-left // threads)
        if threads > 1 and share >= 2 * _LEAST_GRAINS:
            share //= 2
        for _ in range(threads):
            if at < grains:
                yield at
                at = min(at + max(min(share, most), 1), grains)


def side_by_side(work: Callable[[_T], _R], items: Sequence[_T], threads: int) -> list[_R]:
    """The results in order, or the first item's error. The caller is one of the threads."""
    if min(threads, len(items)) <= 1:
        return list(map(work, items))
    pool = ThreadPoolExecutor(threads - 1, thread_name_prefix="unpan")
    try:
        futures = [Future[_R](), *(pool.submit(work, item) for item in items[1:])]
        for index, item in enumerate(items):
            if not futures[index].cancel():  # another thread has taken it
                continue
            own = futures[index] = Future()
            try:
                own.set_result(work(item))
            except Exception as error:
                own.set_exception(error)
                break
        return [future.result() for future in futures]
    finally:
        pool.shutdown(cancel_futures=True)


class Background:
    """Runs one batch of tasks side by side while the caller prepares the next.

    A batch starts when the one before it has ended, and a task's error comes out of the next
    `start` or the end of the `with` block. With one thread, tasks run at once in the caller's.
    """

    def __init__(self, threads: int) -> None:
        self._pool = ThreadPoolExecutor(threads, "unpan") if threads > 1 else None
        self._running: list[Future[None]] = []

    def start(self, tasks: Iterable[Callable[[], None]]) -> None:
        self.wait()
        for task in tasks:
            if self._pool:
                self._running.append(self._pool.submit(task))
            else:
                task()

    def wait(self) -> None:
        while self._running:
            self._running.pop(0).result()

    def __enter__(self) -> "Background":
        return self

    def __exit__(self, error: type[BaseException] | None, *_: object) -> None:
        try:
            if error is None:
                self.wait()
        finally:
            if self._pool:
                self._pool.shutdown(cancel_futures=True)
