"""Options that several commands share, and the types of their values."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import click

from unpan._base import limits
from unpan._base.errors import SettingsError
from unpan._base.pan import parse_pan
from unpan._io.excerpt import parse_time
from unpan._io.formats import BITS, FORMATS

_Function = TypeVar("_Function", bound=Callable[..., Any])


class _Path(click.Path):
    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        if value == "":  # an unset shell variable, which would pass for the current folder
            self.fail("the name is empty.", param, ctx)
        if not self.dir_okay and str(value).endswith(("/", os.sep)):
            self.fail(f"{value} is a folder's name; give a file's.", param, ctx)
        return super().convert(value, param, ctx)


# A missing file is not looked for here: it is a failure with its own sentence, not a usage error.
PATH = _Path(path_type=Path, readable=False)
FILE_TO_WRITE = _Path(path_type=Path, readable=False, dir_okay=False)


def parsed(parse: Callable[[str], object], expected: str = "") -> Callable[..., object]:
    """An option's callback: `parse` applied to its text, with errors as usage errors."""

    def callback(context: click.Context, parameter: click.Parameter, text: str | None) -> object:
        try:
            return None if text is None else parse(text)
        except SettingsError as error:
            raise click.BadParameter(str(error)) from None
        except ValueError:
            raise click.BadParameter(f"{text!r} is not {expected}.") from None

    return callback


def listed(parse: Callable[[str], object]) -> Callable[[str], list[object]]:
    return lambda text: [parse(part.strip()) for part in text.split(",")]


def together(*options: Callable[[Any], Any]) -> Callable[[_Function], _Function]:
    """Several options as one decorator."""

    def decorate(function: _Function) -> _Function:
        for option in reversed(options):
            function = option(function)
        return function

    return decorate


def _parse_band(text: str) -> tuple[float, float]:
    low, high = text.split(":")
    return float(low), float(high)


# Gives `start`, `duration`, `channels` and `track`, for an `Excerpt`.
excerpt_options = together(
    click.option(
        "--start",
        metavar="TIME",
        callback=parsed(parse_time),
        help="Start at this time, in seconds or m:ss.",
    ),
    click.option(
        "--duration",
        metavar="TIME",
        callback=parsed(parse_time),
        help="Process only this much, in seconds or m:ss.",
    ),
    click.option(
        "--channels",
        metavar="L,R",
        callback=parsed(listed(int), "a pair of channels such as 1,2"),
        help="The two channels to use from a multichannel file, counted from 1 in WAV order.  "
        "[default: downmix surround to stereo]",
    ),
    click.option(
        "--track",
        type=click.IntRange(min=1),
        metavar="N",
        help="The audio track to use from a file with several, counted from 1.",
    ),
)
count_option = click.option(
    "--count",
    type=click.IntRange(1, limits.MAX_SOURCES),
    metavar="N",
    help="Find this many sources.  [default: all that stand out]",
)
max_delay_option = click.option(
    "--max-delay",
    type=click.FloatRange(min=0),
    default=0.0,
    metavar="SAMPLES",
    help="For spaced microphones: also find each source's delay between the channels, up to "
    "this many samples.",
)
# Gives `offset` and `inverted`.
alignment_options = together(
    click.option(
        "--offset",
        type=float,
        metavar="SAMPLES",
        help="Correct for a right channel that lags by this many samples.  [default: detected when "
        "the sources are found automatically, otherwise 0]",
    ),
    click.option(
        "--inverted/--no-inverted",
        default=None,
        help="Correct for a right channel with inverted polarity, or never do.  [default: detected "
        "when the sources are found automatically, otherwise not]",
    ),
)
out_option = click.option(
    "-o",
    "--out",
    type=PATH,
    default="separated",
    show_default=True,
    metavar="FOLDER",
    help="The output folder. Each track gets a subfolder in it.",
)
overwrite_option = click.option("--overwrite", is_flag=True, help="Replace existing output files.")


def output_options(default_format: str = "wav") -> Callable[[_Function], _Function]:
    """Gives `format`, `bits` and `overwrite`."""
    return together(
        click.option(
            "--format",
            type=click.Choice(list(FORMATS), case_sensitive=False),
            help=f"The output file format.  [default: {default_format}]",
        ),
        click.option(
            "--bits",
            type=click.Choice(BITS, case_sensitive=False),
            help="The bit depth.  [default: float for WAV, 24 for FLAC]",
        ),
        overwrite_option,
    )


def position_options(
    default_span: float, *, required: bool = True
) -> Callable[[_Function], _Function]:
    """Gives `pan`, `span` and `band`."""
    return together(
        click.option(
            "--pan",
            required=required,
            metavar="PAN",
            callback=parsed(parse_pan),
            help="The pan position: from -1 to 1, or from L100 through C to R100.",
        ),
        click.option(
            "--span",
            type=float,
            default=default_span,
            metavar="WIDTH",
            help="The width of the range around --pan. The whole stereo field is 2 wide.  "
            f"[default: {default_span}]",
        ),
        click.option(
            "--band",
            metavar="LOW:HIGH",
            callback=parsed(_parse_band, "a band in Hz such as 120:9000"),
            help="Affect only this frequency range, in Hz.",
        ),
    )
