"""What every command that writes audio does with its flags and its tracks."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from unpan._base import limits
from unpan._cli import options, terminal
from unpan._io.formats import extension_of, format_of_file, names_a_file

if TYPE_CHECKING:
    from unpan._base.reports import Progress
    from unpan._jobs.job import Job
    from unpan._jobs.result import TrackResult
    from unpan._jobs.search import Track
    from unpan._separation.recipe import Recipe

# A command's options by name.
Flags = Mapping[str, Any]

paths_argument = partial(
    click.argument, metavar="FILE_OR_FOLDER...", nargs=-1, required=True, type=options.PATH
)
# Gives `jobs`, `scheduler` and `as_json`.
run_options = options.together(
    click.option(
        "-j",
        "--jobs",
        type=click.IntRange(1, limits.MAX_THREADS),
        default=1,
        metavar="N",
        help="Process this many tracks in parallel.",
    ),
    click.option("--scheduler", metavar="ADDRESS", help="Run on the Dask cluster at this address."),
    click.option(
        "--json", "as_json", is_flag=True, help="Print what became of each track as JSON."
    ),
    options.quiet_option,
)


def pick(flags: Flags, *names: str) -> dict[str, Any]:
    return {name: flags[name] for name in names}


def engine_flags(flags: Flags) -> dict[str, Any]:
    """The backend, and the threads for each track."""
    is_parallel = flags["scheduler"] or flags["jobs"] > 1
    if flags["scheduler"] and flags["jobs"] > 1:
        raise click.UsageError("The cluster sets how many tracks run at once: leave -j out.")
    threads = 1 if is_parallel and flags["threads"] is None else flags["threads"]
    return {"backend": flags["backend"], "threads": threads}


def is_one_file(paths: Sequence[Path]) -> bool:
    return len(paths) == 1 and not os.path.isdir(paths[0])  # noqa: PTH112 (it never raises)


def run(paths: Sequence[Path], out: Path, recipe: Recipe, flags: Flags) -> list[TrackResult]:
    """Work on one track or on many, into the folder `out`."""
    from unpan._cli.library import run_library
    from unpan._jobs.job import Job
    from unpan._jobs.placing import find_tracks
    from unpan._jobs.track import run_track

    job = Job.of(recipe, flags)
    # Only a warning, since scripts do name a folder after each input file.
    if not recipe.makes_mix and names_a_file(str(out)) and not os.path.lexists(out):
        terminal.warn(
            f"{out} will be a folder, as there are several stems: --format sets their format, and "
            "`unpan remix` writes one file."
        )
    if flags["scheduler"]:  # its workers stand in other folders
        paths, out = [path.absolute() for path in paths], out.absolute()
    first, *others = tracks = find_tracks(paths, out, job)
    if is_one_file(paths) and not (others or first.problem or flags["scheduler"]):
        return [_run_one(first, job, lambda progress: run_track(first, job, progress), flags)]
    return run_library(tracks, job, flags["jobs"], flags["scheduler"], as_json=flags["as_json"])


def run_mix(paths: Sequence[Path], out: str, recipe: Recipe, flags: Flags) -> list[TrackResult]:
    """The same for a recipe that makes one mix, so that `out` may also be a file's name."""
    from unpan._jobs.job import Job
    from unpan._jobs.search import Track
    from unpan._jobs.track import run_to_file

    file = Path(out)
    # `adjust --format flac -o name` has always written a file with no extension.
    is_bare = recipe.name == "adjust" and flags["format"] and not extension_of(file)
    is_folder = out.endswith(("/", os.sep)) or os.path.isdir(out) or flags["name"]  # noqa: PTH112
    if not names_a_file(out) and not (is_bare and is_one_file(paths) and not is_folder):
        return run(paths, file, recipe, flags)
    if not is_one_file(paths):
        raise click.UsageError(f"{out} can hold only one track: give -o a folder, and a --format.")
    options.refuse(("name", "scheduler"), f"with one file to write, {out}")
    job = Job.of(recipe, {**flags, "format": format_of_file(file, flags["format"])})
    track = Track(paths[0], file.parent)
    return [_run_one(track, job, lambda bar: run_to_file(track.path, file, job, bar), flags)]


def exit_status(results: Sequence[TrackResult]) -> int:
    return int(any(result.error for result in results))


def _run_one(
    track: Track, job: Job, work: Callable[[Progress], TrackResult], flags: Flags
) -> TrackResult:
    """Its error is the command's."""
    from unpan._base.reports import describe
    from unpan._cli.results import show_json, show_track
    from unpan._jobs.library import failure

    try:
        with terminal.progress_bar() as progress:
            result = work(progress)
    except Exception as error:
        if flags["as_json"]:
            show_json([failure(track, describe(error))])
        raise
    for warning in result.warnings:
        terminal.warn(warning)
    if flags["as_json"]:
        show_json([result])
    else:
        show_track(result, job)
    return result
