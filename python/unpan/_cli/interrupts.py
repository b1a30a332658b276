"""Ctrl-C, a polite kill and a closed terminal all stop the work, and let it tidy up."""

import math
import signal
import time
from collections.abc import Iterator
from contextlib import contextmanager

# Windows has no SIGHUP, and only Windows has SIGBREAK, for Ctrl-Break.
_NAMES = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")
_STOPS = [stop for stop in signal.Signals if stop.name in _NAMES]
# For so many seconds a second signal is not heeded, since it would only stop the tidying.
_GRACE = 10


@contextmanager
def one_interrupt() -> Iterator[None]:
    last = -math.inf

    def interrupt(*_: object) -> None:
        nonlocal last
        if time.monotonic() > last + _GRACE:
            last = time.monotonic()
            raise KeyboardInterrupt

    before = {
        stop: signal.signal(stop, interrupt)
        for stop in _STOPS
        if signal.getsignal(stop) != signal.SIG_IGN  # as under nohup
    }
    try:
        yield
    finally:
        for stop, handler in before.items():
            signal.signal(stop, handler)
