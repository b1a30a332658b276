"""A renderer some of whose stems are taken apart again, each by a renderer of its own."""

import math
from collections import deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from copy import copy

import numpy as np

from unpan._base.arrays import Floats, Read
from unpan._base.reports import Progress
from unpan._separation.renderer import Renderer, StemPlan

Blocks = Iterator[Sequence[Floats]]


class NestedRenderer(Renderer):
    """The stems of `inner[name]` take the place of that stem of `outer`. None may leave a rest."""

    def __init__(self, plan: StemPlan, outer: Renderer, inner: Mapping[str, Renderer]) -> None:
        self.plan, self.outer = plan, outer
        self.inner = [inner.get(name) for name in outer.plan.names]
        for one in inner.values():
            one.keep_batches_short()
        self.hop = hop = math.lcm(outer.hop, *(one.hop for one in inner.values()))
        before = outer.before + max((one.before for one in inner.values()), default=0)
        after = outer.after + max((one.after for one in inner.values()), default=0)
        self.before, self.after = -(-before // hop) * hop, -(-after // hop) * hop

    def keep_batches_short(self) -> None:
        self.outer.keep_batches_short()

    def from_sample(self, start: int) -> "NestedRenderer":
        later = copy(self)
        later.outer = self.outer.from_sample(start)
        later.inner = [inner and inner.from_sample(start) for inner in self.inner]
        return later

    def render(self, audio: Floats, progress: Progress) -> Floats:
        pairs = zip(self.outer.render(audio, progress), self.inner, strict=True)
        return np.concatenate(
            [inner.render(stem, progress) if inner else stem[None] for stem, inner in pairs]
        )

    def blocks(self, read: Read, progress: Progress) -> Blocks:
        def branch(stem: Iterable[Floats], inner: Renderer | None) -> Blocks:
            return inner.blocks(lambda stage: stem, progress) if inner else zip(stem)

        stems = _fan_out(self.outer.blocks(read, progress), len(self.inner))
        return _abreast(list(map(branch, stems, self.inner)))


def _fan_out(blocks: Blocks, count: int) -> list[Iterator[Floats]]:
    """Each signal on its own. Unlike itertools.tee, it lets go of a block as soon as it can."""
    waiting: list[deque[Floats]] = [deque() for _ in range(count)]

    def refill() -> bool:
        signals = next(blocks, ())
        for queue, signal in zip(waiting, signals, strict=False):
            queue.append(signal)
        return bool(signals)

    def signal(queue: deque[Floats]) -> Iterator[Floats]:
        while queue or refill():
            yield queue.popleft()

    return [signal(queue) for queue in waiting]


def _abreast(branches: list[Blocks]) -> Blocks:
    """Side by side, from branches of one length that are cut at different places."""
    held: list[Sequence[Floats]] = [()] * len(branches)
    while all(held := [rest or next(one, ()) for rest, one in zip(held, branches, strict=True)]):
        length = min(len(signals[0]) for signals in held)
        yield [signal[:length] for signals in held for signal in signals]
        held = [[signal[length:] for signal in signals if len(signal) > length] for signals in held]
