"""Many tracks, one after another or side by side."""

from collections import deque
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import CancelledError, Executor, Future, ThreadPoolExecutor
from contextlib import closing, suppress
from functools import partial
from pathlib import Path
from queue import Empty, SimpleQueue
from threading import Lock

from unpan._base.reports import SEPARATING, Progress, describe, is_refused_thread, no_progress
from unpan._jobs.cluster import task_for
from unpan._jobs.job import Job
from unpan._jobs.result import TrackResult
from unpan._jobs.search import Track, absolute
from unpan._jobs.track import run_track

_Work = Callable[[], TrackResult]


def run_tracks(
    tracks: Sequence[Track], job: Job, executor: Executor | None, progress: Progress = no_progress
) -> Generator[tuple[Track, TrackResult], None, None]:
    """Yield each result when it is ready, which with an album's gain is when all its tracks are.

    A track's gain is known only once it is written, so those that proved quieter than the loudest
    of their album are then written again.
    """
    tally = _Tally(len(tracks), progress)
    # Only threads of this process can be watched.
    is_watched = executor is None or isinstance(executor, ThreadPoolExecutor)
    albums: dict[object, dict[Track, TrackResult | None]] = {}

    def start(track: Track, gain_db: float = 0) -> None:
        albums.setdefault(_album(track, job), {})[track] = None
        watch = partial(tally.watch, track) if is_watched else no_progress
        queue.add(track, partial(_attempt, track, job, watch, gain_db))

    with closing(_Queue(executor)) as queue, closing(tally):
        for track in tracks:
            start(track)
        while queue:
            track, result = queue.next_result()
            tally.finish(track)
            album = albums[_album(track, job)]
            album[track] = result
            if not all(album.values()):
                continue
            results = {one: result for one, result in album.items() if result}
            written = {one: result.gain_db for one, result in results.items() if not result.error}
            lowest = min(written.values(), default=0)
            for one in (too_loud := [one for one, gain in written.items() if gain > lowest]):
                start(one, lowest)
            yield from () if too_loud else results.items()


def about(result: TrackResult, message: str) -> str:
    """A message that names its track, as it must among many."""
    return message if str(result.path) in message else f"{title(result)}: {message}"


def title(result: TrackResult) -> str:
    return f"{result.path}" + ("" if result.track is None else f", track {result.track}")


def failure(track: Track, error: str) -> TrackResult:
    return TrackResult(track.path, track.folder, "failed", error=error, track=track.number)


def _album(track: Track, job: Job) -> Track | Path:
    """What the tracks that get one gain have in common."""
    if not job.album_gain:
        return track
    return absolute(track.path.parent if track.number is None else track.path)


class _Queue:
    """Work that runs on an executor, or else when its result is asked for."""

    def __init__(self, executor: Executor | None) -> None:
        self._executor = executor
        self._waiting: deque[tuple[Track, _Work]] = deque()
        self._running: dict[Future[TrackResult], Track] = {}
        self._finished: SimpleQueue[Future[TrackResult]] = SimpleQueue()

    def __bool__(self) -> bool:
        return bool(self._waiting or self._running)

    def add(self, track: Track, work: _Work) -> None:
        if not self._executor:
            self._waiting.append((track, work))
            return
        try:
            future = self._executor.submit(task_for(self._executor, work))
        except Exception as error:
            if is_refused_thread(error):  # the work is queued all the same
                raise
            future = Future()
            future.set_exception(error)
        self._running[future] = track
        future.add_done_callback(self._finished.put)

    def next_result(self) -> tuple[Track, TrackResult]:
        if self._waiting:
            track, work = self._waiting.popleft()
            return track, work()
        while True:
            with suppress(Empty):  # in short spells, since on Windows Ctrl-C does not end a wait
                future = self._finished.get(timeout=0.2)
                track = self._running.pop(future)
                return track, _outcome(future, track)

    def close(self) -> None:
        for future in self._running:
            future.cancel()


class _Tally:
    """Adds the tracks' progress up. Once closed, or once the watcher raises, it stops them."""

    def __init__(self, total: int, progress: Progress) -> None:
        self._total, self._progress = total, progress
        self._running: dict[Track, float] = {}
        self._finished: set[Track] = set()
        self._lock = Lock()  # so that the watcher hears one thread at a time
        self._is_closed = False
        self._error: Exception | None = None

    def watch(self, track: Track, stage: str, done: float) -> None:
        with self._lock:
            if self._is_closed or self._error:
                raise CancelledError
            if stage == SEPARATING and track not in self._finished:
                self._running[track] = done
            try:
                self._report()
            except Exception as error:  # which is no failure of the track
                self._error = error
                raise CancelledError from error

    def finish(self, track: Track) -> None:
        with self._lock:
            if self._error:
                raise self._error
            self._running.pop(track, None)
            self._finished.add(track)
            self._report()

    def close(self) -> None:
        self._is_closed = True

    def _report(self) -> None:
        done = len(self._finished) + sum(self._running.values())
        self._progress(f"{len(self._finished)} of {self._total} tracks", done / self._total)


def _attempt(track: Track, job: Job, progress: Progress, album_gain_db: float) -> TrackResult:
    if track.problem:
        return failure(track, track.problem)
    try:
        return run_track(track, job, progress, album_gain_db)
    except Exception as error:
        return failure(track, describe(error))


def _outcome(future: Future[TrackResult], track: Track) -> TrackResult:
    try:
        return future.result()
    except ImportError as error:  # see `task_for`
        return failure(track, str(error))
    except CancelledError:
        return failure(track, "Its cluster or pool shut down before it was done; run again.")
    except Exception as error:  # the executor's own, since `_attempt` lets none out
        return failure(track, f"Its worker failed ({type(error).__name__}: {error}); run again.")
