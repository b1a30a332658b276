"""Runs a trainer: it resumes, saves and reports, whichever network is being trained."""

import hashlib
import math
import pickle
import time
from pathlib import Path
from statistics import fmean
from typing import Any, Protocol

import click
import torch

from unpan._base.errors import FileError
from unpan._io.staging import staged_file


class Trainer(Protocol):
    """Each step's data must depend on the seed and the step's number alone."""

    steps: int

    def identity(self) -> object:
        """The seed, the network and the data. Its repr tells one run from another."""

    def step(self, progress: float) -> float:
        """Learn from one batch, `progress` of the way through the run. Returns a score in dB."""

    def state(self) -> list[Any]:
        """All that `restore` needs to carry on exactly."""

    def restore(self, state: list[Any]) -> None: ...

    def export(self) -> bytes:
        """The weights file."""

    def report(self, score: float) -> str:
        """How it is doing, given the mean score of the latest steps."""


class Runner:
    """It writes the weights to `out`, and a checkpoint beside them, from which it carries on."""

    def __init__(self, trainer: Trainer, out: Path) -> None:
        self._trainer, self._out, self._seconds = trainer, out, 0.0
        self._identity = hashlib.sha256(repr(trainer.identity()).encode()).hexdigest()
        if checkpoint_of(out).exists():
            self._resume(checkpoint_of(out))

    def run(self, save_every: int, steps: float = math.inf, minutes: float = math.inf) -> None:
        """Until it has had so many steps or minutes, counting those before it was resumed."""
        trainer = self._trainer

        def progress() -> float:
            return max(self._seconds / 60 / minutes, trainer.steps / steps)

        self._save()  # at once, so that a bad path is found before the work is done
        start, scores = time.monotonic() - self._seconds, []
        while progress() < 1:
            scores.append(trainer.step(progress()))
            self._seconds = time.monotonic() - start
            if trainer.steps % save_every == 0 or progress() >= 1:
                self._save()
                done = f"{progress():4.0%}  step {trainer.steps}  {self._seconds / 60:.0f} min"
                click.echo(f"{done}  {trainer.report(fmean(scores))}", err=True)
                scores.clear()

    def _save(self) -> None:
        with staged_file(checkpoint_of(self._out), overwrite=True) as temporary:
            torch.save([self._identity, self._seconds, self._trainer.state()], temporary)
        with staged_file(self._out, overwrite=True) as temporary:
            temporary.write_bytes(self._trainer.export())

    def _resume(self, path: Path) -> None:
        try:
            identity, self._seconds, state = torch.load(path, weights_only=True)
        except (pickle.UnpicklingError, RuntimeError, EOFError, OSError, TypeError, ValueError):
            raise FileError(f"{path} is not a checkpoint of this version: delete it.") from None
        if identity != self._identity:
            raise FileError(
                f"{path} is from a run with another seed, network or set of recordings: "
                "repeat that command, or choose another output."
            )
        self._trainer.restore(state)


def checkpoint_of(out: Path) -> Path:
    return out.with_name(out.name + ".checkpoint")
