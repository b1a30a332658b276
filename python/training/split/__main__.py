"""The command that trains the network of `unpan.split`."""

import re
from pathlib import Path

import click

from training.common.command import (
    EXISTING_FILE,
    FOLDER,
    folders_argument,
    out_option,
    seed_option,
    training,
)
from unpan._base import limits
from unpan._base.names import RESIDUAL
from unpan._separation.kinds import ALL_KINDS, BACKING
from unpan._weights.file import WeightsFile
from unpan._weights.split import Weights

_SAVE_STEPS = 250
_VALIDATION_MIXTURES = 40


def _kinds(_: click.Context, __: click.Parameter, given: str) -> tuple[str, ...]:
    kinds = tuple(dict.fromkeys(given.lower().replace(",", " ").split()))
    unfit = [k for k in kinds if not re.fullmatch("[a-z]{1,24}", k) or k in (BACKING, RESIDUAL)]
    if unfit or not 2 <= len(kinds) <= limits.MAX_KINDS:
        raise click.BadParameter(
            f"give 2 to {limits.MAX_KINDS} names of up to 24 letters from a to z, "
            f"other than {BACKING} and {RESIDUAL}."
        )
    return kinds


@click.command()
@folders_argument
@out_option
@click.option(
    "--kinds",
    default=",".join(ALL_KINDS),
    show_default=True,
    callback=_kinds,
    help="The stems that the network is to make.",
)
@click.option(
    "--soundfont",
    "soundfonts",
    multiple=True,
    type=EXISTING_FILE,
    help="A General MIDI SoundFont, for a synthetic band. May be repeated.",
)
@click.option(
    "--midi",
    multiple=True,
    type=EXISTING_FILE,
    help="Music for the band: a MIDI file, a tar archive of them or a Doom WAD. May be repeated.",
)
@click.option("--hits", multiple=True, type=FOLDER, help="A folder of drum hits for the band.")
@click.option(
    "--steps",
    type=click.IntRange(1),
    default=20000,
    show_default=True,
    help="The length of the whole run, counting the steps that OUT has had.",
)
@seed_option
@click.option(
    "--threads",
    type=click.IntRange(1, 6),
    default=1,
    show_default=True,
    help="The result does not depend on it.",
)
def main(
    folders: tuple[Path, ...],
    out: Path,
    kinds: tuple[str, ...],
    soundfonts: tuple[Path, ...],
    midi: tuple[Path, ...],
    hits: tuple[Path, ...],
    steps: int,
    seed: int,
    threads: int,
) -> None:
    """Train the network of unpan.split on the recordings under FOLDERS.

    Each song is a folder with a file for each kind, as in MUSDB18. Folders named singing, speech,
    backing and parts may add voices and instruments.

    OUT and a checkpoint (OUT.checkpoint) are saved every few minutes. Repeat the command to carry
    on: from the checkpoint if there is one, and otherwise from OUT. Use the result with
    unpan.split(..., weights=OUT).
    """
    with training(out):
        from training.common.runner import Runner
        from training.split.gear import Gear
        from training.split.library import read_libraries
        from training.split.model import STAGES
        from training.split.sampler import Sampler
        from training.split.takes import Studio
        from training.split.trainer import FRAMES, Trainer
        from training.split.validation import Validation
        from unpan._weights.split import Shape

        earlier = _earlier(out, kinds)
        library, held_out = read_libraries(folders, kinds, midi, hits)
        samplers = [Sampler(path) for path in soundfonts]
        examiner = Studio(Gear(held_out, samplers), kinds, (0, 2))
        trainer = Trainer(
            Studio(Gear(library, samplers), kinds, (seed, 1)),
            Validation(examiner, min(_VALIDATION_MIXTURES, steps), FRAMES),
            earlier.shape if earlier else Shape(kinds, STAGES),
            steps,
            threads,
        )
        runner = Runner(trainer, out)
        if earlier and earlier.steps > trainer.steps:
            trainer.start_from(earlier)
        if trainer.steps >= steps:
            raise click.UsageError(
                f"{out} has had {trainer.steps} steps: ask for more with --steps."
            )
        runner.run(_SAVE_STEPS, steps)


def _earlier(out: Path, kinds: tuple[str, ...]) -> Weights | None:
    """The weights to carry on from."""
    if not out.exists():
        return None
    weights = Weights.decode(WeightsFile.read("split", out).arrays)
    if weights.version == 1:
        raise click.UsageError(
            f"{out} holds a version 1 network, which can be used but not trained further: "
            "choose another output, to train a new one."
        )
    if weights.shape.kinds != kinds:
        raise click.UsageError(
            f"{out} has the kinds {','.join(weights.shape.kinds)}: give those as --kinds, "
            "or choose another output."
        )
    return weights


if __name__ == "__main__":
    main(prog_name="python -m training.split")
