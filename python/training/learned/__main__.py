"""The command that trains the network of `method="learned"`."""

import math
from pathlib import Path

import click

from training.common.command import FOLDER, folders_argument, out_option, seed_option, training

_SAVE_STEPS = 400


@click.command()
@folders_argument
@out_option
@click.option("--minutes", type=click.FloatRange(0, min_open=True), help="Train for so long.")
@click.option("--steps", type=click.IntRange(1), help="Or for so many steps: exactly repeatable.")
@seed_option
@click.option("--singing", multiple=True, type=FOLDER, help="A folder of singers, to join songs.")
@click.option("--mixes", multiple=True, type=FOLDER, help="A folder of finished stereo music.")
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
    checkpoint (OUT.checkpoint) are saved every 400 steps: repeat the command to resume. Use the
    result with unpan.Learned(weights=OUT).
    """
    if (minutes is None) == (steps is None):
        raise click.UsageError("Say how long to train, with either --minutes or --steps.")
    with training(out):
        from training.common.runner import Runner, checkpoint_of
        from training.learned.library import read_library
        from training.learned.trainer import Trainer

        if out.exists() and not checkpoint_of(out).exists():
            raise click.UsageError(f"{out} exists and has no checkpoint: choose another name.")
        trainer = Trainer(read_library(folders, singing, mixes), seed)
        Runner(trainer, out).run(_SAVE_STEPS, steps or math.inf, minutes or math.inf)


if __name__ == "__main__":
    main(prog_name="python -m training.learned")
