"""Many tracks: a line for each, one bar for all, and a summary."""

import logging
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import closing, contextmanager

from unpan._cli import terminal
from unpan._cli.results import show_json, summary, track_line
from unpan._jobs.cluster import cluster_executor
from unpan._jobs.job import Job
from unpan._jobs.library import about, run_tracks
from unpan._jobs.result import TrackResult
from unpan._jobs.search import Track


def run_library(
    tracks: Sequence[Track], job: Job, jobs: int, scheduler: str | None, *, as_json: bool
) -> list[TrackResult]:
    finished = {}
    with (
        terminal.progress_bar() as progress,
        _executor(jobs, scheduler) as executor,
        closing(run_tracks(tracks, job, executor, progress)) as finishing,
    ):
        for track, result in finishing:
            finished[track] = result
            for warning in result.warnings:
                terminal.warn(about(result, warning))
            if not as_json:
                terminal.tell(track_line(result, job))
    results = [finished[track] for track in tracks]
    if as_json:
        show_json(results)
    else:
        terminal.tell(summary(results, job))
    for result in results:
        if result.error:
            terminal.note(f"Failed: {about(result, result.error)}")
    return results


@contextmanager
def _executor(jobs: int, scheduler: str | None) -> Iterator[Executor | None]:
    if scheduler:
        with _without_logs(), cluster_executor(scheduler, terminal.warn) as executor:
            yield executor
    elif jobs > 1:
        # Threads will do: decoding, separating and encoding all release the interpreter.
        with ThreadPoolExecutor(jobs) as executor:
            yield executor
    else:
        yield None


@contextmanager
def _without_logs() -> Iterator[None]:
    """Dask logs tracebacks when its cluster goes. The tracks' own errors say what matters."""
    before = logging.root.manager.disable
    logging.disable()
    try:
        yield
    finally:
        logging.disable(before)
