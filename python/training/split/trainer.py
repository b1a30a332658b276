"""The training loop. Each step's data depends on the seed and the step's number alone."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import torch
from torch import Tensor

from training.common.soap import Soap
from training.split.mixtures import Layout, Shares, mix
from training.split.model import Model, quickest_type
from training.split.patches import Errors, Patch, describe, errors, leak, loss
from training.split.takes import Studio, Take
from training.split.validation import Validation
from unpan._weights.split import Shape, Weights

FRAMES = 100
# A run goes in legs. Each starts from the weights as a file holds them, with a new optimiser, so
# a file that was written at the end of one is all that it takes to carry on exactly.
LEG_STEPS = 1500

_PATCHES = 6
_FIRST_TAKES = 8
_POOL = 240  # takes in use at once
_STEPS_PER_TAKE = 4
_WEIGHT_DECAY = 0.03
_WARM_UP = 50  # steps that an optimiser takes to learn the gradients' scale
_SETTLING = 100  # steps at the end of a leg, in which the rate falls to nothing
_COOL_DOWN = 0.3  # of the run; until then its length does not matter, so it can be raised
_WORTH_COMPILING = 200  # steps


class _Phase(NamedTuple):
    legs_before: int
    rate: float
    shares: Shares
    leak_weight: float  # of a soloist's amplitude in the vocals, against decibels of error
    synthetic_share: float = 0  # of the singers, who are a formant synthesiser


# It learns to follow a lead line, then to tell who is playing it, and then refines both. Then it
# hears more mono, lest it lean on position where timbre would do, and noise, lest it take that for
# breath. It soon forgets that a formant synthesiser is a voice, so it hears many of them. They draw
# soloists into the vocals, so it ends with fewer, and with a higher price on a leak.
_PHASES = (
    _Phase(0, 2e-3, Shares(0.07), 0),
    _Phase(3, 2e-3, Shares(0.18), 40),
    _Phase(5, 1e-3, Shares(0.16), 20),
    _Phase(9, 1e-3, Shares(0.16), 20, 0.07),
    _Phase(12, 1e-3, Shares(0.16, wide=0.25, mono=0.24, noisy=0.03), 20, 0.09),
    _Phase(14, 1e-3, Shares(0.16, wide=0.25, mono=0.24, noisy=0.03), 20, 0.22),
    _Phase(15, 1e-3, Shares(0.2, wide=0.28, mono=0.15, noisy=0.03), 30, 0.15),
)


class Trainer:
    """A model, its optimiser, and how far they have come in a run of `total` steps."""

    def __init__(
        self, studio: Studio, validation: Validation, shape: Shape, total: int, threads: int = 1
    ) -> None:
        torch.manual_seed(studio.seed[0])
        self.model = Model(shape, quickest_type())
        self.steps = 0
        self._studio, self._validation, self._total = studio, validation, total
        self._optimiser = Soap(self.model.parameters())
        self._optimiser_steps = 0
        self._importance = torch.tensor([1.0 + (kind == "vocals") for kind in shape.kinds])
        self._errors, self._compiled = self._errors_of, False
        if total >= _WORTH_COMPILING:
            self._errors = torch.compile(self._errors_of, dynamic=False)
        self._takes: dict[tuple[int, float], Take] = {}
        self._workers = ThreadPoolExecutor(threads, "training", torch.set_flush_denormal, (True,))

    def step(self, progress: float) -> float:
        """Returns how far the stems' errors are below the mix, in dB."""
        self.steps += 1
        learn = partial(self._learn_from, self._pool())
        # The first call compiles, which only one thread may do.
        results = [] if self._compiled else [learn(0)]
        results += self._workers.map(learn, range(len(results), _PATCHES))
        self._compiled = True
        losses, weights, gradients = zip(*results, strict=True)
        # Summed in the patches' order, so that the result does not depend on the threads.
        for array, *parts in zip(self.model.parameters(), *gradients, strict=True):
            array.grad = sum(parts) / sum(weights)
        if torch.nn.utils.clip_grad_norm_(self.model.parameters(), 10.0).isfinite():
            self._update(progress)
        self.model.zero_grad()
        if self.steps % LEG_STEPS == 0:
            self.start_from(self.model.export(self.steps))
        return float(-sum(losses) / sum(weights))

    def start_from(self, weights: Weights) -> None:
        """Carry on from a weights file, with a new optimiser."""
        self.model.load(weights)
        self.steps, self._optimiser_steps = weights.steps, 0
        self._optimiser = Soap(self.model.parameters())

    def identity(self) -> object:
        gear = self._studio.gear
        fonts = [sampler.name for sampler in gear.samplers]
        return self._studio.seed, self.model.shape, list(gear.library.contents()), fonts

    def state(self) -> list[Any]:
        return [self.steps, self._optimiser_steps, self.model.state_dict(), self._optimiser.state]

    def restore(self, state: list[Any]) -> None:
        self.steps, self._optimiser_steps, weights, self._optimiser.state = state
        self.model.load_state_dict(weights)

    def export(self) -> bytes:
        return self.model.export(self.steps).encode()

    def report(self, score: float) -> str:
        line = f"score {score:.2f}"
        if self.steps % LEG_STEPS == 0 or self.steps == self._total:
            scores = self._validation.scores(self.model).items()
            line += "  held-out SDR: " + ", ".join(f"{name} {sdr:.2f}" for name, sdr in scores)
        return line

    @property
    def _phase(self) -> _Phase:
        return max(phase for phase in _PHASES if phase.legs_before * LEG_STEPS < self.steps)

    def _errors_of(self, patch: Patch) -> Errors:
        return errors(self.model(patch), patch)

    def _learn_from(self, pool: list[Take], index: int) -> tuple[float, float, Sequence[Tensor]]:
        """One patch's loss, its weight in the step, and its gradients."""
        rng = np.random.default_rng([self._studio.seed[0], self.steps, index])
        kinds, phase = self._studio.kinds, self._phase
        layout = Layout.draw(rng, phase.shares)
        mixture = mix(pool, kinds, layout, rng, FRAMES)
        weights = self._importance * mixture.known
        found = self._errors(describe(mixture, rng, self.model.dtype))
        value = loss(found, weights)
        if phase.leak_weight and layout.solo and "vocals" in kinds:
            value = value + phase.leak_weight * leak(found, kinds.index("vocals"))
        gradients = torch.autograd.grad(value, list(self.model.parameters()))
        return value.item(), weights.sum().item(), gradients

    @torch.no_grad()
    def _update(self, progress: float) -> None:
        self._optimiser_steps += 1
        left = -self.steps % LEG_STEPS + 1
        rate = self._phase.rate * min(self._optimiser_steps / _WARM_UP, 1, left / _SETTLING)
        rate *= min((1 - progress) / _COOL_DOWN, 1)
        self._optimiser.step(self._optimiser_steps, rate)
        for array in self.model.parameters():
            array.mul_(1 - rate * _WEIGHT_DECAY)

    def _pool(self) -> list[Take]:
        """The latest takes. Making one costs half a step, so each is used many times."""
        end = _FIRST_TAKES + min(self.steps // 2, _POOL // 2) + self.steps // _STEPS_PER_TAKE
        keys = [(number, self._phase.synthetic_share) for number in range(max(0, end - _POOL), end)]
        self._takes = {key: self._takes.get(key) or self._studio.take(*key) for key in keys}
        return list(self._takes.values())
