"""The command that trains the network of `unpan.split`."""

import contextlib
import ctypes
import hashlib
import shutil
import time
from pathlib import Path
from statistics import fmean

import click

from unpan._base.errors import UnpanError
from unpan._base.extras import require
from unpan._io.staging import staged_file
from unpan._weights.network import Network

_SAVE_SECONDS = 240
_VALIDATION_TAKES = 32
_FOLDER = click.Path(exists=True, file_okay=False, path_type=Path)
_EXISTING = click.Path(exists=True, dir_okay=False, path_type=Path)
_FILE = click.Path(dir_okay=False, path_type=Path)


@click.command()
@click.argument("folders", nargs=-1, required=True, type=_FOLDER)
@click.option("-o", "--out", required=True, type=_FILE, help="The weights file to write.")
@click.option(
    "--soundfont",
    "soundfonts",
    multiple=True,
    type=_EXISTING,
    help="A General MIDI SoundFont, for a synthetic band. May be repeated.",
)
@click.option(
    "--steps",
    type=click.IntRange(1),
    default=20000,
    show_default=True,
    help="The length of the whole run, counting the steps that OUT has had.",
)
@click.option("--seed", type=click.IntRange(0, 2**63), default=0, show_default=True)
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
    soundfonts: tuple[Path, ...],
    steps: int,
    seed: int,
    threads: int,
) -> None:
    """Train the network of unpan.split on the recordings under FOLDERS.

    Each song is a folder with vocals, drums, bass and other, as in MUSDB18. Folders named
    singing, speech and backing may add voices and instrumentals.

    OUT is saved every few minutes, and the folder OUT.run holds a checkpoint and a cache. Repeat
    the command to carry on: from the checkpoint if there is one, and otherwise from OUT. Use the
    result with unpan.split(..., weights=OUT).
    """
    try:
        _train(list(folders), out, soundfonts, steps, seed, threads)
    except (UnpanError, OSError) as error:
        raise click.ClickException(str(error)) from error
    click.echo(out)


def _train(
    folders: list[Path],
    out: Path,
    soundfonts: tuple[Path, ...],
    steps: int,
    seed: int,
    threads: int,
) -> None:
    torch = require("torch", "train", "Training")
    from training.split.library import read_libraries
    from training.split.model import SHAPE
    from training.split.sampler import Sampler
    from training.split.takes import Studio
    from training.split.trainer import Trainer, validate, validation_set

    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    _keep_freed_memory()
    earlier = Network.read(out).weights if out.exists() else None
    library, held_out = read_libraries(folders)
    samplers = [Sampler(path) for path in soundfonts]
    run = out.with_name(out.name + ".run")
    checkpoint = run / "checkpoint"
    cache = run / hashlib.sha256(repr((library, soundfonts, seed)).encode()).hexdigest()[:16]
    run.mkdir(exist_ok=True)

    studio = Studio(library, samplers, (seed, 1), cache / "training")
    trainer = Trainer(studio, earlier.shape if earlier else SHAPE, seed, threads)
    if checkpoint.exists():
        trainer.resume(checkpoint)
    if earlier and earlier.steps > trainer.steps:
        trainer.start_from(earlier)
    if trainer.steps >= steps:
        raise click.UsageError(f"{out} has had {trainer.steps} steps: ask for more with --steps.")
    examiner = Studio(held_out, samplers, (0, 2), cache / "validation")
    mixtures = validation_set(examiner, min(_VALIDATION_TAKES, steps))

    while trainer.steps < steps:
        losses, due = [trainer.step(steps)], time.monotonic() + _SAVE_SECONDS
        while trainer.steps < steps and time.monotonic() < due:
            losses.append(trainer.step(steps))
        trainer.save(checkpoint)
        with staged_file(out, overwrite=True) as temporary:
            temporary.write_bytes(trainer.average.export(trainer.steps).encode())
        scores = (f"{kind} {sdr:.2f}" for kind, sdr in validate(trainer.average, mixtures).items())
        report = f"step {trainer.steps} of {steps}  {time.process_time() / 60:.0f} min"
        click.echo(
            f"{report}  loss {fmean(losses):.2f}  held-out SDR: {', '.join(scores)}", err=True
        )
    shutil.rmtree(cache)


def _keep_freed_memory() -> None:
    """Left alone, glibc returns each large array to the system, and a step pays to get it back."""
    trim_threshold, mmap_threshold = -1, -3
    with contextlib.suppress(OSError, AttributeError, TypeError):
        mallopt = ctypes.CDLL(None).mallopt
        mallopt(trim_threshold, 1 << 30)
        mallopt(mmap_threshold, 1 << 25)


if __name__ == "__main__":
    main(prog_name="python -m training.split")
