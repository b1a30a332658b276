"""The factorisations' share of `unpan split` and `unpan extract`."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from unpan._cli import jobs, options, terminal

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
    options.list_option(
        "--notes",
        metavar="RANGES",
        help="With source-filter: each instrument's lowest and highest note, as in G3:E6,C2:E4.",
    ),
)


def instruments_recipe(
    method: str, count: int | None, notes: list[str] | None, **flags: Any
) -> Recipe:
    from unpan._separation.nmf.recipes import ShiftedRecipe, SourceFilterRecipe

    if notes is None:
        recipe = ShiftedRecipe if method == "shifted" else SourceFilterRecipe
        return recipe.of(2 if count is None else count, **flags)
    if method == "shifted":
        raise click.UsageError("Only --method source-filter takes --notes: use it, or a --count.")
    by_notes = SourceFilterRecipe.of(",".join(notes), **flags)
    if count not in (None, len(by_notes.ranges)):
        raise click.UsageError(
            f"--count is {count}, but --notes has {len(by_notes.ranges)} ranges: leave --count out."
        )
    return by_notes


def extract_guided(paths: Sequence[Path], out: Path, flags: jobs.Flags) -> int:
    from unpan._jobs import manifest
    from unpan._separation.nmf.recipes import GuidedRecipe

    if not jobs.is_one_file(paths):
        raise click.UsageError("A --guide follows one song: name one file.")
    settings = jobs.pick(flags, *FACTORISATION_FLAGS) | jobs.engine_flags(flags)
    recipe = GuidedRecipe.of(_read_guide(flags["guide"]), flags["start"] or 0.0, **settings)
    results = jobs.run(paths, out, recipe, flags)
    for result in results if not flags["as_json"] else ():
        written = manifest.read(result.files[-1]).table if result.files else {}
        if (found := written.get("settings", {}).get("guide", {})).get("matches"):
            terminal.tell(f"The guide is {_timing(found['offset'])}{_OCTAVES[found['octave']]}.")
    return jobs.exit_status(results)


def _read_guide(path: Path) -> Guide:
    from unpan._base.arrays import Floats, join_blocks
    from unpan._io.excerpt import Excerpt
    from unpan._io.reading import open_recording
    from unpan._separation.nmf.guide import Guide, check_guide_length

    recording, name = open_recording(path, Excerpt(), terminal.warn, mono=True), f"The guide {path}"
    check_guide_length(recording.expected_length, recording.rate, name)

    def within_limit(blocks: Iterable[Floats]) -> Iterator[Floats]:
        length = 0  # the length that a file declares is only a guess
        for block in blocks:
            check_guide_length(length := length + len(block), recording.rate, name)
            yield block

    with terminal.progress_bar() as progress:
        samples = join_blocks(within_limit(recording.blocks(progress, "Reading the guide")))
    return Guide.of(samples, recording.rate, name)


def _timing(offset: float) -> str:
    if abs(offset) < 0.005:
        return "in time"
    return f"{abs(offset):.2f} s {'late' if offset > 0 else 'early'}"
