"""Work on blocks side by side. No thread outlives the call, so that forking is safe."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise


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
    grains = -(-(end - begin) // grain)
    threads = max(min(threads or available_threads(), grains), 1)
    rounds = -(-(end - begin) // (most * threads))
    count = min(rounds * threads, grains)
    edges = [begin + grains * index // count * grain for index in range(count)]
    blocks = pairwise([*edges, end])
    if threads == 1:
        for first, last in blocks:
            work(first, last)
        return
    pool = ThreadPoolExecutor(threads, thread_name_prefix="unpan")
    try:
        for block in [pool.submit(work, first, last) for first, last in blocks]:
            block.result()
    finally:
        pool.shutdown(cancel_futures=True)
