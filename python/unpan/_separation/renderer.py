"""Renderers turn the audio of one recording into its stems, as an array or block by block."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from unpan._analysis.scene import Read, Scene
from unpan._base import recycling
from unpan._base.arrays import Floats, join_blocks
from unpan._base.reports import SEPARATING, Progress, no_progress
from unpan._base.threads import for_blocks

# Samples in one thread's turn. A native turn must dwarf its set-up and still let Ctrl-C through;
# NumPy is fastest while a turn's spectra stay near the cache.
_TURN = {"native": 2**20, "numpy": 2**15}
# A turn redoes the frames on either side that bear on it, so it is this many times as long.
_TURN_PER_CONTEXT = 16
# Stems held at once by `blocks`, in samples summed over stems, unless a batch would then be
# mostly context.
_BATCH = 2**20
_BATCH_PER_CONTEXT = 4
_SHORT_BATCH = 2**17

_Self = TypeVar("_Self", bound="Renderer")


@dataclass(frozen=True)
class StemPlan:
    """All that is known of a set of stems but their audio."""

    rate: int
    names: tuple[str, ...]
    rest: str | None  # the name of what the stems leave of the mix, unless they sum to it
    scene: Scene  # its sources are the stems' positions, if they have any
    settings: dict[str, Any]  # as the manifest records them

    @property
    def outputs(self) -> tuple[str, ...]:
        return (*self.names, self.rest) if self.rest else self.names

    def with_rest(self, audio: Floats, stems: Floats) -> list[Floats]:
        """A signal for each of `outputs`."""
        return [*stems, audio - stems.sum(axis=0)] if self.rest else list(stems)


class Renderer(ABC):
    """Audio is checked float32 (samples, channels), and stems are (stems, samples, channels)."""

    plan: StemPlan
    # The samples before and after a stretch that bear on its stems. Both are whole hops, and
    # frames lie on a grid of hops from the first sample.
    hop: int = 1
    before: int = 0
    after: int = 0

    @property
    def is_light(self) -> bool:
        """Whether `blocks` holds so little that memory is left for caches and queues."""
        return False

    def keep_batches_short(self) -> None:  # noqa: B027 (only some have batches)
        """To leave memory for the later stages of a chain."""

    def from_sample(self: _Self, start: int) -> _Self:
        """For audio that begins so much later in the recording. Only paths depend on it."""
        return self

    @abstractmethod
    def render(self, audio: Floats, progress: Progress) -> Floats:
        """The stems of a whole recording."""

    def render_into(self, audio: Floats, stems: Floats) -> None:
        """The same, in an array of the caller's."""
        stems[:] = self.render(audio, no_progress)

    @abstractmethod
    def blocks(self, read: Read, progress: Progress) -> Iterator[Sequence[Floats]]:
        """The same in pieces, with a signal for each of `plan.outputs`. It may be called again."""


class BlockRenderer(Renderer):
    """For methods with a finite memory, which run in constant memory and on several threads."""

    backend: str
    threads: int | None
    _longest_batch = _BATCH  # in samples of the input

    @property
    def is_light(self) -> bool:
        return _BATCH_PER_CONTEXT * (self.before + self.after) * len(self.plan.names) <= _BATCH

    def keep_batches_short(self) -> None:
        self._longest_batch = _SHORT_BATCH

    @abstractmethod
    def fill(self, audio: Floats, first: int, last: int, stems: Floats, origin: int) -> None:
        """Write samples [first, last) of the stems, whose array starts at sample `origin`."""

    def render(self, audio: Floats, progress: Progress) -> Floats:
        return self.stretch(audio, 0, len(audio))

    def render_into(self, audio: Floats, stems: Floats) -> None:
        if stems.flags.c_contiguous and stems.flags.aligned:
            self._fill_on_threads(audio, 0, len(audio), stems)
        else:
            super().render_into(audio, stems)

    def stretch(self, audio: Floats, begin: int, end: int) -> Floats:
        stems = recycling.empty((len(self.plan.names), end - begin, audio.shape[1]))
        self._fill_on_threads(audio, begin, end, stems)
        return stems

    def _fill_on_threads(self, audio: Floats, begin: int, end: int, stems: Floats) -> None:
        context = self.before + self.after
        for_blocks(
            lambda first, last: self.fill(audio, first, last, stems, begin),
            begin,
            end,
            grain=context,
            most=max(_TURN[self.backend], _TURN_PER_CONTEXT * context),
            threads=self.threads,
        )

    def blocks(self, read: Read, progress: Progress) -> Iterator[Sequence[Floats]]:
        def outputs(audio: Floats, end: int) -> list[Floats]:
            stems = self.from_sample(start).stretch(audio, done, end)
            return self.plan.with_rest(audio[done:end], stems)

        context = self.before + self.after
        wanted = min(_BATCH // len(self.plan.names), self._longest_batch)
        batch = max(wanted // context, _BATCH_PER_CONTEXT) * context
        held: list[Floats] = []
        length = done = 0  # samples held, and those of them that are only context
        start = 0  # of those held
        for block in read(SEPARATING):
            held.append(block)
            length += len(block)
            while length >= done + batch + self.after:
                audio = held[0] if len(held) == 1 else np.concatenate(held)
                yield outputs(audio, done + batch)
                dropped = done + batch - self.before
                held, length, done = [audio[dropped:]], length - dropped, self.before
                start += dropped
        if length > done:
            yield outputs(np.concatenate(held), length)


class WholeRenderer(Renderer):
    """For methods that need all of the recording at once."""

    check_length: Callable[[int], None]  # refuses too many samples
    _outputs: list[Floats] | None = None

    def blocks(self, read: Read, progress: Progress) -> Iterator[Sequence[Floats]]:
        if self._outputs is None:  # too slow to do again just because it proved too loud
            audio = join_blocks(self._within_limit(read))
            self._outputs = self.plan.with_rest(audio, self.render(audio, progress))
        for at in range(0, len(self._outputs[0]), _BATCH):
            yield [signal[at : at + _BATCH] for signal in self._outputs]

    def _within_limit(self, read: Read) -> Iterator[Floats]:
        length = 0  # the length that a file declares is only a guess
        for block in read("Reading"):
            length += len(block)
            self.check_length(length - self.before - self.hop - self.after)  # an excerpt's context
            yield block
