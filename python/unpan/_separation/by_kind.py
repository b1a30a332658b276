"""The renderer that goes by the kind of sound: vocals, drums, bass and other."""

import numpy as np

from unpan import _core
from unpan._base.arrays import Floats
from unpan._separation.renderer import BlockRenderer, StemPlan
from unpan._split.kinds import Groups, as_bits
from unpan._split.network import Network
from unpan.reference import split as reference
from unpan.reference.split_grid import framing


class KindRenderer(BlockRenderer):
    def __init__(
        self, plan: StemPlan, groups: Groups, network: Network, backend: str, threads: int | None
    ) -> None:
        self.plan, self.backend, self.threads = plan, backend, threads
        self._groups, self._network = groups, network
        self._framing = _core.split_framing(plan.rate)
        self._separator = network.native.separator(as_bits(groups), plan.rate)
        window, self.hop = framing(plan.rate)
        overlap = -(-len(window) // self.hop) - 1
        self.before = (overlap + self._separator.history) * self.hop
        self.after = (overlap + 1 + self._separator.lookahead) * self.hop

    def fill(self, audio: Floats, first: int, last: int, stems: Floats, origin: int) -> None:
        if self.backend == "native" and audio.shape[1] == 2:
            self._separator.render(self._framing, audio, first, last, stems, origin)
            return
        start = max((first - self.before) // self.hop * self.hop, 0)
        stretch = audio[start : last + self.after]
        stereo = np.repeat(stretch, 2 // audio.shape[1], axis=1)  # mono is heard at the centre
        made = self._stereo_stems(stereo, first - start, last - start)
        if audio.shape[1] == 1:
            made = (made[..., :1] + made[..., 1:]) * np.float32(0.5)
        stems[:, first - origin : last - origin] = made

    def _stereo_stems(self, audio: Floats, first: int, last: int) -> Floats:
        if self.backend == "numpy":
            kinds = list(self._groups.values())
            return reference.split(audio, self.plan.rate, self._network.weights, kinds)[
                :, first:last
            ]
        stems = np.empty((len(self._groups), last - first, 2), np.float32)
        self._separator.render(self._framing, audio, first, last, stems, first)
        return stems
