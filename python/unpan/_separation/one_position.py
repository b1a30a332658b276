"""What the recipes of `extract` and `adjust` share: one position, within a band."""

import math
from abc import abstractmethod
from collections.abc import Iterable
from dataclasses import astuple, dataclass, field
from typing import Any

from unpan._analysis.near_miss import watch_position
from unpan._analysis.scene import Scene
from unpan._base.alignment import Alignment, check_offset
from unpan._base.arrays import Floats
from unpan._base.checks import check_flag
from unpan._base.errors import SettingsError
from unpan._base.reports import Warn
from unpan._base.source import Source, described
from unpan._separation.recipe import Recipe
from unpan._separation.renderer import StemPlan
from unpan._separation.separator import WHOLE_BAND, Band
from unpan._separation.settings import Settings


@dataclass(frozen=True)
class OnePositionRecipe(Recipe):
    is_quick = True

    source: Source
    settings: Settings
    band: Band | None
    offset: float | None = field(default=None, kw_only=True)
    inverted: bool | None = field(default=None, kw_only=True)

    @property
    def threads(self) -> int | None:
        return self.settings.threads

    def check(self, rate: int, length: int) -> None:
        check_band(self.band, rate)
        check_offset(self.offset, rate)
        if self.inverted is not None:
            check_flag("inverted", self.inverted)

    def request(self, rate: int) -> dict[str, Any]:
        request = {
            "sources": astuple(self.source) + described(self.source)[3:],
            "settings": self._described(rate),
        }
        return request | self._scene.findings() | self.settings.file_digests()

    def watch(self, blocks: Iterable[Floats], plan: StemPlan, warn: Warn) -> Iterable[Floats]:
        return watch_position(
            blocks,
            plan.rate,
            plan.scene,
            self._reach,
            warn,
            polarity_known=self.inverted is not None,
        )

    @property
    @abstractmethod
    def _reach(self) -> float:
        """How far from the position, in pan, a sound is still taken nearly whole."""

    @property
    def _scene(self) -> Scene:
        return Scene((self.source,), Alignment(float(self.offset or 0), bool(self.inverted)))

    def _described(self, rate: int) -> dict[str, Any]:
        return self.settings.resolved(rate).to_json() | {"band": self.band}


def check_band(band: Band | None, rate: int) -> Band:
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
