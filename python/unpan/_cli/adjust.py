"""`unpan adjust`."""

from pathlib import Path
from typing import Any

import click

from unpan._base import defaults
from unpan._cli import options, terminal
from unpan._cli.settings import engine_options
from unpan._io.excerpt import Excerpt
from unpan._io.formats import FORMATS, OutputFormat


@click.command()
@click.argument("file", type=options.PATH)
@options.position_options(defaults.SIGMOID_SPAN)
@click.option(
    "--gain", "gain_db", type=float, required=True, metavar="DB", help="The change, such as -9."
)
@click.option(
    "--slope",
    type=float,
    help=f"How steep the position's edges are.  [default: {defaults.SIGMOID_SLOPE}]",
)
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
    start: float | None,
    duration: float | None,
    channels: list[int] | None,
    format: str | None,
    bits: str | None,
    overwrite: bool,
    **position: Any,
) -> None:
    """Change the level of what sits at one position, and leave the rest alone.

    \b
      unpan adjust song.flac --pan L40 --gain -9 -o quieter.wav
    """
    from unpan._io.reading import open_recording
    from unpan._jobs.position import adjust_file

    output = OutputFormat(_format_of(out, format), bits)
    recording = open_recording(file, Excerpt(start, duration, channels))
    position = options.given(**position)
    with terminal.progress_bar() as progress:
        adjust_file(recording, position, out, output, overwrite=overwrite, progress=progress)
    terminal.say(f"Wrote {out}")


def _format_of(out: Path, asked: str | None) -> str:
    extension = out.suffix[1:].lower()
    if asked and extension and extension != asked:
        raise click.UsageError(f"--format {asked} contradicts the name {out}: end it in .{asked}.")
    if not asked and extension not in FORMATS:
        known = ", ".join(f".{name}" for name in FORMATS)
        raise click.UsageError(f"Give -o a file name that ends in one of {known}, not {out}.")
    return asked or extension
