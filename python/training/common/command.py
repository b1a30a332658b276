"""The options and the set-up that both training commands have."""

import contextlib
import ctypes
from collections.abc import Iterator
from pathlib import Path

import click

from unpan._base.errors import UnpanError
from unpan._base.extras import require

FOLDER = click.Path(exists=True, file_okay=False, path_type=Path)
EXISTING_FILE = click.Path(exists=True, dir_okay=False, path_type=Path)

folders_argument = click.argument("folders", nargs=-1, required=True, type=FOLDER)
out_option = click.option(
    "-o",
    "--out",
    required=True,
    type=click.Path(dir_okay=False, path_type=Path),
    help="The weights file to write.",
)
seed_option = click.option("--seed", type=click.IntRange(0, 2**63), default=0, show_default=True)


@contextlib.contextmanager
def training(out: Path) -> Iterator[None]:
    """Sets PyTorch up, turns errors into messages, and ends by naming the weights file."""
    try:
        torch = require("torch", "train", "Training")
        torch.set_num_threads(1)  # the products are too small to share out
        torch.set_flush_denormal(True)
        _keep_freed_memory()
        yield
    except (UnpanError, OSError) as error:
        raise click.ClickException(str(error)) from error
    click.echo(out)


def _keep_freed_memory() -> None:
    """Left alone, glibc returns each large array to the system, and a step pays to get it back."""
    trim_threshold, mmap_threshold = -1, -3
    with contextlib.suppress(OSError, AttributeError, TypeError):
        mallopt = ctypes.CDLL(None).mallopt
        mallopt(trim_threshold, 1 << 30)
        mallopt(mmap_threshold, 1 << 25)
