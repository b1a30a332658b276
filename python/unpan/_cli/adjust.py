"""`unpan adjust`."""

from pathlib import Path
from typing import Any

import click

from unpan._base.checks import default_of
from unpan._base.reports import warn_caller
from unpan._base.source import Source
from unpan._cli import options, terminal
from unpan._cli.jobs import make_job
from unpan._cli.settings import engine_options
from unpan._io.formats import FORMATS


@click.command()
@click.argument("file", type=options.PATH)
@options.position_options(default_of("span"))
@click.option(
    "--gain",
    "gain_db",
    type=float,
    required=True,
    metavar="DB",
    help="The change of level in dB, such as -9 or 6.",
)
@click.option(
    "--slope",
    type=float,
    default=default_of("slope"),
    metavar="SLOPE",
    help=f"The steepness of the range's edges.  [default: {default_of('slope')}]",
)
@options.alignment_options
@engine_options
@click.option(
    "-o",
    "--out",
    type=options.FILE_TO_WRITE,
    required=True,
    metavar="FILE",
    help="The file to write. Its extension sets the format.",
)
@options.excerpt_options
@options.output_options("by the extension")
def adjust(
    file: Path,
    out: Path,
    pan: float,
    span: float,
    band: tuple[float, float] | None,
    gain_db: float,
    slope: float,
    offset: float | None,
    inverted: bool | None,
    backend: str,
    threads: int | None,
    format: str | None,
    **file_flags: Any,
) -> None:
    """Make the sound at one pan position louder or quieter, and leave the rest unchanged.

    \b
      unpan adjust song.flac --pan L40 --gain -9 -o quieter.wav
    """
    from unpan._jobs.track import run_to_file
    from unpan._separation.adjust import Adjustment, AdjustRecipe
    from unpan._separation.settings import Settings

    settings = Settings(Adjustment(span, slope, gain_db), backend=backend, threads=threads)
    recipe = AdjustRecipe(Source(pan), settings, band, offset=offset, inverted=inverted)
    job = make_job(recipe, format=_format_of(out, format), **file_flags)
    with terminal.progress_bar() as progress:
        run_to_file(file, out, job, progress, warn_caller)
    terminal.say(f"Wrote {out}")


def _format_of(out: Path, asked: str | None) -> str:
    extension = out.suffix[1:].lower()
    if asked and extension and extension != asked:
        raise click.UsageError(f"--format {asked} contradicts the name {out}: end it in .{asked}.")
    if not asked and extension not in FORMATS:
        known = ", ".join(f".{name}" for name in FORMATS)
        raise click.UsageError(f"Give -o a file name that ends in one of {known}, not {out}.")
    return asked or extension
