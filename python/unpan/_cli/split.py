"""`unpan split`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from unpan._cli import nmf, options
from unpan._cli.jobs import library_options, make_job, run, take_file_flags, threads_per_track
from unpan._cli.settings import engine_options

if TYPE_CHECKING:
    from unpan._separation.recipe import Recipe

_NAMES = options.parsed(options.listed(str.lower))
_NETWORK_FLAGS = ("kinds", "by_position", "positions_in", "weights")


@click.command()
@click.argument("paths", metavar="FILE_OR_FOLDER...", nargs=-1, required=True, type=options.PATH)
@options.out_option
@click.option(
    "--kinds",
    metavar="KINDS",
    callback=_NAMES,
    help="The stems to write: any of vocals,drums,bass,other. The rest is written as one stem, "
    "backing.  [default: all four]",
)
@click.option(
    "--by-position",
    is_flag=True,
    help="Also separate the 'other' stem by pan position, into other-L60, other-R45 and so on.",
)
@click.option(
    "--positions-in",
    metavar="STEMS",
    callback=_NAMES,
    help="Like --by-position, but for these stems. With vocals, it separates the lead from "
    "backing singers who are panned elsewhere.",
)
@click.option(
    "--weights", type=options.PATH, metavar="FILE", help="Use a network that you trained yourself."
)
@click.option(
    "--method",
    type=click.Choice(nmf.METHODS, case_sensitive=False),
    help="Separate pitched instruments by matrix factorisation (NMF) instead of the network.",
)
@nmf.instrument_options
@nmf.factorisation_options("With --method")
@engine_options
@options.excerpt_options
@options.output_options()
@library_options
def split(
    paths: tuple[Path, ...], out: Path, jobs: int, scheduler: str | None, **flags: Any
) -> int:
    """Split songs into vocals, drums, bass and other.

    The stems go to FOLDER/<track>/vocals.wav and so on, and add up to the song, which may be mono.
    Folders are searched recursively. Tracks that were already finished with the same settings are
    skipped.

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
    flags["threads"] = threads_per_track(flags["threads"], jobs, scheduler)
    file_flags = take_file_flags(flags)
    return run(paths, out, make_job(_recipe(**flags), **file_flags), jobs, scheduler)


def _recipe(*, method: str | None, **flags: Any) -> Recipe:
    unused = _NETWORK_FLAGS if method else (*nmf.INSTRUMENT_FLAGS, *nmf.FACTORISATION_FLAGS)
    nmf.refuse(unused, f"with --method {method}" if method else "without a --method")
    used = {name: value for name, value in flags.items() if name not in unused}
    return nmf.instruments_recipe(method, **used) if method else _network_recipe(**used)


def _network_recipe(
    *, kinds: list[str] | None, by_position: bool, positions_in: list[str] | None, **flags: Any
) -> Recipe:
    from unpan._separation.kinds import ALL_KINDS
    from unpan._separation.split import SplitRecipe

    return SplitRecipe.of(kinds or ALL_KINDS, positions_in or by_position, **flags)
