"""`unpan demo`."""

from pathlib import Path

import click

from unpan._cli import terminal
from unpan._cli.options import PATH


@click.command()
@click.option(
    "-o",
    "--out",
    type=PATH,
    default="unpan-demo",
    show_default=True,
    metavar="FOLDER",
    help="The folder for the mixes and the stems.",
)
@click.option("--overwrite", is_flag=True, help="Also replace files that the demo did not write.")
def demo(out: Path, overwrite: bool) -> None:
    """Synthesise a short piece of music and separate it. No input file is needed.

    The demo finds the instruments' positions and compares four methods. Then it adds a singer and
    splits the song into vocals, drums, bass and other. It writes the mixes and the stems, so that
    you can listen to them.

    \b
      unpan demo
    """
    from unpan._demo.run import run

    run(out, terminal.say_lines, overwrite=overwrite)
