"""The recipe of `extract`: the sound at one position, and the rest."""

from dataclasses import dataclass, replace
from typing import Any

from unpan import _core
from unpan._analysis.scene import Read
from unpan._base import limits
from unpan._base.checks import check_option
from unpan._base.errors import SettingsError
from unpan._base.reports import Warn
from unpan._separation.methods import METHODS, Sigmoid
from unpan._separation.one_position import OnePositionRecipe, check_band
from unpan._separation.position_renderer import PositionRenderer
from unpan._separation.renderer import Renderer


@dataclass(frozen=True)
class ExtractRecipe(OnePositionRecipe):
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
            # A default is known by its identity, so that the same number, if given, counts.
            if method.span is not Sigmoid.span and self.neighbour_span is limits.NEIGHBOUR_SPAN:
                vars(self).update(neighbour_span=method.span)
            if method.span is not Sigmoid.span and method.span != self.neighbour_span:
                raise SettingsError(
                    "extract's span and the method's are one and the same: give one."
                )
            window = replace(method, span=self.neighbour_span)
            vars(self).update(settings=replace(self.settings, method=window))

    def fit(self, read: Read, rate: int, warn: Warn) -> Renderer:
        scene, band = self._scene, check_band(self.band, rate)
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
