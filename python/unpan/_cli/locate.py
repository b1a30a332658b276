"""`unpan locate`."""

import json
from functools import partial
from itertools import zip_longest
from pathlib import Path

import click

from unpan._cli import terminal
from unpan._cli.options import (
    PATH,
    alignment_options,
    count_option,
    excerpt_options,
    max_delay_option,
    overwrite_option,
    quiet_option,
    search_options,
)


@click.command()
@click.argument("file", type=PATH)
@count_option
@max_delay_option
@search_options
@alignment_options
@click.option(
    "--plot",
    type=PATH,
    metavar="PICTURE",
    help="Save plots of pan position by energy, frequency and time to a .png, .svg, .pdf or .jpg "
    "file. It needs the 'plot' extra.",
)
@click.option(
    "--json", "as_json", is_flag=True, help="Print JSON, which `unpan separate --sources` can load."
)
@excerpt_options
@overwrite_option
@quiet_option
def locate(
    file: Path,
    count: int | None,
    max_delay: float,
    offset: float | None,
    inverted: bool | None,
    room: bool,
    moving: bool,
    plot: Path | None,
    as_json: bool,
    start: float | None,
    duration: float | None,
    channels: list[int] | None,
    track: int | None,
    overwrite: bool,
) -> None:
    """Find how many sources a stereo recording has, and where each is panned.

    It prints a table beside a histogram of energy by position. Share is the fraction of the energy
    that is nearest to a source. A confidence under 50% marks a guess. Sounds that share a position
    count as one source.

    \b
      unpan locate song.flac
      unpan locate song.flac --count 3 --json
    """
    from unpan._analysis import text
    from unpan._analysis.advice import locating_warnings
    from unpan._analysis.histograms import energy_by_pan
    from unpan._analysis.locate import Search
    from unpan._cli.locate_picture import Picture
    from unpan._io.excerpt import Excerpt
    from unpan._io.reading import open_recording
    from unpan._jobs import scene_file

    recording = open_recording(file, Excerpt(start, duration, channels, track))
    picture = plot and Picture(plot, file, recording.rate, max_delay, overwrite=overwrite)
    first = recording.excerpt.sample_range(recording.rate)[0]
    search = Search(count, max_delay, offset, inverted, room, moving, first)
    with terminal.progress_bar() as progress:
        read = partial(recording.blocks, progress)
        found = search.run(read, recording.rate)
        if picture:
            for _ in picture.watch(found.scene.alignment.undo_blocks(read("Drawing"))):
                pass
    histograms, sources = found.histograms, found.sources
    for message in locating_warnings(found):
        terminal.warn(message)
    if picture:  # before the table, whose reader may close the pipe
        picture.save(histograms, sources, start or 0)
        terminal.tell(f"Wrote {plot}", err=True)

    if as_json:
        described = scene_file.describe(found.located_scene, evidence=True)
        terminal.say_lines(json.dumps(described, indent=2))
    elif sources:
        table = text.table(sources, delays=max_delay > 0 or room)
        bars = text.histogram(energy_by_pan(histograms), sources)
        for left, right in zip_longest(table, bars, fillvalue=""):
            terminal.say(f"{left:{len(table[0])}}   {right}".rstrip())
