"""The recipe of `adjust`: the mix, with one position louder or quieter."""

from dataclasses import dataclass, replace

from unpan._analysis.scene import Read
from unpan._base.arrays import Complexes, Floats
from unpan._base.checks import default_of
from unpan._base.errors import SettingsError
from unpan._base.reports import Warn
from unpan._separation.methods import Sigmoid
from unpan._separation.one_position import OnePositionRecipe, check_band
from unpan._separation.position_renderer import PositionRenderer
from unpan._separation.renderer import Renderer
from unpan.reference import sigmoid
from unpan.reference.steering import MixingModel


@dataclass(frozen=True)
class Adjustment(Sigmoid):
    """The method of `AdjustRecipe`. Its stem is the change, to be added to the mix."""

    name = "adjust"

    gain_db: float = default_of("gain_db")

    def _reference(self, spectra: Complexes, mixing: MixingModel) -> Complexes:
        return sigmoid.adjustment(spectra, mixing.pans[0], self.gain_db, self.span, self.slope)


@dataclass(frozen=True)
class AdjustRecipe(OnePositionRecipe):
    name = "adjust"
    makes_mix = True

    def __post_init__(self) -> None:
        if self.source.delay:
            raise SettingsError("adjust goes by pan alone: leave the delay out, or use extract.")

    def fit(self, read: Read, rate: int, warn: Warn) -> Renderer:
        scene, band = self._scene, check_band(self.band, rate)
        renderer = _AdjustedMix(self.settings, rate, scene, band=band)
        renderer.plan = replace(renderer.plan, names=("adjusted",), rest=None)
        return renderer

    @property
    def _reach(self) -> float:
        return float(self.settings.to_json()["method"]["span"] / 3)


class _AdjustedMix(PositionRenderer):
    def fill(self, audio: Floats, first: int, last: int, stems: Floats, origin: int) -> None:
        super().fill(audio, first, last, stems, origin)
        stems[0, first - origin : last - origin] += audio[first:last]
