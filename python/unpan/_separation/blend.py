"""Stems added up again at new levels."""

from collections.abc import Iterator, Mapping, Sequence
from copy import copy
from dataclasses import replace
from itertools import chain

import numpy as np

from unpan._base.arrays import Floats, Read
from unpan._base.reports import Progress
from unpan._separation.renderer import Renderer

_BLOCK = 2**16  # samples. Each later stage holds a copy or two, and a batch of stems is large.


def blend(outputs: Sequence[Floats] | Floats, amplitudes: Sequence[float]) -> Floats:
    mix: Floats = np.zeros_like(outputs[0])
    for output, amplitude in zip(outputs, amplitudes, strict=True):
        mix += np.float32(amplitude) * output
    return mix


class BlendRenderer(Renderer):
    """A mix for each name in `mixes`, which gives an amplitude to every output of `stems`."""

    def __init__(self, stems: Renderer, mixes: Mapping[str, Sequence[float]]) -> None:
        self._stems, self._mixes = stems, list(mixes.values())
        self.plan = replace(stems.plan, names=tuple(mixes), rest=None)
        self.hop, self.before, self.after = stems.hop, stems.before, stems.after

    @property
    def is_light(self) -> bool:
        return self._stems.is_light

    def keep_batches_short(self) -> None:
        self._stems.keep_batches_short()

    def from_sample(self, start: int) -> "BlendRenderer":
        later = copy(self)
        later._stems = self._stems.from_sample(start)
        return later

    def render(self, audio: Floats, progress: Progress) -> Floats:
        outputs = self._stems.plan.with_rest(audio, self._stems.render(audio, progress))
        return np.stack([blend(outputs, amplitudes) for amplitudes in self._mixes])

    def blocks(self, read: Read, progress: Progress) -> Iterator[Sequence[Floats]]:
        # Unlike a loop's variable, these let go of each batch before the next is made.
        return chain.from_iterable(map(self._blended, self._stems.blocks(read, progress)))

    def _blended(self, outputs: Sequence[Floats]) -> Iterator[Sequence[Floats]]:
        for at in range(0, len(outputs[0]), _BLOCK):
            parts = [output[at : at + _BLOCK] for output in outputs]
            yield [blend(parts, amplitudes) for amplitudes in self._mixes]
