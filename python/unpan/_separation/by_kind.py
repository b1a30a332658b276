"""The renderer that goes by the kind of sound: vocals, drums, bass and other."""

from collections.abc import Iterator, Sequence

import numpy as np

from unpan import _core
from unpan._base.arrays import Floats, Read
from unpan._base.reports import SEPARATING, Progress
from unpan._base.threads import available_threads
from unpan._separation.kinds import Groups, as_bits
from unpan._separation.mono import as_stereo, with_channels
from unpan._separation.renderer import BlockRenderer, StemPlan
from unpan._weights.network import Network
from unpan.reference import split as reference
from unpan.reference.split_grid import framing

# Threads need batches of several times the network's memory, which at high rates take hundreds of
# megabytes. Above this many samples of context, summed over the stems, files go through a stream.
_MAX_BATCHED_CONTEXT = 2**20
_STREAMED = 2**16  # samples at a time


class KindRenderer(BlockRenderer):
    _most_context = _MAX_BATCHED_CONTEXT

    def __init__(
        self, plan: StemPlan, groups: Groups, network: Network, backend: str, threads: int | None
    ) -> None:
        self.plan, self.backend, self.threads = plan, backend, threads
        self._groups, self._network = groups, network
        self._framing = _core.split_framing(plan.rate)
        self._separator = network.native.separator(as_bits(groups, self._network.kinds), plan.rate)
        window, self.hop = framing(plan.rate)
        overlap = -(-len(window) // self.hop) - 1
        self.before = (overlap + self._separator.history) * self.hop
        self.after = (overlap + 1 + self._separator.lookahead) * self.hop

    def keep_batches_short(self) -> None:
        super().keep_batches_short()
        self._most_context = 0

    def fill(self, audio: Floats, first: int, last: int, stems: Floats, origin: int) -> None:
        if self.backend == "native" and audio.shape[1] == 2:
            self._separator.render(self._framing, audio, first, last, stems, origin)
            return
        start = max((first - self.before) // self.hop * self.hop, 0)
        stretch = as_stereo(audio[start : last + self.after])
        made = self._stereo_stems(stretch, first - start, last - start)
        stems[:, first - origin : last - origin] = with_channels(made, audio.shape[1])

    def blocks(self, read: Read, progress: Progress) -> Iterator[Sequence[Floats]]:
        alone = (self.threads or available_threads()) == 1
        large = (self.before + self.after) * max(len(self._groups), 2) > self._most_context
        if self.backend == "native" and (alone or large):
            return self._streamed(read)
        return super().blocks(read, progress)

    def _stereo_stems(self, audio: Floats, first: int, last: int) -> Floats:
        if self.backend == "numpy":
            kinds, weights = list(self._groups.values()), self._network.weights
            return reference.split(audio, self.plan.rate, weights, kinds)[:, first:last]
        stems = np.empty((len(self._groups), last - first, 2), np.float32)
        self._separator.render(self._framing, audio, first, last, stems, first)
        return stems

    def _streamed(self, read: Read) -> Iterator[Sequence[Floats]]:
        """The same samples on one thread, with no frame done twice."""
        stream = self._network.native.stream(
            as_bits(self._groups, self._network.kinds), self.plan.rate
        )

        def late() -> Iterator[Floats]:
            channels = 2
            for block in read(SEPARATING):
                channels = block.shape[1]
                for at in range(0, len(block), _STREAMED):
                    stems = stream.process(as_stereo(block[at : at + _STREAMED]))
                    yield with_channels(stems, channels)
            yield with_channels(stream.flush(), channels)

        early = stream.latency
        for stems in late():
            if stems.shape[1] > early:
                yield list(stems[:, early:])
            early = max(early - stems.shape[1], 0)
