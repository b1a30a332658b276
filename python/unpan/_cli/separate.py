"""`unpan separate`."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from unpan._base.pan import parse_pan
from unpan._base.source import Source, changed
from unpan._cli import jobs, options
from unpan._cli.settings import choose_settings, settings_options

if TYPE_CHECKING:
    from unpan._separation.recipe import Recipe

_SCENE_FLAGS = (
    "pans",
    "count",
    "sources_file",
    "delays",
    "names",
    "max_delay",
    "offset",
    "inverted",
    "room",
    "moving",
)
_SETTINGS_FLAGS = ("method", "mask", "resynthesis", "assignments", "fft_size", "hop", "window")


@click.command()
@jobs.paths_argument("paths")
@options.out_option
@options.list_option(
    "--pan",
    "pans",
    metavar="PANS",
    parse=parse_pan,
    help="The sources' pan positions, such as L60,C,R60 or -0.6,0,0.6.  [default: find them]",
)
@options.count_option
@click.option(
    "--sources",
    "sources_file",
    type=options.PATH,
    metavar="FILE",
    help="Load the sources and settings from a sources.json. Other options override it.",
)
@options.list_option(
    "--delay",
    "delays",
    metavar="DELAYS",
    parse=float,
    expected="a delay in samples, as in 0,-1.5,2",
    help="For each --pan, the source's delay in the right channel in samples, such as 0,-1.5,2.",
)
@options.max_delay_option
@options.search_options
@options.alignment_options
@options.list_option(
    "--names",
    metavar="NAMES",
    parse=lambda name: name or None,
    keeps_blanks=True,
    help="File names for the stems, such as guitar,voice. An empty name keeps the position. "
    "Without --pan, this many sources are found and named from left to right.",
)
@settings_options
@options.excerpt_options
@options.output_options()
@jobs.run_options
def separate(paths: tuple[Path, ...], out: Path, **flags: Any) -> int:
    """Separate stereo recordings into one stem for each pan position.

    The stems go to FOLDER/<track>/L60.wav and so on. Without --pan, the positions are found
    automatically. Folders are searched recursively. Tracks that were already finished with the same
    settings are skipped.

    \b
      unpan separate song.flac
      unpan separate song.flac --pan L60,C,R60 --names guitar,voice,piano -o named
      unpan separate song.flac --method redress --mask wiener --set exponent=1 -o redress
      unpan separate interview.wav --room --count 2
      unpan separate music -o stems --format flac -j 4
    """
    recipe = _recipe(
        **jobs.pick(flags, *_SCENE_FLAGS, *_SETTINGS_FLAGS), **jobs.engine_flags(flags)
    )
    return jobs.exit_status(jobs.run(paths, out, recipe, flags))


def _recipe(
    *,
    pans: list[float] | None,
    count: int | None,
    sources_file: Path | None,
    delays: list[float] | None,
    names: list[str | None] | None,
    max_delay: float,
    offset: float | None,
    inverted: bool | None,
    room: bool,
    moving: bool,
    **settings: Any,
) -> Recipe:
    from unpan._analysis.request import SceneRequest
    from unpan._jobs import manifest
    from unpan._jobs.job import check_names
    from unpan._separation.separate import SeparateRecipe

    if pans and count:
        raise click.UsageError("--pan gives the sources and --count finds them: choose one.")
    stored = manifest.read(sources_file) if sources_file else None
    given = stored.sources if stored else []
    if pans or count:
        given = [Source(pan) for pan in pans or ()]
    if names and not names[-1] and len(names) - 1 == (len(given) or count):
        names = names[:-1]  # a trailing comma, and no blank name
    sources = _sources(given, count, delays, names, max_delay)
    if stored and not given and offset is None:
        offset = stored.scene.alignment.offset or None
    scene = check_names(
        SceneRequest.of(sources, max_delay, names or (), offset, inverted, room, moving)
    )
    if stored and scene.given:
        whole = stored.scene.whole and not pans
        earlier = replace(stored.scene, sources=scene.given.sources, whole=whole)
        scene = replace(scene, given=earlier)
    return SeparateRecipe(scene, choose_settings(stored.settings() if stored else None, **settings))


def _sources(
    given: list[Source],
    count: int | None,
    delays: list[float] | None,
    names: list[str | None] | None,
    max_delay: float,
) -> list[Source] | int | None:
    """The given sources with their delays and names, or else how many to find."""
    if delays and not given:
        raise click.UsageError("--delay needs --pan; to find delays, use --max-delay.")
    if max_delay and given:
        raise click.UsageError("--max-delay is for finding sources; with pans, use --delay.")
    count = len(given) or count or len(names or ()) or None
    for flag, values in (("--delay", delays), ("--names", names)):
        if values and len(values) != count:
            raise click.UsageError(
                f"{flag} needs one value for each of the {count} sources, not {len(values)}."
            )
    return [
        changed(
            one,
            delay=Source(0, delays[n]).delay if delays else one.delay,
            name=names[n] if names else one.name,
        )
        for n, one in enumerate(given)
    ] or count
