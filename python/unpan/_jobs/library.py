"""Many tracks, one after another or side by side."""

import os
from collections.abc import Callable, Generator, Iterable, Sequence
from concurrent.futures import Executor, Future, as_completed
from contextlib import closing
from functools import partial
from typing import Any

from unpan._base.reports import Progress, describe, no_progress, warn_caller
from unpan._base.source import SourceLike
from unpan._io.paths import PathLike, as_path
from unpan._jobs.job import Job
from unpan._jobs.result import TrackResult
from unpan._jobs.search import Track, find_tracks
from unpan._jobs.track import separate_track

# Like `Progress`, for the track that it is given first.
Watch = Callable[[Track, str, float], None]


def separate_files(
    paths: PathLike | Iterable[PathLike],
    out: PathLike,
    sources: Iterable[SourceLike] | int | None = None,
    *,
    executor: Executor | None = None,
    **options: Any,
) -> list[TrackResult]:
    """Separate files and whole folders, mirroring their tree in `out`.

    A bad track does not stop the rest: it gives a warning, and a result with its error. Tracks
    that are finished with the same settings are skipped.

    Args:
        paths: files, and folders to search.
        out: the folder in which each track gets a folder of its own.
        sources: as for `separate`, for every track.
        executor: any `concurrent.futures` executor, such as a process pool or Dask's
            ``client.get_executor()``. Its workers must see the same paths. It is left running.
        options: as for `separate_file`. With an executor, `threads` is 1 unless given.

    Returns:
        One result for each track, in the order of `paths` and then of names.

    >>> import numpy as np, soundfile, tempfile
    >>> from concurrent.futures import ThreadPoolExecutor
    >>> audio = np.random.default_rng(0).uniform(-0.5, 0.5, (8000, 2))
    >>> with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(2) as pool:
    ...     for name in ("one.flac", "two.wav"):
    ...         soundfile.write(f"{folder}/{name}", audio, 8000)
    ...     results = separate_files(folder, f"{folder}/stems", ["L60", "C"], executor=pool)
    >>> [(result.folder.name, result.status) for result in results]
    [('one', 'done'), ('two', 'done')]
    """
    if executor and options.get("threads") is None:
        options["threads"] = 1
    job = Job.of(sources, **options)
    listed = [paths] if isinstance(paths, str | os.PathLike) else paths
    # Absolute, as a worker may stand in another folder.
    tracks = find_tracks([as_path(path).absolute() for path in listed], as_path(out).absolute())
    with closing(separate_tracks(tracks, job, executor)) as finishing:
        by_path = {result.path: result for result in finishing}
    results = [by_path[track.path] for track in tracks]
    for result in results:
        for message in filter(None, (*result.warnings, result.error)):
            warn_caller(about(result, message))
    return results


def separate_tracks(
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
            futures[executor.submit(attempt)] = track
        for future in as_completed(futures):
            yield _outcome(future, futures[future])
    finally:
        for future in futures:
            future.cancel()


def about(result: TrackResult, message: str) -> str:
    """A message that names its track, as it must among many."""
    return message if str(result.path) in message else f"{result.path}: {message}"


def _attempt(track: Track, job: Job, progress: Progress) -> TrackResult:
    if track.problem:
        return _failure(track, track.problem)
    try:
        return separate_track(track.path, track.folder, job, progress)
    except Exception as error:
        return _failure(track, describe(error))


def _outcome(future: Future[TrackResult], track: Track) -> TrackResult:
    try:
        return future.result()
    except Exception as error:  # the executor's own, since `_attempt` lets none out
        return _failure(track, f"Its worker failed ({type(error).__name__}: {error}); run again.")


def _failure(track: Track, error: str) -> TrackResult:
    return TrackResult(track.path, track.folder, "failed", error=error)
