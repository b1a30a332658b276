"""Many tracks: a line for each, one bar for all, and a summary."""

import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError, Executor, ThreadPoolExecutor
from contextlib import closing, contextmanager
from pathlib import Path

from unpan._base.reports import SEPARATING, Progress
from unpan._cli import terminal
from unpan._cli.results import summary, track_line
from unpan._jobs.cluster import cluster_executor
from unpan._jobs.job import Job
from unpan._jobs.library import about, run_tracks
from unpan._jobs.result import TrackResult
from unpan._jobs.search import Track, find_tracks


def run_library(
    paths: Sequence[Path], out: Path, job: Job, jobs: int, scheduler: str | None
) -> int:
    """Return the exit status."""
    if scheduler:  # its workers stand in other folders
        paths, out = [path.absolute() for path in paths], out.absolute()
    tracks = find_tracks(paths, out)
    with terminal.progress_bar() as progress, _executor(jobs, scheduler) as executor:
        tally = _Tally(len(tracks), progress)
        finishing = run_tracks(tracks, job, executor, None if scheduler else tally.watch)
        with closing(tally), closing(finishing):
            for result in finishing:
                _show(result)
                tally.add(result)
    terminal.say(summary(tally.results))
    failures = [result for result in tally.results if result.error]
    for result in sorted(failures, key=lambda result: result.path):
        terminal.note(f"Failed: {about(result, str(result.error))}")
    return 1 if failures else 0


class _Tally:
    """Adds the tracks' progress up, and once closed stops those that are still running."""

    def __init__(self, total: int, progress: Progress) -> None:
        self.results: list[TrackResult] = []
        self._total, self._progress = total, progress
        self._running: dict[Path, float] = {}
        self._closed = threading.Event()

    def watch(self, track: Track, stage: str, done: float) -> None:
        if self._closed.is_set():
            raise CancelledError
        if stage == SEPARATING:
            self._running[track.path] = done
        self._draw()

    def add(self, result: TrackResult) -> None:
        self._running.pop(result.path, None)
        self.results.append(result)
        self._draw()

    def close(self) -> None:
        self._closed.set()

    def _draw(self) -> None:
        done = len(self.results) + sum(self._running.copy().values())
        self._progress(f"{len(self.results)} of {self._total} tracks", done / self._total)


@contextmanager
def _executor(jobs: int, scheduler: str | None) -> Iterator[Executor | None]:
    if scheduler:
        with cluster_executor(scheduler, terminal.warn) as executor:
            yield executor
    elif jobs > 1:
        # Threads will do: decoding, separating and encoding all release the interpreter.
        with ThreadPoolExecutor(jobs) as executor:
            yield executor
    else:
        yield None


def _show(result: TrackResult) -> None:
    for warning in result.warnings:
        terminal.warn(about(result, warning))
    terminal.say(track_line(result))
