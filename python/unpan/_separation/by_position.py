"""The renderer of every method that goes by position, frame by frame."""

from unpan._analysis.scene import Scene
from unpan._base import limits
from unpan._base.arrays import Floats
from unpan._base.names import RESIDUAL, stem_names
from unpan._separation.renderer import BlockRenderer, StemPlan
from unpan._separation.separator import WHOLE_BAND, Band, Separator
from unpan._separation.settings import Settings


def plan_by_position(rate: int, scene: Scene, settings: Settings, *, residual: bool) -> StemPlan:
    names = tuple(stem_names(scene.sources, residual=residual))
    described = settings.resolved(rate).to_json()
    return StemPlan(rate, names, RESIDUAL if residual else None, scene, described)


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
            settings.method, settings.mask, scene.sources, rate, framing.bins, neighbour_span, band
        )
        self.plan = plan_by_position(rate, scene, settings, residual=not self.separator.sums_to_mix)
        self.hop, self.backend, self.threads = framing.hop, settings.backend, settings.threads
        overlap = -(-framing.fft_size // self.hop) - 1
        self.before = (overlap + self.separator.native.history) * self.hop
        self.after = (overlap + 1 + self.separator.native.lookahead) * self.hop

    def fill(self, audio: Floats, first: int, last: int, stems: Floats, origin: int) -> None:
        if self.backend == "numpy":
            stems[:, first - origin : last - origin] = self._reference(audio, first, last)
        else:
            self.separator.native.render(self.framing.native, audio, first, last, stems, origin)

    def _reference(self, audio: Floats, first: int, last: int) -> Floats:
        start = max(first - self.before, 0)
        stretch = audio[start : last + self.after]
        spectra = self.separator.reference(self.framing.stft(stretch.T, "numpy"))
        rows = spectra.reshape(-1, *spectra.shape[-2:])
        signals = self.framing.istft(rows, last - start, "numpy")[:, first - start :]
        stems = signals.reshape(len(spectra), -1, last - first)
        if spectra.ndim == 3:
            stems = stems * self.separator.mixing.gains[: len(stems), :, None]
        return stems.swapaxes(1, 2)
