"""Many tracks, one after another or side by side."""

from collections.abc import Callable, Collection, Generator, Iterator, Sequence
from concurrent.futures import Executor, Future
from functools import partial
from queue import Empty, SimpleQueue

from unpan._base.reports import Progress, describe, no_progress
from unpan._jobs.cluster import task_for
from unpan._jobs.job import Job
from unpan._jobs.result import TrackResult
from unpan._jobs.search import Track
from unpan._jobs.track import run_track

# Like `Progress`, for the track that it is given first.
Watch = Callable[[Track, str, float], None]


def run_tracks(
    tracks: Sequence[Track], job: Job, executor: Executor | None, watch: Watch | None = None
) -> Generator[TrackResult, None, None]:
    """Yield each result when it is ready. Only threads of this process can be watched."""
    work = {
        track: partial(_attempt, track, job, partial(watch, track) if watch else no_progress)
        for track in tracks
    }
    if executor is None:
        yield from (attempt() for attempt in work.values())
        return
    futures: dict[Future[TrackResult], Track] = {}
    try:
        for track, attempt in work.items():
            futures[executor.submit(task_for(executor, attempt))] = track
        for future in _as_completed(futures):
            yield _outcome(future, futures[future])
    finally:
        for future in futures:
            future.cancel()


def about(result: TrackResult, message: str) -> str:
    """A message that names its track, as it must among many."""
    return message if str(result.path) in message else f"{result.path}: {message}"


def _as_completed(futures: Collection[Future[TrackResult]]) -> Iterator[Future[TrackResult]]:
    """It waits in short spells, since on Windows Ctrl-C does not end a wait."""
    finished: SimpleQueue[Future[TrackResult]] = SimpleQueue()
    for future in futures:
        future.add_done_callback(finished.put)
    left = len(futures)
    while left:
        try:
            future = finished.get(timeout=0.2)
        except Empty:
            continue
        left -= 1
        yield future


def _attempt(track: Track, job: Job, progress: Progress) -> TrackResult:
    if track.problem:
        return _failure(track, track.problem)
    try:
        return run_track(track.path, track.folder, job, progress)
    except Exception as error:
        return _failure(track, describe(error))


def _outcome(future: Future[TrackResult], track: Track) -> TrackResult:
    try:
        return future.result()
    except ImportError as error:  # see `task_for`
        return _failure(track, str(error))
    except Exception as error:  # the executor's own, since `_attempt` lets none out
        return _failure(track, f"Its worker failed ({type(error).__name__}: {error}); run again.")


def _failure(track: Track, error: str) -> TrackResult:
    return TrackResult(track.path, track.folder, "failed", error=error)
