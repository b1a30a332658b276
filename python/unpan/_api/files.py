"""Files in, folders of stems out."""

import os
from collections.abc import Iterable, Sequence
from concurrent.futures import Executor
from contextlib import closing
from typing import Any

from unpan._analysis.request import SceneRequest
from unpan._base.choices import Backend, MaskName, MethodName, ResynthesisName, WindowName
from unpan._base.reports import warn_caller
from unpan._base.source import SourceLike
from unpan._io.excerpt import Excerpt, Time
from unpan._io.formats import Bits, OutputFormat
from unpan._io.paths import PathLike, as_path
from unpan._jobs.job import Job, check_names
from unpan._jobs.library import about, run_tracks
from unpan._jobs.result import TrackResult
from unpan._jobs.search import find_tracks, track_name
from unpan._jobs.track import run_track
from unpan._separation.masking import Mask
from unpan._separation.methods import Method
from unpan._separation.separate import SeparateRecipe
from unpan._separation.settings import Resynthesis, Settings


def separate_file(
    path: PathLike,
    out: PathLike,
    sources: Iterable[SourceLike] | int | None = None,
    *,
    method: MethodName | Method = "pairwise",
    mask: MaskName | Mask | None = None,
    resynthesis: ResynthesisName | Resynthesis = "mixture",
    fft_size: int | None = None,
    hop: int | None = None,
    window: WindowName | None = None,
    max_delay: float = 0,
    offset: float | None = None,
    inverted: bool | None = None,
    backend: Backend = "native",
    threads: int | None = None,
    start: Time = 0.0,
    duration: Time | None = None,
    channels: Sequence[int] | None = None,
    track: int | None = None,
    format: str = "wav",
    bits: Bits | None = None,
    overwrite: bool = False,
) -> TrackResult:
    """Separate an audio file by pan position, and write the stems to a folder.

    The file may be of any length, because memory use does not grow with it. The stems are those
    that `separate` would return. Beside them go sources.json and, if the stems do not add up to the
    input, a residual. A track that was already finished with the same settings is skipped.

    Args:
        path: an audio or video file.
        out: the output folder. The stems go in a subfolder named after the input file.
        sources, method, mask, resynthesis, fft_size, hop, window, max_delay, offset, inverted,
            backend, threads: as for `separate`.
        start, duration, channels, track: as for `read`.
        format, bits, overwrite: as for `Stems.save`.

    Returns:
        A `TrackResult`, which lists the files.

    >>> import numpy as np, soundfile, tempfile, unpan
    >>> audio = np.random.default_rng(0).uniform(-0.5, 0.5, (8000, 2))
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     soundfile.write(f"{folder}/song.flac", audio, 8000)
    ...     result = unpan.separate_file(f"{folder}/song.flac", folder, ["L60", "C"])
    >>> result.folder.name, [file.name for file in result.files]
    ('song', ['L60.wav', 'C.wav', 'sources.json'])
    """
    job = _job(
        sources,
        method=method,
        mask=mask,
        resynthesis=resynthesis,
        fft_size=fft_size,
        hop=hop,
        window=window,
        max_delay=max_delay,
        offset=offset,
        inverted=inverted,
        backend=backend,
        threads=threads,
        start=start,
        duration=duration,
        channels=channels,
        track=track,
        format=format,
        bits=bits,
        overwrite=overwrite,
    )
    path = as_path(path)
    result = run_track(path, as_path(out) / track_name(path), job)
    for warning in result.warnings:
        warn_caller(warning)
    return result


def separate_files(
    paths: PathLike | Iterable[PathLike],
    out: PathLike,
    sources: Iterable[SourceLike] | int | None = None,
    *,
    executor: Executor | None = None,
    **options: Any,
) -> list[TrackResult]:
    """Separate a batch of files or whole folders by pan position.

    The output mirrors the input's folder tree. A track that fails does not stop the others: it
    gives a warning, and its result holds the error. Tracks that were already finished with the same
    settings are skipped.

    Args:
        paths: files, and folders to search recursively.
        out: the output folder, in which each track gets a subfolder.
        sources: as for `separate`. The same value applies to every track.
        executor: a `concurrent.futures` executor to run tracks in parallel, such as a process pool
            or Dask's ``client.get_executor()``. Its workers must see the same paths. It is not
            shut down afterwards.
        options: any keyword argument of `separate_file`. With an executor, `threads` defaults to 1.

    Returns:
        A `TrackResult` for each track, in the order of `paths`, and by name within a folder.

    >>> import numpy as np, soundfile, tempfile, unpan
    >>> from concurrent.futures import ThreadPoolExecutor
    >>> audio = np.random.default_rng(0).uniform(-0.5, 0.5, (8000, 2))
    >>> with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(2) as pool:
    ...     for name in ("one.flac", "two.wav"):
    ...         soundfile.write(f"{folder}/{name}", audio, 8000)
    ...     results = unpan.separate_files(folder, f"{folder}/stems", ["L60", "C"], executor=pool)
    >>> [(result.folder.name, result.status) for result in results]
    [('one', 'done'), ('two', 'done')]
    """
    if executor and options.get("threads") is None:
        options["threads"] = 1
    job = _job(sources, **options)
    listed = [paths] if isinstance(paths, str | os.PathLike) else paths
    # Absolute, as a worker may stand in another folder.
    tracks = find_tracks([as_path(path).absolute() for path in listed], as_path(out).absolute())
    with closing(run_tracks(tracks, job, executor)) as finishing:
        by_path = {result.path: result for result in finishing}
    results = [by_path[track.path] for track in tracks]
    for result in results:
        for message in filter(None, (*result.warnings, result.error)):
            warn_caller(about(result, message))
    return results


def _job(
    sources: Iterable[SourceLike] | int | None,
    *,
    max_delay: float = 0,
    offset: float | None = None,
    inverted: bool | None = None,
    start: Time | None = None,
    duration: Time | None = None,
    channels: Sequence[int] | None = None,
    track: int | None = None,
    format: str = "wav",
    bits: Bits | None = None,
    overwrite: bool = False,
    **settings: Any,
) -> Job:
    recipe = SeparateRecipe(
        check_names(SceneRequest.of(sources, max_delay, offset=offset, inverted=inverted)),
        Settings(**settings),
    )
    excerpt = Excerpt(start, duration, channels, track)
    return Job(recipe, excerpt, OutputFormat(format, bits), overwrite)
