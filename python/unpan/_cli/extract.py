"""`unpan extract`."""

from pathlib import Path

import click

from unpan._base.defaults import NEIGHBOUR_SPAN
from unpan._base.source import Source
from unpan._cli import options, terminal
from unpan._cli.settings import choose_settings, engine_options, set_option
from unpan._io.excerpt import Excerpt
from unpan._io.formats import OutputFormat


@click.command()
@click.argument("file", type=options.PATH)
@options.position_options(NEIGHBOUR_SPAN)
@click.option(
    "--delay",
    type=float,
    default=0.0,
    metavar="SAMPLES",
    help="By how much the source is late in the right channel.",
)
@click.option("--method", metavar="NAME", help="pairwise (the default), learned or duet.")
@set_option
@engine_options
@options.out_option
@options.excerpt_options
@options.output_options()
def extract(
    file: Path,
    pan: float,
    span: float | None,
    band: tuple[float, float] | None,
    delay: float,
    method: str | None,
    assignments: tuple[str, ...],
    backend: str,
    threads: int | None,
    out: Path,
    start: float | None,
    duration: float | None,
    channels: list[int] | None,
    format: str | None,
    bits: str | None,
    overwrite: bool,
) -> None:
    """Write what sits at one position to FOLDER/<track>/inside.wav, and the rest to outside.wav.

    The two sum to the input. For karaoke, take the outside of the centre:

    \b
      unpan extract song.flac --pan C --band 120:9000
    """
    from unpan._cli.results import show_track
    from unpan._io.reading import open_recording
    from unpan._jobs.position import extract_file

    settings = choose_settings(
        method=method, assignments=assignments, backend=backend, threads=threads
    )
    position = options.given(
        pan=Source(pan, delay),
        span=span,
        band=band,
        method=settings.method,
        backend=backend,
        threads=threads,
    )
    output = OutputFormat(format or "wav", bits)
    recording = open_recording(file, Excerpt(start, duration, channels))
    with terminal.progress_bar() as progress:
        show_track(
            extract_file(recording, position, out, output, overwrite=overwrite, progress=progress)
        )
