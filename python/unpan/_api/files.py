"""Files in, folders of stems out."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from concurrent.futures import Executor
from dataclasses import fields
from typing import TYPE_CHECKING

from unpan._analysis.request import SceneRequest
from unpan._api.file_options import (
    Arguments,
    SeparateOptions,
    SplitOptions,
    of_batch,
    run_batch,
    run_one,
)
from unpan._base.choices import (
    Backend,
    Bits,
    FormatName,
    MaskName,
    MethodName,
    ResynthesisName,
    StemFormatName,
    WindowName,
)
from unpan._base.reports import Progress
from unpan._base.source import SourceLike
from unpan._io.excerpt import Time
from unpan._io.paths import PathLike
from unpan._jobs.job import Job, as_only, check_names, kinds_for
from unpan._jobs.result import TrackResult
from unpan._separation.kinds import ALL_KINDS
from unpan._separation.masking import Mask
from unpan._separation.methods import Method
from unpan._separation.separate import SeparateRecipe
from unpan._separation.settings import Resynthesis, Settings
from unpan._separation.split import SplitRecipe

if TYPE_CHECKING:
    from typing_extensions import Unpack


def split_file(
    path: PathLike,
    out: PathLike,
    kinds: str | Iterable[str] = ALL_KINDS,
    *,
    by_position: bool | str | Iterable[str] = False,
    weights: PathLike | None = None,
    backend: Backend = "native",
    threads: int | None = None,
    start: Time = 0.0,
    duration: Time | None = None,
    channels: Sequence[int] | None = None,
    track: int | None = None,
    format: StemFormatName = "wav",
    bits: Bits | None = None,
    bitrate: int | None = None,
    rate: int | None = None,
    only: str | Iterable[str] | None = None,
    name: str | None = None,
    overwrite: bool = False,
    progress: Progress | None = None,
) -> TrackResult:
    """Split an audio file into vocals, drums, bass and other, and write the stems to a folder.

    The file may be of any length, because memory use does not grow with it. The stems are those
    that `split` would return, with the file's tags and cover. Beside them goes split.json. A track
    that was already finished with the same settings is skipped.

    Args:
        path: an audio or video file, or with `track` a cue sheet.
        out: the output folder. The stems go in a subfolder named after the input file.
        kinds, by_position, weights, backend, threads: as for `split`.
        start, duration, channels, track: as for `read`.
        format, bits, bitrate, rate, overwrite: as for `Stems.save`.
        only: the names of the stems to write; by default, all.
        name: a template for the files' names within `out`, such as "{track} ({stem})" or
            "{artist}/{album}/{tracknumber} {title} ({stem})".
        progress: a function that is called often with the name of a stage and the fraction of it
            that is done, last of all with 1.0. If it raises, the work stops and leaves nothing.

    Returns:
        A `TrackResult`, which lists the files.

    >>> import numpy as np, tempfile, unpan
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = unpan.write(f"{folder}/song.flac", np.zeros((8000, 2)), 8000)
    ...     result = unpan.split_file(f"{folder}/song.flac", folder, "vocals")
    >>> result.folder.name, [file.name for file in result.files]
    ('song', ['vocals.wav', 'backing.wav', 'split.json'])
    """
    return run_one(_split_job(arguments := dict(locals())), arguments)


def split_files(
    paths: PathLike | Iterable[PathLike],
    out: PathLike,
    kinds: str | Iterable[str] = ALL_KINDS,
    *,
    executor: Executor | None = None,
    album_gain: bool = False,
    **options: Unpack[SplitOptions],
) -> list[TrackResult]:
    """Split a batch of files, cue sheets or whole folders into vocals, drums, bass and other.

    The output mirrors the input's folder tree. A track that fails does not stop the others: it
    gives a warning, and its result holds the error. Tracks that were already finished with the same
    settings are skipped.

    Args:
        paths: files, cue sheets, and folders to search recursively.
        out: the output folder, in which each track gets a subfolder.
        kinds: as for `split`.
        executor: a `concurrent.futures` executor to run tracks in parallel, such as a process pool
            or Dask's ``client.get_executor()``. Its workers must see the same paths. It is not
            shut down afterwards.
        album_gain: give all the tracks of a folder or a cue sheet one gain against clipping.
        options: any keyword argument of `split_file`. With an executor, `threads` defaults to 1.
            `progress` hears of the whole batch, with a stage such as "3 of 12 tracks", and may be
            called from the executor's threads, one at a time.

    Returns:
        A `TrackResult` for each track, in the order of `paths`, and by name within a folder.

    >>> import numpy as np, tempfile, unpan
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     for name in ("one.flac", "two.wav"):
    ...         _ = unpan.write(f"{folder}/{name}", np.zeros((8000, 2)), 8000)
    ...     results = unpan.split_files(folder, f"{folder}/karaoke", only="backing", name="{track}")
    >>> [result.files[0].name for result in results]
    ['one.wav', 'two.wav']
    """
    return run_batch(_split_job(arguments := of_batch(split_file, locals())), arguments)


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
    room: bool = False,
    moving: bool = False,
    backend: Backend = "native",
    threads: int | None = None,
    start: Time = 0.0,
    duration: Time | None = None,
    channels: Sequence[int] | None = None,
    track: int | None = None,
    format: FormatName = "wav",
    bits: Bits | None = None,
    bitrate: int | None = None,
    rate: int | None = None,
    only: str | Iterable[str] | None = None,
    name: str | None = None,
    overwrite: bool = False,
    progress: Progress | None = None,
) -> TrackResult:
    """Separate an audio file by pan position, and write the stems to a folder.

    The file may be of any length, because memory use does not grow with it. The stems are those
    that `separate` would return. Beside them go sources.json and, if the stems do not add up to the
    input, a residual. A track that was already finished with the same settings is skipped.

    Args:
        path, out: as for `split_file`.
        sources, method, mask, resynthesis, fft_size, hop, window, max_delay, offset, inverted,
            room, moving, backend, threads: as for `separate`.
        start, duration, channels, track, format, bits, bitrate, rate, only, name, overwrite,
            progress: as for `split_file`.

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
    return run_one(_separate_job(arguments := dict(locals())), arguments)


def separate_files(
    paths: PathLike | Iterable[PathLike],
    out: PathLike,
    sources: Iterable[SourceLike] | int | None = None,
    *,
    executor: Executor | None = None,
    album_gain: bool = False,
    **options: Unpack[SeparateOptions],
) -> list[TrackResult]:
    """Separate a batch of files or whole folders by pan position.

    It treats a batch as `split_files` does.

    Args:
        paths, out, executor, album_gain: as for `split_files`.
        sources: as for `separate`. The same value applies to every track.
        options: any keyword argument of `separate_file`.

    Returns:
        A `TrackResult` for each track.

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
    return run_batch(_separate_job(arguments := of_batch(separate_file, locals())), arguments)


def _split_job(given: Arguments) -> Job:
    given["only"] = as_only(given["only"]) or None  # an iterator can be read only once
    kinds = kinds_for(given["kinds"], given["only"] or ())
    options = (given[name] for name in ("by_position", "weights", "backend", "threads"))
    return Job.of(SplitRecipe.of(kinds, *options), given)


def _separate_job(given: Arguments) -> Job:
    search = {name: given[name] for name in ("max_delay", "offset", "inverted", "room", "moving")}
    settings = Settings(**{one.name: given[one.name] for one in fields(Settings)})
    scene = check_names(SceneRequest.of(given["sources"], **search))
    return Job.of(SeparateRecipe(scene, settings), given)
