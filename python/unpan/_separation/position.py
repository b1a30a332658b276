"""The recipes of `extract` and `adjust`, which work on one position."""

import math
from abc import abstractmethod
from collections.abc import Iterable
from dataclasses import astuple, dataclass, field, replace
from typing import Any

from unpan import _core
from unpan._analysis.locate import check_offset
from unpan._analysis.near_miss import watch_position
from unpan._analysis.scene import Read, Scene
from unpan._base import limits
from unpan._base.alignment import Alignment
from unpan._base.arrays import Complexes, Floats
from unpan._base.checks import check_option, default_of
from unpan._base.errors import SettingsError
from unpan._base.reports import Warn
from unpan._base.source import Source
from unpan._separation.by_position import PositionRenderer
from unpan._separation.methods import METHODS, Sigmoid
from unpan._separation.recipe import Recipe
from unpan._separation.renderer import Renderer, StemPlan
from unpan._separation.separator import WHOLE_BAND, Band
from unpan._separation.settings import Settings
from unpan.reference import sigmoid
from unpan.reference.steering import MixingModel


@dataclass(frozen=True)
class _OnePosition(Recipe):
    is_quick = True

    source: Source
    settings: Settings
    band: Band | None
    offset: float | None = field(default=None, kw_only=True)

    @property
    def threads(self) -> int | None:
        return self.settings.threads

    def check(self, rate: int, length: int) -> None:
        _check_band(self.band, rate)
        check_offset(self.offset, rate)

    def request(self, rate: int) -> dict[str, Any]:
        request = {"sources": astuple(self.source), "settings": self._described(rate)}
        return request | ({"offset": float(self.offset)} if self.offset else {})

    def watch(self, blocks: Iterable[Floats], plan: StemPlan, warn: Warn) -> Iterable[Floats]:
        return watch_position(blocks, plan.rate, plan.scene, self._reach, warn)

    @property
    @abstractmethod
    def _reach(self) -> float:
        """How far from the position, in pan, a sound is still taken nearly whole."""

    @property
    def _scene(self) -> Scene:
        return Scene((self.source,), Alignment(float(self.offset or 0)))

    def _described(self, rate: int) -> dict[str, Any]:
        return self.settings.resolved(rate).to_json() | {"band": self.band}


@dataclass(frozen=True)
class ExtractRecipe(_OnePosition):
    name = "extract"

    neighbour_span: float = limits.NEIGHBOUR_SPAN

    def __post_init__(self) -> None:
        method = self.settings.method
        if not (method._traits.needs_neighbours or isinstance(method, Sigmoid)):
            usable = (repr(name) for name in METHODS if _core.find_method(name).needs_neighbours)
            raise SettingsError(
                f"The method {self.settings.method.name!r} cannot set one position against the "
                f"rest: use one of {', '.join(usable)}, 'sigmoid'."
            )
        vars(self).update(neighbour_span=check_option("span", self.neighbour_span))
        if isinstance(method, Sigmoid):  # it has no neighbours, and a span of its own
            if method.span not in (Sigmoid.span, self.neighbour_span):
                raise SettingsError("extract has a span of its own: give that, not the method's.")
            window = replace(method, span=self.neighbour_span)
            vars(self).update(settings=replace(self.settings, method=window))

    def fit(self, read: Read, rate: int, warn: Warn) -> Renderer:
        scene, band = self._scene, _check_band(self.band, rate)
        renderer = PositionRenderer(
            self.settings, rate, scene, neighbour_span=self.neighbour_span, band=band
        )
        renderer.plan = replace(
            renderer.plan, names=("inside",), rest="outside", settings=self._described(rate)
        )
        return renderer

    @property
    def _reach(self) -> float:
        return self.neighbour_span / (2 if isinstance(self.settings.method, Sigmoid) else 8)

    def _described(self, rate: int) -> dict[str, Any]:
        shape = {"span": self.neighbour_span, "band": self.band}
        return self.settings.resolved(rate).to_json() | shape


@dataclass(frozen=True)
class Adjustment(Sigmoid):
    """The method of `AdjustRecipe`. Its stem is the change, to be added to the mix."""

    name = "adjust"

    gain_db: float = default_of("gain_db")

    def _reference(self, spectra: Complexes, mixing: MixingModel) -> Complexes:
        return sigmoid.adjustment(spectra, mixing.pans[0], self.gain_db, self.span, self.slope)


@dataclass(frozen=True)
class AdjustRecipe(_OnePosition):
    name = "adjust"

    def __post_init__(self) -> None:
        if self.source.delay:
            raise SettingsError("adjust goes by pan alone: leave the delay out, or use extract.")

    def fit(self, read: Read, rate: int, warn: Warn) -> Renderer:
        scene, band = self._scene, _check_band(self.band, rate)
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


def _check_band(band: Band | None, rate: int) -> Band:
    if band is None:
        return WHOLE_BAND
    top = rate / 2
    try:
        low, high = band
        if 0 <= low < min(high, top) and not math.isnan(high):
            return float(low), float(high)
    except (TypeError, ValueError):
        pass
    raise SettingsError(
        f"band must be (low, high) in Hz, rising, with low from 0 to under {top:g}, not {band!r}."
    )
