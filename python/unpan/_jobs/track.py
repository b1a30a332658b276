"""One file of any length: read, fit, render, write."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import astuple, replace
from functools import partial
from itertools import count
from pathlib import Path

from unpan._base.arrays import Floats
from unpan._base.reports import Progress, Warn, no_progress
from unpan._base.threads import available_threads
from unpan._io.decoders.buffering import cached, decoding_ahead
from unpan._io.reading import Recording, open_recording
from unpan._io.staging import staged_file
from unpan._io.writing import Rendering, lowered_warning, write_together
from unpan._jobs.folder import StemFolder
from unpan._jobs.job import Job
from unpan._jobs.origin import origin_of
from unpan._jobs.result import TrackResult
from unpan._separation.renderer import StemPlan


def run_track(path: Path, folder: Path, job: Job, progress: Progress = no_progress) -> TrackResult:
    """Write the stems and their manifest into `folder`, unless the same work is there.

    Warnings are only collected, as this may run in another thread, process or machine.
    """
    warnings: list[str] = []
    recording = _open(path, job, warnings.append)
    request = job.recipe.request(recording.rate) | {"output": astuple(job.output)}
    origin = origin_of(recording, request, progress)
    destination = StemFolder(folder, job.recipe.name, job.output, job.overwrite, origin)
    remarks: list[str] = []
    if written := destination.finished(recording, remarks.append):
        return TrackResult(path, folder, "skipped", *written, tuple(remarks))
    warnings += remarks
    plan, rendering = _fit(recording, job, progress, warnings.append)
    written = destination.write(plan, rendering, warnings.append)
    return TrackResult(path, folder, "done", *written, tuple(dict.fromkeys(warnings)))


def run_to_file(path: Path, out: Path, job: Job, progress: Progress, warn: Warn) -> None:
    """Write the one output of a recipe to the file `out`."""
    recording = _open(path, job, warn)
    with staged_file(out, overwrite=job.overwrite, source=path) as temporary:
        _, rendering = _fit(recording, job, progress, warn)
        gain_db = write_together([temporary], rendering, job.output)
    if gain_db:
        warn(lowered_warning(gain_db, job.output))


def _open(path: Path, job: Job, warn: Warn) -> Recording:
    recording = open_recording(path, job.excerpt, warn, mono=job.recipe.takes_mono)
    job.output.check_rate(recording.rate)
    job.recipe.check(recording.rate, recording.expected_length)
    if _threads(job) == 1:
        return recording
    return replace(recording, decoder=decoding_ahead(recording.decoder))


def _threads(job: Job) -> int:
    return job.recipe.threads or available_threads()


def _fit(
    recording: Recording, job: Job, progress: Progress, warn: Warn
) -> tuple[StemPlan, Rendering]:
    plain = recording
    if job.recipe.is_quick:
        recording = replace(plain, decoder=cached(plain.decoder))
    renderer = job.recipe.fit(partial(recording.blocks, progress), recording.rate, warn)
    if not renderer.is_light:  # the cache goes, to make room
        recording = plain
    passes = count()
    # An excerpt is rendered in its context and on the whole file's grid, so that excerpts join.
    first, end = recording.excerpt.sample_range(recording.rate)
    margins = min(first, renderer.before + first % renderer.hop), renderer.after

    def read(stage: str) -> Iterable[Floats]:
        if next(passes):  # the first proved too loud for the format
            return recording.blocks(progress, "Lowering", margins)
        return job.recipe.watch(recording.blocks(progress, stage, margins), renderer.plan, warn)

    def blocks() -> Iterable[Sequence[Floats]]:
        return _trimmed(renderer.blocks(read, progress), margins[0], end and end - first)

    length, tags = recording.expected_length, recording.decoder.tags
    rendering = Rendering(blocks, recording.rate, length, tags, _threads(job), renderer.is_light)
    return renderer.plan, rendering


def _trimmed(
    blocks: Iterable[Sequence[Floats]], skip: int, length: int | None
) -> Iterator[Sequence[Floats]]:
    """At most `length` samples of each signal, after the first `skip`."""
    position = -skip
    for signals in blocks:
        wanted = slice(max(0, -position), None if length is None else max(0, length - position))
        position += len(signals[0])
        if len(signals[0][wanted]):
            yield [signal[wanted] for signal in signals]
