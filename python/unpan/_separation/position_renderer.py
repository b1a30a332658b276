"""The renderer of every method that goes by position, frame by frame."""

from collections.abc import Iterable

import numpy as np

from unpan._analysis.channels import watch_channels
from unpan._analysis.scene import Scene
from unpan._base import limits
from unpan._base.arrays import Floats
from unpan._base.names import RESIDUAL, stem_names
from unpan._base.reports import Warn
from unpan._separation.renderer import BlockRenderer, StemPlan
from unpan._separation.separator import WHOLE_BAND, Band, Separator
from unpan._separation.settings import Settings


def plan_by_position(rate: int, scene: Scene, settings: Settings, *, residual: bool) -> StemPlan:
    names = tuple(stem_names(scene.sources, residual=residual))
    described = settings.resolved(rate).to_json()
    return StemPlan(rate, names, RESIDUAL if residual else None, scene, described)


def watch_given_positions(blocks: Iterable[Floats], scene: Scene, warn: Warn) -> Iterable[Floats]:
    delayed = bool(scene.alignment) or any(source.delay for source in scene.sources)
    return watch_channels(blocks, warn, delayed=delayed)


class WholeMix(BlockRenderer):
    """The one stem of a recording with one position."""

    def __init__(self, settings: Settings, rate: int, scene: Scene) -> None:
        self.plan = plan_by_position(rate, scene, settings, residual=False)
        self.hop = self.before = self.after = settings.framing(rate).hop
        self.backend, self.threads = "native", 1

    def fill(self, audio: Floats, first: int, last: int, stems: Floats, origin: int) -> None:
        stems[0, first - origin : last - origin] = audio[first:last]


class PositionRenderer(BlockRenderer):
    def __init__(
        self,
        settings: Settings,
        rate: int,
        scene: Scene,
        *,
        neighbour_span: float = limits.NEIGHBOUR_SPAN,
        band: Band = WHOLE_BAND,
    ) -> None:
        self.framing = framing = settings.framing(rate)
        self.separator = Separator(
            settings.method,
            settings.mask,
            scene.sources,
            rate,
            framing.bins,
            neighbour_span,
            band,
            scene.diffuse,
        )
        self.plan = plan_by_position(rate, scene, settings, residual=not self.separator.sums_to_mix)
        self.hop, self.backend, self.threads = framing.hop, settings.backend, settings.threads
        overlap = -(-framing.fft_size // self.hop) - 1
        self._lead = (overlap + self.separator.native.history) * self.hop
        self._lag = (overlap + 1 + self.separator.native.lookahead) * self.hop
        self._margin = -(-scene.alignment.reach // self.hop) * self.hop
        self.before, self.after = self._lead + 2 * self._margin, self._lag + 2 * self._margin

    def fill(self, audio: Floats, first: int, last: int, stems: Floats, origin: int) -> None:
        alignment = self.plan.scene.alignment
        if not alignment:
            self._separate(audio, first, last, stems, origin)
            return
        margin, lead = self._margin, self._lead
        mix = alignment.undo(audio, first - margin - lead, last + margin + self._lag)
        aligned = np.empty((len(stems), last - first + 2 * margin, 2), np.float32)
        self._separate(mix, lead, lead + aligned.shape[1], aligned, lead)
        out = stems[:, first - origin : last - origin]
        for stem, target in zip(aligned, out, strict=True):
            target[:] = alignment.redo(stem, margin, margin + last - first)
        if self.separator.sums_to_mix:  # a fractional shift loses a little at the top of the band
            out += (audio[first:last] - out.sum(axis=0)) / np.float32(len(out))

    def _separate(self, audio: Floats, first: int, last: int, stems: Floats, origin: int) -> None:
        if self.backend == "numpy":
            stems[:, first - origin : last - origin] = self._reference(audio, first, last)
        else:
            self.separator.native.render(self.framing.native, audio, first, last, stems, origin)

    def _reference(self, audio: Floats, first: int, last: int) -> Floats:
        start = max(first - self._lead, 0)
        stretch = audio[start : last + self._lag]
        spectra = self.separator.reference(self.framing.stft(stretch.T, "numpy"))
        rows = spectra.reshape(-1, *spectra.shape[-2:])
        signals = self.framing.istft(rows, last - start, "numpy")[:, first - start :]
        stems = signals.reshape(len(spectra), -1, last - first)
        if spectra.ndim == 3:
            stems = stems * self.separator.mixing.gains[: len(stems), :, None]
        return stems.swapaxes(1, 2)
