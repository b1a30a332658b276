"""What the commands say of the tracks that they have worked on."""

import json
from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path

from unpan._analysis.located import LocatedSource
from unpan._analysis.text import signed, table
from unpan._base.pan import pan_label
from unpan._base.source import Source
from unpan._cli import terminal
from unpan._jobs.job import Job
from unpan._jobs.library import title
from unpan._jobs.result import TrackResult


def show_track(result: TrackResult, job: Job) -> None:
    """The sources, if they were found and not given, and the files."""
    if result.status == "skipped":
        terminal.tell(
            f"Skipped {title(result)}: {_place(result, job)} is finished with the same settings "
            "(--overwrite does it again)."
        )
        return
    if found := [source for source in result.sources if isinstance(source, LocatedSource)]:
        terminal.tell(f"Found {len(found)} source{'s' * (len(found) > 1)} in {result.path}")
        for line in table(found, delays=any(source.delay for source in found)):
            terminal.tell(f"  {line}")
        if wide := [source.label for source in found if source.confidence == 0]:
            terminal.tell(f"  Nothing stands out at {' or '.join(wide)}: wide sound goes there.")
    if job.recipe.makes_mix:
        terminal.tell(f"Wrote {result.files[0]}")
        return
    terminal.tell("Wrote")
    for file in result.files[: -1 if job.name else None]:  # with a name, the manifest is hidden
        terminal.tell(f"  {file}")


def show_json(results: Sequence[TrackResult]) -> None:
    """Each track has the attributes of its `TrackResult`."""
    described = {"version": 1, "tracks": [asdict(result) for result in results]}
    terminal.say_lines(json.dumps(described, indent=2, default=str))


def track_line(result: TrackResult, job: Job) -> str:
    """One line for a track among many."""
    if result.status == "failed":
        return f"{title(result)}: failed"
    if result.status == "skipped":
        return f"{title(result)}: skipped, finished before"
    if job.recipe.makes_mix or job.name or job.is_stem_file:
        return f"{title(result)} -> {', '.join(map(str, result.files[:-1]))}"
    stems = [*map(_position, result.sources)] or [file.stem for file in result.files[:-1]]
    return f"{title(result)}: {', '.join(stems)} -> {result.folder}"


def summary(results: Sequence[TrackResult], job: Job) -> str:
    counts = Counter(result.status for result in results)
    done = "written" if job.recipe.makes_mix else "separated"
    return f"{counts['done']} {done}, {counts['skipped']} skipped, {counts['failed']} failed."


def _place(result: TrackResult, job: Job) -> Path:
    return result.files[0] if job.recipe.makes_mix or job.name else result.folder


def _position(source: Source) -> str:
    delay = f" (delay {signed(source.delay, 2)})" if source.delay else ""
    return f"{pan_label(source.pan)}{delay}{f' {source.name}' if source.name else ''}"
