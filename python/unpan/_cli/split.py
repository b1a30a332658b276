"""`unpan split`."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from unpan._cli import jobs, nmf, options
from unpan._cli.settings import engine_options

if TYPE_CHECKING:
    from unpan._separation.recipe import Recipe

_NETWORK_FLAGS = ("kinds", "by_position", "positions_in", "weights")


@click.command()
@jobs.paths_argument("paths")
@options.out_option
@options.list_option(
    "--kinds",
    metavar="KINDS",
    help="The stems to write: any of vocals,drums,bass,other. The rest is written as one stem, "
    "backing.  [default: all four]",
)
@click.option(
    "--by-position",
    is_flag=True,
    help="Also separate the 'other' stem by pan position, into other-L60, other-R45 and so on.",
)
@options.list_option(
    "--positions-in",
    metavar="STEMS",
    help="Like --by-position, but for these stems. With vocals, it separates the lead from "
    "backing singers who are panned elsewhere.",
)
@options.weights_option
@click.option(
    "--method",
    type=click.Choice(nmf.METHODS, case_sensitive=False),
    help="Separate pitched instruments by matrix factorisation (NMF) instead of the network.",
)
@nmf.instrument_options
@nmf.factorisation_options("With --method")
@engine_options
@options.excerpt_options
@options.output_options(stem_file=True)
@jobs.run_options
def split(paths: tuple[Path, ...], out: Path, **flags: Any) -> int:
    """Split songs into vocals, drums, bass and other.

    The stems go to FOLDER/<track>/vocals.wav and so on, and add up to the song, which may be mono.
    Folders are searched recursively, and a cue sheet gives its tracks. Tracks that were already
    finished with the same settings are skipped.

    \b
      unpan split song.flac
      unpan split song.flac --kinds vocals -o karaoke
      unpan split music -o stems --by-position --format flac -j 4

    With --method, it separates the pitched instruments of a duet or trio instead, into
    instrument-1.wav, instrument-2.wav and so on:

    \b
      unpan split duet.wav --method source-filter --count 2
      unpan split duet.wav --method source-filter --notes G3:E6,C2:E4 -o by-range
    """
    return jobs.exit_status(jobs.run(paths, out, _recipe(flags), flags))


def _recipe(flags: jobs.Flags) -> Recipe:
    nmf_flags, engine = (*nmf.INSTRUMENT_FLAGS, *nmf.FACTORISATION_FLAGS), jobs.engine_flags(flags)
    if method := flags["method"]:
        options.refuse(_NETWORK_FLAGS, f"with --method {method}")
        return nmf.instruments_recipe(method, **jobs.pick(flags, *nmf_flags), **engine)
    options.refuse(nmf_flags, "without a --method")

    from unpan._jobs.job import kinds_for
    from unpan._separation.kinds import ALL_KINDS, to_take_apart
    from unpan._separation.split import SplitRecipe

    kinds = kinds_for(flags["kinds"] or ALL_KINDS, flags["only"] or ())
    recipe = SplitRecipe.of(kinds, flags["by_position"], flags["weights"], **engine)
    apart = to_take_apart([*recipe.by_position, *(flags["positions_in"] or ())], recipe.groups)
    return replace(recipe, by_position=apart)
