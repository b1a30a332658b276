"""The training command."""

import time
from pathlib import Path
from statistics import fmean
from typing import TYPE_CHECKING

import click

from training.library import Library, read_library
from unpan._base.errors import UnpanError
from unpan._base.extras import require
from unpan._io.staging import staged_file

if TYPE_CHECKING:
    from training.trainer import Trainer

_REPORT_SECONDS = 60
_FOLDER = click.Path(exists=True, file_okay=False, path_type=Path)
_FILE = click.Path(dir_okay=False, path_type=Path)


@click.command()
@click.argument("folders", nargs=-1, required=True, type=_FOLDER)
@click.option("-o", "--out", required=True, type=_FILE, help="The weights file to write.")
@click.option("--minutes", type=click.FloatRange(0, min_open=True), help="Train for so long.")
@click.option("--steps", type=click.IntRange(1), help="Or for so many steps: exactly repeatable.")
@click.option("--seed", type=click.IntRange(0, 2**63), default=0, show_default=True)
@click.option("--singing", multiple=True, type=_FOLDER, help="A folder of singers, to join songs.")
@click.option("--mixes", multiple=True, type=_FOLDER, help="A folder of finished stereo music.")
def main(
    folders: tuple[Path, ...],
    out: Path,
    minutes: float | None,
    steps: int | None,
    seed: int,
    singing: tuple[Path, ...],
    mixes: tuple[Path, ...],
) -> None:
    """Train the network on the recordings under FOLDERS, each of one instrument or voice.

    Files of equal length in one folder are taken as stems of one song. The weights and a
    checkpoint (OUT.checkpoint) are saved every minute: repeat the command to resume. Use the
    result with unpan.Learned(weights=OUT).
    """
    if (minutes is None) == (steps is None):
        raise click.UsageError("Say how long to train, with either --minutes or --steps.")
    checkpoint = out.with_name(out.name + ".checkpoint")
    if out.exists() and not checkpoint.exists():
        raise click.UsageError(f"{out} exists and has no checkpoint: choose another name.")
    try:
        require("torch", "train", "Training")
        trainer = _start(read_library(folders, singing, mixes), seed, checkpoint)
        _run(trainer, minutes or float("inf"), steps or float("inf"), out, checkpoint)
    except (UnpanError, OSError) as error:
        raise click.ClickException(str(error)) from error
    click.echo(out)


def _start(library: Library, seed: int, checkpoint: Path) -> "Trainer":
    import torch

    from training.trainer import Trainer

    torch.set_num_threads(1)  # the products are too small to share out
    torch.set_flush_denormal(True)
    trainer = Trainer(library, seed)
    if checkpoint.exists():
        trainer.resume(checkpoint)
    return trainer


def _run(trainer: "Trainer", minutes: float, steps: float, out: Path, checkpoint: Path) -> None:
    def progress() -> float:
        return max(trainer.seconds / 60 / minutes, trainer.steps / steps)

    def save() -> None:
        trainer.save(checkpoint)
        with staged_file(out, overwrite=True) as temporary:
            temporary.write_bytes(trainer.model.export())

    save()  # at once, so that a bad path is found before the work is done
    start = time.monotonic() - trainer.seconds
    while progress() < 1:
        scores: list[float] = []
        due = trainer.seconds + _REPORT_SECONDS
        while progress() < 1 and trainer.seconds < due:
            scores.append(trainer.step(progress()))
            trainer.seconds = time.monotonic() - start
        save()
        report = f"{progress():4.0%}  step {trainer.steps}  {trainer.seconds / 60:.0f} min"
        click.echo(f"{report}  errors {fmean(scores):.2f} dB below the mix", err=True)


if __name__ == "__main__":
    main(prog_name="python -m training")
