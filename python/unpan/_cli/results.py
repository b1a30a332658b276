"""What the commands say of the tracks that they have worked on."""

from collections import Counter
from collections.abc import Sequence

from unpan._analysis.located import LocatedSource
from unpan._analysis.text import table
from unpan._base.pan import pan_label
from unpan._base.source import Source
from unpan._cli import terminal
from unpan._jobs.result import TrackResult


def show_track(result: TrackResult) -> None:
    """The sources, if they were found and not given, and the files."""
    if result.status == "skipped":
        terminal.say(
            f"Skipped {result.path}: {result.folder} is finished with the same settings "
            "(--overwrite does it again)."
        )
        return
    if found := [source for source in result.sources if isinstance(source, LocatedSource)]:
        terminal.say(f"Found {len(found)} source{'s' * (len(found) > 1)} in {result.path}")
        for line in table(found, delays=any(source.delay for source in found)):
            terminal.say(f"  {line}")
    terminal.say("Wrote")
    for file in result.files:
        terminal.say(f"  {file}")


def track_line(result: TrackResult) -> str:
    """One line for a track among many."""
    if result.status == "failed":
        return f"{result.path}: failed"
    if result.status == "skipped":
        return f"{result.path}: skipped, finished before"
    stems = [*map(_position, result.sources)] or [file.stem for file in result.files[:-1]]
    return f"{result.path}: {', '.join(stems)} -> {result.folder}"


def summary(results: Sequence[TrackResult]) -> str:
    counts = Counter(result.status for result in results)
    return f"{counts['done']} separated, {counts['skipped']} skipped, {counts['failed']} failed."


def _position(source: Source) -> str:
    delay = f" (delay {source.delay:+.2f})" if source.delay else ""
    return f"{pan_label(source.pan)}{delay}{f' {source.name}' if source.name else ''}"
