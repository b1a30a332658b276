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
    help="Where the mix and the stems go.",
)
@click.option("--overwrite", is_flag=True, help="Also replace files that the demo did not write.")
def demo(out: Path, overwrite: bool) -> None:
    """Synthesise a short piece and take it apart again.

    It finds the instruments without being told, and compares the methods. Then it adds a singer
    and splits by kind. The mixes and the stems are written for listening.
    """
    from unpan._demo.run import run

    run(out, terminal.say_lines, overwrite=overwrite)
