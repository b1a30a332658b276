"""The training loop. Each step's data depends on the seed and the step's number alone."""

import copy
import pickle
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
import torch
from torch import Tensor

from training.soap import Soap
from training.split.mixtures import mix
from training.split.model import Model
from training.split.patches import Patches, describe, errors, loss
from training.split.takes import Studio, Take
from unpan._base.errors import FileError
from unpan._io.staging import staged_file
from unpan._weights.split import Shape, Weights
from unpan._weights.split_layout import KINDS

_PATCHES, _FRAMES = 6, 56
_FIRST_TAKES = 8
_POOL = 200  # takes in use at once
_STEPS_PER_TAKE = 6
_RATE = 2e-3
_WEIGHT_DECAY = 0.03
_WARM_UP = 60  # steps that an optimiser takes to learn the gradients' scale
_COOL_DOWN = 0.35  # of the run; until then the rate is constant, so a run can be made longer
_AVERAGE_STEPS = 400


class Trainer:
    """A model, the running average of its weights, its optimiser, and how far they have come."""

    def __init__(self, studio: Studio, shape: Shape, seed: int, threads: int = 1) -> None:
        torch.manual_seed(seed)
        self.model = Model(shape)
        self.average = copy.deepcopy(self.model).requires_grad_(False)
        self.steps = 0
        self._studio, self._seed = studio, seed
        self._optimiser = Soap(self.model.parameters())
        self._optimiser_steps = 0
        self._takes: dict[int, Take] = {}
        self._workers = ThreadPoolExecutor(threads, "training", torch.set_flush_denormal, (True,))

    def step(self, total: int) -> float:
        """Take the next of `total` steps. Returns its loss in dB."""
        self.steps += 1
        results = self._workers.map(partial(self._learn_from, self._pool()), range(_PATCHES))
        losses, weights, gradients = zip(*results, strict=True)
        # Summed in the patches' order, so that the result does not depend on the threads.
        for array, *parts in zip(self.model.parameters(), *gradients, strict=True):
            array.grad = sum(parts) / sum(weights)
        if torch.nn.utils.clip_grad_norm_(self.model.parameters(), 10.0).isfinite():
            self._optimiser_steps += 1
            left = 1 - (self.steps - 1) / total
            self._update(_RATE * min(self._optimiser_steps / _WARM_UP, 1, left / _COOL_DOWN))
        self.model.zero_grad()
        return float(sum(losses) / sum(weights))

    def _learn_from(self, pool: list[Take], patch: int) -> tuple[float, float, Sequence[Tensor]]:
        """One patch's loss, its weight in the step, and its gradients."""
        rng = np.random.default_rng([self._seed, self.steps, patch])
        patches = describe([mix(pool, rng, _FRAMES)])
        value, weight = loss(self.model(patches.cues), patches)
        return value.item(), weight, torch.autograd.grad(value, list(self.model.parameters()))

    @torch.no_grad()
    def _update(self, rate: float) -> None:
        self._optimiser.step(self._optimiser_steps, rate)
        share = 1 / min(1 + self.steps / 12, _AVERAGE_STEPS)
        for mean, array in zip(self.average.parameters(), self.model.parameters(), strict=True):
            mean.lerp_(array.mul_(1 - rate * _WEIGHT_DECAY), share)

    def _pool(self) -> list[Take]:
        """The latest takes. Making one costs as much as a step, so each is used many times."""
        end = _FIRST_TAKES + min(self.steps // 4, _POOL // 3) + self.steps // _STEPS_PER_TAKE
        numbers = range(max(0, end - _POOL), end)
        for number in self._takes.keys() - numbers:
            self._studio.discard(number)
        self._takes = {
            n: self._takes[n] if n in self._takes else self._studio.take(n) for n in numbers
        }
        return list(self._takes.values())

    def start_from(self, weights: Weights) -> None:
        """Carry on from a weights file, with a new optimiser."""
        self.model.load(weights)
        self.average.load(weights)
        self.steps = weights.steps

    def save(self, path: Path) -> None:
        """Write a checkpoint."""
        models = self.model.state_dict(), self.average.state_dict()
        state = self.steps, self._optimiser_steps, self._optimiser.state
        with staged_file(path, overwrite=True) as temporary:
            torch.save([*models, *state], temporary)

    def resume(self, path: Path) -> None:
        """Carry on from a checkpoint, exactly as if the run had not stopped."""
        try:
            model, average, *state = torch.load(path, weights_only=True)
            self.steps, self._optimiser_steps, self._optimiser.state = state
            self.model.load_state_dict(model)
            self.average.load_state_dict(average)
        except (pickle.UnpicklingError, RuntimeError, EOFError, OSError, TypeError, ValueError):
            raise FileError(
                f"{path} is not a checkpoint of this network: delete it to use the weights alone."
            ) from None


def validation_set(studio: Studio, takes: int) -> list[Patches]:
    """Two fixed mixtures for each of so many takes."""
    pool, rng = [studio.take(number) for number in range(takes)], np.random.default_rng(0)
    return [describe([mix(pool, rng, 2 * _FRAMES) for _ in range(2)]) for _ in pool]


@torch.no_grad()
def validate(model: Model, batches: list[Patches]) -> dict[str, float]:
    """The mean SDR of each kind in dB, over the mixtures in which it can be heard."""
    scores: dict[str, list[float]] = {kind: [] for kind in KINDS}
    for patches in batches:
        error, energy, whole = (x.sum(-1) for x in errors(model(patches.cues), patches))
        for j, kind in enumerate(KINDS):
            counted = (energy[j] > 0.01 * whole[0]) & (patches.sorted_out | (j == 0))
            scores[kind] += (10 * torch.log10(energy[j] / error[j]))[counted].clamp(max=30).tolist()
    return {kind: float(np.mean(values)) for kind, values in scores.items() if values}
