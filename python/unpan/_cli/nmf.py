"""The factorisations' share of `unpan split` and `unpan extract`."""

from __future__ import annotations

from collections.abc import Callable, Collection
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click
from click.core import ParameterSource

from unpan._cli import options, terminal
from unpan._cli.jobs import make_job, run_one

if TYPE_CHECKING:
    from unpan._separation.nmf.guide import Guide
    from unpan._separation.recipe import Recipe

METHODS = ("source-filter", "shifted")
FACTORISATION_FLAGS = ("mask", "iterations", "seed")
INSTRUMENT_FLAGS = ("count", "notes")

_OCTAVES = {-1: ", and an octave low", 0: "", 1: ", and an octave high"}


def factorisation_options(when: str) -> Callable[[Any], Any]:
    """Gives the `FACTORISATION_FLAGS`."""
    return options.together(
        click.option(
            "--mask",
            metavar="NAME",
            callback=options.parsed(str.lower),
            help=f"{when}: the mask, which is wiener (the default), kl, is or binary.",
        ),
        click.option(
            "--iterations", type=int, metavar="N", help=f"{when}: the number of NMF updates."
        ),
        click.option(
            "--seed", type=int, metavar="N", help=f"{when}: the random seed.  [default: 0]"
        ),
    )


# Gives the `INSTRUMENT_FLAGS`.
instrument_options = options.together(
    click.option(
        "--count",
        type=int,
        metavar="N",
        help="With --method: how many instruments play.  [default: 2]",
    ),
    click.option(
        "--notes",
        metavar="RANGES",
        help="With source-filter: each instrument's lowest and highest note, as in G3:E6,C2:E4.",
    ),
)


def refuse(names: Collection[str], when: str) -> None:
    """A flag that would have no effect is a usage error."""
    context = click.get_current_context()
    for option in context.command.params:
        source = context.get_parameter_source(option.name or "")
        if option.name in names and source is ParameterSource.COMMANDLINE:
            raise click.UsageError(f"{option.opts[-1]} has no use {when}: leave it out.")


def instruments_recipe(method: str, count: int | None, notes: str | None, **flags: Any) -> Recipe:
    from unpan._separation.nmf.recipes import ShiftedRecipe, SourceFilterRecipe

    if notes is None:
        recipe = ShiftedRecipe if method == "shifted" else SourceFilterRecipe
        return recipe.of(2 if count is None else count, **flags)
    if method == "shifted":
        raise click.UsageError("Only --method source-filter takes --notes: use it, or a --count.")
    by_notes = SourceFilterRecipe.of(notes, **flags)
    if count not in (None, len(by_notes.ranges)):
        raise click.UsageError(
            f"--count is {count}, but --notes has {len(by_notes.ranges)} ranges: leave --count out."
        )
    return by_notes


def extract_guided(
    file: Path, guide: Path, out: Path, file_flags: dict[str, Any], **flags: Any
) -> None:
    from unpan._jobs import manifest
    from unpan._jobs.search import track_name
    from unpan._separation.nmf.recipes import GuidedRecipe

    start = file_flags["start"] or 0.0
    recipe = GuidedRecipe.of(_read_guide(guide, start), start, **flags)
    run_one(file, out, make_job(recipe, **file_flags))
    written = manifest.read(out / track_name(file) / f"{recipe.name}.json")
    found = written.table.get("settings", {}).get("guide", {})
    if found.get("matches"):
        terminal.say(f"The guide is {_timing(found['offset'])}{_OCTAVES[found['octave']]}.")


def _read_guide(path: Path, start: float) -> Guide:
    from unpan._base.arrays import join_blocks
    from unpan._io.excerpt import Excerpt
    from unpan._io.reading import open_recording
    from unpan._separation.nmf.guide import Guide
    from unpan._separation.nmf.settings import MAX_MINUTES

    usable = Excerpt(duration=start + 60 * (MAX_MINUTES + 1))
    recording = open_recording(path, usable, terminal.warn, mono=True)
    with terminal.progress_bar() as progress:
        samples = join_blocks(recording.blocks(progress, "Reading the guide"))
    return Guide.of(samples, recording.rate, f"The guide {path}")


def _timing(offset: float) -> str:
    if abs(offset) < 0.005:
        return "in time"
    return f"{abs(offset):.2f} s {'late' if offset > 0 else 'early'}"
