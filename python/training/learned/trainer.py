"""The training loop. Each step's data depends on the seed and the step's number alone."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import torch

from training.common.soap import Soap
from training.learned.library import Library
from training.learned.loss import loss
from training.learned.mixtures import draw_batch
from training.learned.model import Model
from training.learned.takes import Take, record
from unpan._weights.learned import Layer, Stage

# Training does not read the stages' tops, which only trade quality for speed.
STAGES = (
    Stage(3000, 16, (Layer(1, 3, 1, True), Layer(3, 1, 1, True))),
    Stage(
        1500,
        32,
        (
            Layer(1, 3, 1, True),
            Layer(3, 1, 1, False),
            Layer(1, 3, 2, True),
            Layer(3, 1, 1, False),
            Layer(1, 3, 4, False),
        ),
    ),
)

_PATCHES, _FRAMES, _BINS = 2, 36, 64
_LEAD = 31  # frames before a patch, to fill the memories
_OPENING_SHARE = 0.15  # of steps, in which they start empty
_LOW_BAND = 0, 1900  # Hz
_STEPS_PER_TAKE = 50
_POOL = 240  # takes in use at once
_PEAK_RATE = 2.5e-3
_WARM_UP = 100  # steps
_COOL_DOWN = 0.8  # of the run


@dataclass(frozen=True)
class _Phase:
    sources: tuple[int, ...]  # in turn
    high_band: tuple[int, int]  # Hz
    high_every: int  # one step in so many trains the first stage alone, in that band
    hiss_every: int  # those steps, and one in so many others, are sure of hiss; 0 for none
    restraint: float  # of the loss


# Hiss, many sources and stems that cancel are rare cases: they count for more as the rate falls.
_EARLY = _Phase((3, 4, 3, 2, 3, 4, 3, 5, 3, 4, 2, 3, 4, 3, 5, 2, 7), (1000, 4600), 7, 0, 1)
_LATE = _Phase((3, 4, 3, 2, 3, 4, 6, 3, 5, 3, 4, 2, 3, 4, 3, 6, 2), (1200, 3400), 5, 4, 5)
_LATE_FROM = 0.6  # of the run


class Trainer:
    """A model, its optimiser, and how far they have come."""

    def __init__(self, library: Library, seed: int, stages: Sequence[Stage] = STAGES) -> None:
        torch.manual_seed(seed)
        self.model = Model(stages)
        self.steps = 0
        self._library, self._seed = library, seed
        self._optimiser = Soap(self.model.parameters())
        self._takes: dict[int, Take] = {}

    def step(self, progress: float) -> float:
        """Learn from one batch, `progress` of the way through the run. Returns its score in dB."""
        self.steps += 1
        phase = _EARLY if progress < _LATE_FROM else _LATE
        high = self.steps % phase.high_every == 0
        depth, band = (1, phase.high_band) if high else (len(self.model.stages), _LOW_BAND)
        hiss = phase.hiss_every > 0 and (high or self.steps % phase.hiss_every == 0)
        rng = np.random.default_rng([self._seed, 0, self.steps])
        sources = phase.sources[self.steps % len(phase.sources)]
        lead = 0 if rng.random() < _OPENING_SHARE else _LEAD
        shape = _PATCHES, lead + _FRAMES, _BINS
        batch = draw_batch(self._pool(), rng, sources, shape, band, hiss)
        total, score = loss(self.model(batch, depth, lead), batch, phase.restraint)
        total.backward()  # type: ignore[no-untyped-call]
        if torch.nn.utils.clip_grad_norm_(self.model.parameters(), 2.0).isfinite():
            rate = _PEAK_RATE * min(self.steps / _WARM_UP, 1, (1 - progress) / _COOL_DOWN)
            self._optimiser.step(self.steps, rate)
        self.model.zero_grad()
        return score

    def _pool(self) -> list[Take]:
        """The latest takes. Making one costs several steps, so each is used many times."""
        end = min(self.steps // 4, _POOL // 3) + self.steps // _STEPS_PER_TAKE + 1
        self._takes = {
            index: self._takes.get(index)
            or record(self._library, np.random.default_rng([self._seed, 1, index]))
            for index in range(max(0, end - _POOL), end)
        }
        return list(self._takes.values())

    def identity(self) -> object:
        library = self._library
        groups = [*library.songs, *library.crowds, library.singers, library.mixes]
        lengths = [[stem.shape[1] for stem in group] for group in groups]
        return self._seed, lengths, [(stage.channels, stage.layers) for stage in self.model.stages]

    def state(self) -> list[Any]:
        return [self.steps, self.model.state_dict(), self._optimiser.state]

    def restore(self, state: list[Any]) -> None:
        self.steps, weights, self._optimiser.state = state
        self.model.load_state_dict(weights)

    def export(self) -> bytes:
        return self.model.export()

    def report(self, score: float) -> str:
        return f"errors {score:.2f} dB below the mix"
