"""`extract` and `adjust` from file to file, in blocks."""

from dataclasses import astuple
from pathlib import Path
from typing import Any

from unpan._base.defaults import NEIGHBOUR_SPAN
from unpan._base.reports import Progress, warn_caller
from unpan._io.formats import OutputFormat
from unpan._io.reading import Recording
from unpan._io.staging import staged_file
from unpan._io.writing import lowered_warning, write_together
from unpan._jobs import manifest
from unpan._jobs.origin import origin_of
from unpan._jobs.result import TrackResult
from unpan._jobs.search import track_name
from unpan._jobs.stems import StemFolder, with_rest
from unpan._jobs.track import render
from unpan._separation.position import adjustment_plan, extraction_plan


def extract_file(
    recording: Recording,
    position: dict[str, Any],
    out: Path,
    output: OutputFormat,
    *,
    overwrite: bool,
    progress: Progress,
) -> TrackResult:
    """Write inside and outside into the track's folder; `position` is for `extraction_plan`."""
    plan = extraction_plan(recording.rate, **position)
    shape = {"span": position.get("span", NEIGHBOUR_SPAN), "band": position.get("band")}
    settings = plan.settings.to_json() | shape
    request = {"sources": astuple(plan.sources[0]), "settings": settings, "output": astuple(output)}
    origin = origin_of(recording, request, progress)
    folder = out / track_name(recording.path)
    destination = StemFolder(folder, output, overwrite, origin, manifest.EXTRACT)
    if written := destination.finished():
        return TrackResult(recording.path, folder, "skipped", *written)
    rendering = render(recording, plan, with_rest, progress, warn_caller)
    written = destination.write(
        ("inside", "outside"), rendering, plan.sources, settings, warn_caller
    )
    return TrackResult(recording.path, folder, "done", *written)


def adjust_file(
    recording: Recording,
    position: dict[str, Any],
    out: Path,
    output: OutputFormat,
    *,
    overwrite: bool,
    progress: Progress,
) -> None:
    """Write the changed recording to the file `out`; `position` is for `adjustment_plan`."""
    plan = adjustment_plan(recording.rate, **position)
    rendering = render(
        recording, plan, lambda audio, change: [audio + change[0]], progress, warn_caller
    )
    with staged_file(out, overwrite=overwrite, source=recording.path) as temporary:
        gain_db = write_together([temporary], rendering, output)
    if gain_db:
        warn_caller(lowered_warning(gain_db, output))
