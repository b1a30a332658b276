"""One file of any length, separated in blocks."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain, count, repeat, starmap
from pathlib import Path

from unpan._analysis.channels import watch_channels
from unpan._analysis.locate import locate_blocks
from unpan._base.arrays import Floats
from unpan._base.names import stem_names
from unpan._base.reports import Progress, Warn, no_progress, warn_caller
from unpan._base.source import Source, SourceLike
from unpan._io.excerpt import Time
from unpan._io.formats import Bits
from unpan._io.paths import PathLike, as_path
from unpan._io.reading import Recording, gather, open_recording
from unpan._io.writing import Rendering
from unpan._jobs.job import Job
from unpan._jobs.origin import origin_of
from unpan._jobs.result import TrackResult
from unpan._jobs.search import track_name
from unpan._jobs.stems import StemFolder, render_separation, with_rest
from unpan._separation.masking import Mask
from unpan._separation.methods import Method
from unpan._separation.plan import Plan
from unpan._separation.request import sources_for_silence
from unpan._separation.separate import separate_by
from unpan._separation.settings import Resynthesis

# The stage that takes most of a track's time.
SEPARATING = "Separating"


def separate_file(
    path: PathLike,
    out: PathLike,
    sources: Iterable[SourceLike] | int | None = None,
    *,
    method: str | Method = "pairwise",
    mask: str | Mask | None = None,
    resynthesis: str | Resynthesis = "mixture",
    fft_size: int | None = None,
    hop: int | None = None,
    window: str | None = None,
    max_delay: float = 0,
    backend: str = "native",
    threads: int | None = None,
    start: Time = 0.0,
    duration: Time | None = None,
    channels: Sequence[int] | None = None,
    format: str = "wav",
    bits: Bits | None = None,
    overwrite: bool = False,
) -> TrackResult:
    """Separate a file of any length, in constant memory, into `<out>/<its name>/`.

    The stems are those that `separate` gives in memory, at the input's rate and length. Beside
    them go sources.json, and a residual if the stems do not sum to the input. If the same work is
    there already, it is skipped.

    Args:
        path: an audio or video file.
        out: the folder in which the track gets a folder of its own.
        sources, method, mask, resynthesis, fft_size, hop, window, max_delay, backend, threads:
            as for `separate`.
        start, duration, channels: as for `read`.
        format, bits, overwrite: as for `Separation.save`.

    >>> import numpy as np, soundfile, tempfile
    >>> audio = np.random.default_rng(0).uniform(-0.5, 0.5, (8000, 2))
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     soundfile.write(f"{folder}/song.flac", audio, 8000)
    ...     result = separate_file(f"{folder}/song.flac", folder, ["L60", "C"])
    >>> result.folder.name, [file.name for file in result.files]
    ('song', ['L60.wav', 'C.wav', 'sources.json'])
    """
    job = Job.of(
        sources,
        method=method,
        mask=mask,
        resynthesis=resynthesis,
        fft_size=fft_size,
        hop=hop,
        window=window,
        max_delay=max_delay,
        backend=backend,
        threads=threads,
        start=start,
        duration=duration,
        channels=channels,
        format=format,
        bits=bits,
        overwrite=overwrite,
    )
    path = as_path(path)
    result = separate_track(path, as_path(out) / track_name(path), job)
    for warning in result.warnings:
        warn_caller(warning)
    return result


def separate_track(
    path: Path, folder: Path, job: Job, progress: Progress = no_progress
) -> TrackResult:
    """Warnings are only collected, as this may run in another thread, process or machine."""
    warnings: list[str] = []
    warn = warnings.append
    recording = open_recording(path, job.excerpt, warn)
    job.output.check_rate(recording.rate)
    job.settings.check_length(recording.expected_length, recording.rate)
    origin = origin_of(recording, job.request(), progress)
    destination = StemFolder(folder, job.output, job.overwrite, origin)
    if written := destination.finished():
        return TrackResult(path, folder, "skipped", *written)
    plan = Plan(job.settings, recording.rate, _sources(recording, job, progress, warn))
    residual = not plan.sums_to_mix
    if job.settings.needs_whole_signal:
        rendering = _render_whole(recording, plan, progress, warn)
    else:
        rendering = render(recording, plan, partial(with_rest, wanted=residual), progress, warn)
    names = stem_names(plan.sources, residual=residual)
    written = destination.write(names, rendering, plan.sources, plan.settings.to_json(), warn)
    return TrackResult(path, folder, "done", *written, tuple(dict.fromkeys(warnings)))


def render(
    recording: Recording,
    plan: Plan,
    signals: Callable[[Floats, Floats], Sequence[Floats]],
    progress: Progress,
    warn: Warn,
) -> Rendering:
    """`signals` makes what is to be written from each block of audio and its stems."""
    passes = count()

    def blocks() -> Iterator[Sequence[Floats]]:
        if next(passes) == 0:
            audio = watch_channels(recording.blocks(progress, SEPARATING), plan.sources, warn)
        else:
            audio = recording.blocks(progress, "Lowering")
        return starmap(signals, plan.blocks(audio))

    return Rendering(blocks, recording.rate, recording.expected_length, recording.decoder.tags)


def _sources(recording: Recording, job: Job, progress: Progress, warn: Warn) -> list[Source]:
    if isinstance(job.sources, list):
        return job.sources
    blocks = recording.blocks(progress, "Locating")
    located = locate_blocks(blocks, recording.rate, job.sources, job.max_delay, warn=warn)
    found: list[Source] = [*located] or sources_for_silence(job.sources)
    names = chain(job.names, repeat(None))
    return [replace(source, name=name) for source, name in zip(found, names, strict=False)]


def _render_whole(recording: Recording, plan: Plan, progress: Progress, warn: Warn) -> Rendering:
    def within_limit() -> Iterator[Floats]:  # the expected length was only a guess
        length = 0
        for block in watch_channels(recording.blocks(progress), plan.sources, warn):
            length += len(block)
            plan.settings.check_length(length, recording.rate)
            yield block

    audio = gather(within_limit())
    result = separate_by(plan, audio, partial(progress, SEPARATING))
    return replace(render_separation(result), tags=recording.decoder.tags)
