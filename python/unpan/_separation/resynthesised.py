"""Stems whose phases are made anew."""

from functools import partial

import numpy as np

from unpan._analysis.scene import Scene
from unpan._base.arrays import Doubles, Floats
from unpan._base.mixing import place
from unpan._base.reports import SEPARATING, Progress
from unpan._separation.position_renderer import plan_by_position
from unpan._separation.renderer import WholeRenderer
from unpan._separation.separator import Separator
from unpan._separation.settings import Resynthesis, Settings

# Phases depend on the whole signal, but little on what lies more frames away than this.
_CONTEXT = 16


class ResynthesisRenderer(WholeRenderer):
    def __init__(self, how: Resynthesis, settings: Settings, rate: int, scene: Scene) -> None:
        self._how, self._backend, self._framing = how, settings.backend, settings.framing(rate)
        self._separator = Separator(
            settings.method, settings.mask, scene.sources, rate, self._framing.bins
        )
        self._steering = self._separator.mixing.steering
        self.plan = plan_by_position(rate, scene, settings, residual=True)
        self.check_length = partial(settings.check_length, rate=rate)
        self.hop = self._framing.hop
        self.before = self.after = _CONTEXT * self._framing.fft_size // self.hop * self.hop
        self.distances: list[Doubles] = []  # of each stem, where the resynthesis measures them

    def render(self, audio: Floats, progress: Progress) -> Floats:
        def report(done_of_stem: float) -> None:
            progress(SEPARATING, (j + done_of_stem) / len(images))

        framing, backend = self._framing, self._backend
        alignment = self.plan.scene.alignment
        mix = alignment.undo(audio, 0, len(audio)) if alignment else audio
        images = self._separator.separate(framing.stft(mix.T, backend), backend)
        stems = np.empty((len(images), len(audio), 2), np.float32)
        for j, (left, right) in enumerate(images):
            a, b = self._steering[j]
            signal, distances = self._how._resynthesise(
                a * left + b.conj() * right, framing, self.plan.rate, len(audio), backend, report
            )
            stems[j] = alignment.redo(place(signal, self.plan.scene.sources[j]), 0, len(audio))
            self.distances += [] if distances is None else [distances]
        return stems
