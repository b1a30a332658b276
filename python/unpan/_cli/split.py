"""`unpan split`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from unpan._cli import options
from unpan._cli.jobs import library_options, make_job, run, take_file_flags, threads_per_track
from unpan._cli.settings import engine_options

if TYPE_CHECKING:
    from unpan._separation.recipe import Recipe

_NAMES = options.parsed(options.listed(str.lower))


@click.command()
@click.argument("paths", metavar="FILE_OR_FOLDER...", nargs=-1, required=True, type=options.PATH)
@options.out_option
@click.option(
    "--kinds",
    metavar="KINDS",
    callback=_NAMES,
    help="Any of vocals,drums,bass,other. The rest comes as one stem, backing.  [default: all]",
)
@click.option(
    "--by-position",
    is_flag=True,
    help="Also take the other instruments apart by where they sit: other-L60, other-R45.",
)
@click.option(
    "--positions-in",
    metavar="STEMS",
    callback=_NAMES,
    help="Do that for these stems instead, such as vocals for the lead and the backing singers.",
)
@click.option(
    "--weights", type=options.PATH, metavar="FILE", help="A network that you trained yourself."
)
@engine_options
@options.excerpt_options
@options.output_options()
@library_options
def split(
    paths: tuple[Path, ...], out: Path, jobs: int, scheduler: str | None, **flags: Any
) -> int:
    """Split songs into FOLDER/<track>/vocals.wav, drums.wav, bass.wav and other.wav.

    The stems sum to the song, which may be mono. Folders are searched, and their tree is mirrored.
    Tracks that are finished with the same settings are skipped.

    \b
      unpan split song.flac
      unpan split song.flac --kinds vocals
      unpan split song.flac --by-position
      unpan split music/ -o stems --format flac -j 4
    """
    flags["threads"] = threads_per_track(flags["threads"], jobs, scheduler)
    file_flags = take_file_flags(flags)
    return run(paths, out, make_job(_recipe(**flags), **file_flags), jobs, scheduler)


def _recipe(
    *, kinds: list[str] | None, by_position: bool, positions_in: list[str] | None, **flags: Any
) -> Recipe:
    from unpan._separation.split import SplitRecipe
    from unpan._split.layout import KINDS

    return SplitRecipe.of(kinds or KINDS, positions_in or by_position, **flags)
