"""`unpan extract`."""

from pathlib import Path
from typing import Any

import click

from unpan._base.limits import NEIGHBOUR_SPAN
from unpan._base.source import Source
from unpan._cli import jobs, nmf, options
from unpan._cli.settings import choose_settings, engine_options, set_option

_BY_POSITION = ("pan", "span", "band", "delay", "offset", "inverted", "method", "assignments")


@click.command()
@jobs.paths_argument("file")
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
@jobs.run_options
def extract(file: tuple[Path, ...], out: Path, **flags: Any) -> int:
    """Separate the sound at one pan position from everything else.

    The sound goes to FOLDER/<track>/inside.wav and the rest to outside.wav. The two add up to the
    input. Folders are searched recursively. To remove a voice from the centre, run this and keep
    outside.wav:

    \b
      unpan extract song.flac --pan C --band 120:9000

    With --guide, it extracts the part that you sang or played along with instead. That goes to
    part.wav, and the rest to rest.wav:

    \b
      unpan extract song.flac --guide humming.wav -o hummed
    """
    if flags["guide"]:
        options.refuse(_BY_POSITION, "with --guide, which finds a part by its notes")
        return nmf.extract_guided(file, out, flags)
    if flags["pan"] is None:
        raise click.UsageError("Missing option '--pan': give a position, or else a --guide.")
    options.refuse(nmf.FACTORISATION_FLAGS, "without --guide")

    from unpan._separation.extract import ExtractRecipe

    settings = choose_settings(
        **jobs.pick(flags, "method", "assignments"), **jobs.engine_flags(flags)
    )
    span = flags["span"] if options.is_given("span") else NEIGHBOUR_SPAN
    source, alignment = Source(flags["pan"], flags["delay"]), jobs.pick(flags, "offset", "inverted")
    recipe = ExtractRecipe(source, settings, flags["band"], span, **alignment)
    return jobs.exit_status(jobs.run(file, out, recipe, flags))
