"""`unpan extract`."""

from pathlib import Path
from typing import Any

import click

from unpan._base.limits import NEIGHBOUR_SPAN
from unpan._base.source import Source
from unpan._cli import nmf, options
from unpan._cli.jobs import make_job, run_one
from unpan._cli.settings import choose_settings, engine_options, set_option

_BY_POSITION = ("pan", "span", "band", "delay", "offset", "inverted", "method", "assignments")


@click.command()
@click.argument("file", type=options.PATH)
@options.position_options(NEIGHBOUR_SPAN, required=False)
@click.option(
    "--delay",
    type=float,
    default=0.0,
    metavar="SAMPLES",
    help="The source's delay in the right channel, for spaced microphones.",
)
@click.option(
    "--method",
    metavar="NAME",
    help="pairwise (the default), learned or duet, which favour the middle of the span; or "
    "sigmoid, which takes all of it evenly.",
)
@set_option
@options.alignment_options
@click.option(
    "--guide",
    type=options.PATH,
    metavar="FILE",
    help="Instead of --pan: a recording of you singing or playing along with one part.",
)
@nmf.factorisation_options("With --guide")
@engine_options
@options.out_option
@options.excerpt_options
@options.output_options()
def extract(
    file: Path,
    pan: float | None,
    span: float,
    band: tuple[float, float] | None,
    delay: float,
    offset: float | None,
    inverted: bool | None,
    method: str | None,
    assignments: tuple[str, ...],
    guide: Path | None,
    mask: str | None,
    iterations: int | None,
    seed: int | None,
    backend: str,
    threads: int | None,
    out: Path,
    **file_flags: Any,
) -> None:
    """Separate the sound at one pan position from everything else.

    The sound goes to FOLDER/<track>/inside.wav and the rest to outside.wav. The two add up to the
    input. To remove a voice from the centre, run this and keep outside.wav:

    \b
      unpan extract song.flac --pan C --band 120:9000

    With --guide, it extracts the part that you sang or played along with instead. That goes to
    part.wav, and the rest to rest.wav:

    \b
      unpan extract song.flac --guide humming.wav -o hummed
    """
    if guide:
        nmf.refuse(_BY_POSITION, "with --guide, which finds a part by its notes")
        flags = {"mask": mask, "iterations": iterations, "seed": seed, "threads": threads}
        nmf.extract_guided(file, guide, out, file_flags, backend=backend, **flags)
        return
    if pan is None:
        raise click.UsageError("Missing option '--pan': give a position, or else a --guide.")
    nmf.refuse(nmf.FACTORISATION_FLAGS, "without --guide")

    from unpan._separation.extract import ExtractRecipe

    settings = choose_settings(
        method=method, assignments=assignments, backend=backend, threads=threads
    )
    recipe = ExtractRecipe(
        Source(pan, delay), settings, band, span, offset=offset, inverted=inverted
    )
    run_one(file, out, make_job(recipe, **file_flags))
