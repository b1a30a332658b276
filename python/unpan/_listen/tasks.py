"""Long work that goes on behind the music, and that the page watches."""

import threading
from collections.abc import Callable
from typing import Any

from unpan._base.reports import Progress, describe


class _StoppedError(Exception):
    """Raised through the work from its `Progress`, so that it tidies up."""


class Task:
    """It starts at once, on a thread of its own. Its result must suit JSON."""

    def __init__(self, work: Callable[[Progress], object]) -> None:
        self._stage, self._done = "Starting", 0.0
        self._outcome: dict[str, Any] = {"state": "running"}
        self._stopping = False
        self._thread = threading.Thread(target=self._run, args=(work,), name="unpan-listen")
        self._thread.start()

    @property
    def state(self) -> str:
        """One of "running", "done" and "failed"."""
        return str(self._outcome["state"])

    def describe(self) -> dict[str, Any]:
        return {"stage": self._stage, "done": self._done} | self._outcome

    def _progress(self, stage: str, done: float) -> None:
        if self._stopping:
            raise _StoppedError
        self._stage, self._done = stage, done

    def _run(self, work: Callable[[Progress], object]) -> None:
        try:
            self._outcome = {"state": "done", "result": work(self._progress)}
        except Exception as error:
            self._outcome = {"state": "failed", "error": describe(error)}


def stop_all(*tasks: Task) -> None:
    """All are told before any is waited for, so that none runs on in the meantime."""
    for task in tasks:
        task._stopping = True
    for task in tasks:
        task._thread.join()
