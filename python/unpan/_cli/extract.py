"""`unpan extract`."""

from pathlib import Path
from typing import Any

import click

from unpan._base.limits import NEIGHBOUR_SPAN
from unpan._base.source import Source
from unpan._cli import options
from unpan._cli.jobs import make_job, run_one
from unpan._cli.settings import choose_settings, engine_options, set_option


@click.command()
@click.argument("file", type=options.PATH)
@options.position_options(NEIGHBOUR_SPAN)
@click.option(
    "--delay",
    type=float,
    default=0.0,
    metavar="SAMPLES",
    help="By how much the source is late in the right channel.",
)
@click.option("--method", metavar="NAME", help="pairwise (the default), learned or duet.")
@set_option
@options.offset_option
@engine_options
@options.out_option
@options.excerpt_options
@options.output_options()
def extract(
    file: Path,
    pan: float,
    span: float,
    band: tuple[float, float] | None,
    delay: float,
    offset: float | None,
    method: str | None,
    assignments: tuple[str, ...],
    backend: str,
    threads: int | None,
    out: Path,
    **file_flags: Any,
) -> None:
    """Write what sits at one position to FOLDER/<track>/inside.wav, and the rest to outside.wav.

    The two sum to the input. For karaoke, take the outside of the centre:

    \b
      unpan extract song.flac --pan C --band 120:9000
    """
    from unpan._separation.position import ExtractRecipe

    settings = choose_settings(
        method=method, assignments=assignments, backend=backend, threads=threads
    )
    recipe = ExtractRecipe(Source(pan, delay), settings, band, span, offset=offset)
    run_one(file, out, make_job(recipe, **file_flags))
