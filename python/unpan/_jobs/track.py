"""One file of any length: read, fit, render, write."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import count
from pathlib import Path

from unpan._base.arrays import Floats
from unpan._base.errors import SettingsError
from unpan._base.reports import Progress, Warn, no_progress
from unpan._base.threads import available_threads
from unpan._io.decoders.buffering import cached, decoding_ahead
from unpan._io.excerpt import Excerpt
from unpan._io.reading import Recording, open_recording
from unpan._io.spool import Spool
from unpan._io.tags import edits
from unpan._io.tags.fields import COVER
from unpan._io.writers.base import Video
from unpan._io.writing import Rendering, write_file
from unpan._jobs.folder import StemFolder
from unpan._jobs.job import Job
from unpan._jobs.naming import STEM
from unpan._jobs.origin import Origin, origin_of
from unpan._jobs.result import TrackResult
from unpan._jobs.search import Track
from unpan._separation.once import OnceInStore
from unpan._separation.renderer import StemPlan

_LOWERING = "Lowering"


def run_track(
    track: Track, job: Job, progress: Progress = no_progress, album_gain_db: float = 0
) -> TrackResult:
    """Write the track's files and their manifest, unless the same work is there.

    Warnings are only collected, as this may run in another thread, process or machine.
    """
    job.output.check_use(stems=True)  # a video needs a name of its own
    warnings: list[str] = []
    recording = _open(track.path, track.excerpt(job.excerpt), job, warnings.append)
    destination = StemFolder(
        track.folder,
        job.recipe.name,
        job.output,
        job.overwrite,
        _origin(track, recording, job, progress),
        track.pattern or (track.name if job.is_stem_file else STEM),
        track.records,
        (track.path, recording.path, *track.inputs, *job.inputs),
        job.choices(),
        album_gain_db,
    )

    def true_seconds(likely: float) -> float:
        part = _written_part(recording, job)
        length, per_second = part.expected_length, part.rate * job.stretch.speed
        if length != round(likely * per_second):  # what a file declares is only a guess
            length = sum(map(len, part.blocks()))
        return length / per_second

    remarks: list[str] = []
    written = destination.finished(true_seconds, remarks.append)
    if is_skipped := written is not None:
        warnings.clear()
    warnings += remarks
    if written is None:
        plan, rendering = _fit(recording, job, progress, warnings.append)
        written = destination.write(plan, replace(rendering, untitled=track.name), warnings.append)
    return TrackResult(
        track.path,
        written.files[0].parent,
        "skipped" if is_skipped else "done",
        *written,
        tuple(dict.fromkeys(warnings)),
        track=track.number,
    )


def run_to_file(path: Path, out: Path, job: Job, progress: Progress) -> TrackResult:
    """Write the one output of a recipe to the file `out`, with no manifest."""
    warnings: list[str] = []
    recording = _open(path, job.excerpt, job, warnings.append)
    video = _video(recording, job) if job.output.row.use == "video" else None

    def render() -> Rendering:
        return replace(_fit(recording, job, progress, warnings.append)[1], video=video)

    inputs = (path, recording.path, *job.inputs)
    gain_db = write_file(
        out, render, job.output, warnings.append, overwrite=job.overwrite, inputs=inputs
    )
    return TrackResult(
        path, out.parent, "done", (), (out,), gain_db, tuple(dict.fromkeys(warnings))
    )


def fingerprint_of(track: Track, job: Job) -> str:
    """That of the manifest which `run_track` would write."""
    recording = _open(track.path, track.excerpt(job.excerpt), job, lambda warning: None)
    return _origin(track, recording, job, no_progress).fingerprint


def _open(path: Path, excerpt: Excerpt, job: Job, warn: Warn) -> Recording:
    recording = open_recording(path, excerpt, warn, mono=job.recipe.takes_mono)
    job.recipe.check(recording.rate, recording.expected_length)
    _written_part(recording, job)  # a loop beyond a known end is refused before any work
    if _threads(job) == 1:
        return recording
    return replace(recording, decoder=decoding_ahead(recording.decoder))


def _written_part(recording: Recording, job: Job) -> Recording:
    if not job.loop:
        return recording
    return replace(recording, excerpt=job.loop.within(recording.excerpt, recording.rate))


def _origin(track: Track, recording: Recording, job: Job, progress: Progress) -> Origin:
    request = job.request(recording.rate)
    if recording.path == track.path:
        return origin_of(recording, request, progress)
    tags = {name: text for name, text in recording.decoder.tags.items() if name != COVER}
    origin = origin_of(recording, request | {"tags": tags}, progress)  # which the sheet may change
    return replace(
        origin, details=origin.details | {"name": track.path.name, "track": track.number}
    )


def _video(recording: Recording, job: Job) -> Video:
    if job.stretch.speed != 1:
        raise SettingsError(
            "The picture is copied untouched, so it cannot keep in step with another speed: leave "
            "the speed out, or write the sound alone to a .m4a file."
        )
    if recording.excerpt.start or recording.excerpt.duration or job.loop:
        raise SettingsError(
            "The picture is copied untouched, so it cannot be cut between its key frames: leave "
            "the start, the duration and any loop out, or write the sound alone to a .m4a file."
        )
    return Video(recording.path, recording.decoder.start_time)


def _threads(job: Job) -> int:
    return job.recipe.threads or available_threads()


def _fit(
    recording: Recording, job: Job, progress: Progress, warn: Warn
) -> tuple[StemPlan, Rendering]:
    plain, rate = recording, recording.rate
    if job.recipe.is_quick:
        recording = replace(plain, decoder=cached(plain.decoder))
    fitted = recording.excerpt.sample_range(rate)
    recipe, threads = job.recipe.from_sample(fitted[0]), _threads(job)
    if fitted == (0, None) and not job.loop:  # a part is rendered in its context, but fitted alone
        recipe = recipe.keeping(lambda slow: OnceInStore(slow, Spool(threads)))
    renderer = recipe.fit(partial(recording.blocks, progress), rate, warn)
    if not renderer.is_light:  # the cache goes, to make room
        recording = plain
    recording = _written_part(recording, job)
    first, end = recording.excerpt.sample_range(rate)
    passes, chosen = count(), job.chosen(renderer.plan.outputs)
    if job.stretch or (job.output.is_lossy and len(chosen) > 2):  # these take the cores, too
        renderer.keep_batches_short()
    # An excerpt is rendered in its context and on the whole file's grid, so that excerpts join.
    margins = min(first, renderer.before + first % renderer.hop), renderer.after
    renderer = renderer.from_sample(first - margins[0])

    def read(stage: str) -> Iterable[Floats]:
        if next(passes):  # the first proved too loud for the format
            return recording.blocks(progress, _LOWERING, margins)
        return job.recipe.watch(recording.blocks(progress, stage, margins), renderer.plan, warn)

    def blocks() -> Iterable[Sequence[Floats]]:
        outputs = _trimmed(renderer.blocks(read, progress), margins[0], end and end - first)
        if job.stretch:
            return zip(job.stretch.blocks((mix for (mix,) in outputs), rate))
        return ([signals[index] for index in chosen] for signals in outputs)

    is_slow_to_lower = not recipe.is_quick and job.output.bits != "float"
    spooled = partial(Spool(threads).blocks, blocks, partial(progress, _LOWERING))
    return renderer.plan, Rendering(
        spooled if is_slow_to_lower else blocks,
        rate,
        edits.stretched(recording.tags, job.stretch.speed, job.stretch.transpose),
        () if job.recipe.makes_mix else tuple(renderer.plan.outputs[index] for index in chosen),
        threads=threads,
    )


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
