"""What every command that writes stems does with its flags and its tracks."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from unpan._base import limits
from unpan._cli import options, terminal
from unpan._io.excerpt import Excerpt
from unpan._io.formats import OutputFormat

if TYPE_CHECKING:
    from unpan._jobs.job import Job
    from unpan._separation.recipe import Recipe

# Gives `jobs` and `scheduler`.
library_options = options.together(
    click.option(
        "-j",
        "--jobs",
        type=click.IntRange(1, limits.MAX_THREADS),
        default=1,
        metavar="N",
        help="Process this many tracks in parallel.",
    ),
    click.option("--scheduler", metavar="ADDRESS", help="Run on the Dask cluster at this address."),
)


def take_file_flags(flags: dict[str, Any]) -> dict[str, Any]:
    """Remove the flags of `excerpt_options` and `output_options`, for `make_job`."""
    names = ("start", "duration", "channels", "track", "format", "bits", "overwrite")
    return {name: flags.pop(name) for name in names}


def make_job(
    recipe: Recipe, *, format: str | None, bits: str | None, overwrite: bool, **excerpt: Any
) -> Job:
    from unpan._jobs.job import Job

    return Job(recipe, Excerpt(**excerpt), OutputFormat(format or "wav", bits), overwrite)


def threads_per_track(threads: int | None, jobs: int, scheduler: str | None) -> int | None:
    if scheduler and jobs > 1:
        raise click.UsageError("The cluster sets how many tracks run at once: leave -j out.")
    return threads or 1 if scheduler or jobs > 1 else threads


def run(paths: Sequence[Path], out: Path, job: Job, jobs: int, scheduler: str | None) -> int:
    """Work on one track or on many, and return the exit status."""
    if len(paths) == 1 and not paths[0].is_dir() and not scheduler:
        run_one(paths[0], out, job)
        return 0
    from unpan._cli.library import run_library

    return run_library(paths, out, job, jobs, scheduler)


def run_one(path: Path, out: Path, job: Job) -> None:
    from unpan._cli.results import show_track
    from unpan._jobs.search import track_name
    from unpan._jobs.track import run_track

    with terminal.progress_bar() as progress:
        result = run_track(path, out / track_name(path), job, progress)
    for warning in result.warnings:
        terminal.warn(warning)
    show_track(result)
