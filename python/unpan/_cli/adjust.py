"""`unpan adjust`."""

from pathlib import Path
from typing import Any

import click

from unpan._base.checks import default_of
from unpan._base.errors import SettingsError
from unpan._base.source import Source
from unpan._cli import jobs, options
from unpan._cli.settings import engine_options


def _decibels(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise SettingsError(
            f"{text!r} is not a number of dB, such as -9. To name a part, use `unpan remix`."
        ) from None


@click.command()
@jobs.paths_argument("file")
@options.position_options(default_of("span"))
@click.option(
    "--gain",
    "gain_db",
    callback=options.parsed(_decibels),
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
    type=options.FOLDER_OR_FILE,
    required=True,
    metavar="FOLDER_OR_FILE",
    help="The output folder; or for one track a file, whose extension sets the format.",
)
@options.excerpt_options
@options.output_options(mix=True)
@jobs.run_options
def adjust(file: tuple[Path, ...], out: str, **flags: Any) -> int:
    """Make the sound at one pan position louder or quieter, without taking the song apart.

    \b
      unpan adjust song.flac --pan L40 --gain -9 -o quieter.wav
      unpan adjust music --pan L40 --gain -9 --format flac -o quieter
    """
    from unpan._separation.adjust import Adjustment, AdjustRecipe
    from unpan._separation.settings import Settings

    method = Adjustment(flags["span"], flags["slope"], flags["gain_db"])
    settings = Settings(method, **jobs.engine_flags(flags))
    alignment = jobs.pick(flags, "offset", "inverted")
    recipe = AdjustRecipe(Source(flags["pan"]), settings, flags["band"], **alignment)
    return jobs.exit_status(jobs.run_mix(file, out, recipe, flags))
