"""What the listener has chosen to hear, as the page sends it."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from unpan._analysis.locate import Search
from unpan._analysis.request import SceneRequest
from unpan._base import limits
from unpan._base.checks import check_choice, check_flag, check_float
from unpan._base.errors import SettingsError
from unpan._base.source import Source
from unpan._separation.extract import ExtractRecipe
from unpan._separation.kinds import ALL_KINDS
from unpan._separation.methods import Sigmoid
from unpan._separation.recipe import Recipe
from unpan._separation.separate import SeparateRecipe
from unpan._separation.settings import Settings
from unpan._separation.split import SplitRecipe

MIXERS = ("position", "kind", "both")
# The sigmoid mask falls from −1 dB to −20 dB within 0.05 of pan.
BOX_SLOPE = 160
# A box at a side of the field reaches this far past it, or it would halve what is panned there.
_OVERHANG = 0.2
_MOST_GAIN_DB = 12


@dataclass(frozen=True)
class Box:
    """In the terms of `extract`."""

    pan: float
    span: float
    band: tuple[float, float]
    method: str
    offset: float
    inverted: bool

    @classmethod
    def from_json(cls, given: object) -> "Box":
        """From its edges. The numbers are rounded here, so that a command can state them."""
        box = as_object("The box", given)
        left = check_float("The box's left edge", box.get("left"), -1, 1)
        right = check_float("The box's right edge", box.get("right"), left + 0.01, 1)
        if left == -1:
            left = max(left - _OVERHANG, -2 - right, right - 2)
        if right == 1:
            right = min(right + _OVERHANG, 2 - left, left + 2)
        low = round(check_float("The box's lowest frequency", box.get("low"), 0, limits.MAX_RATE))
        high = round(check_float("Its highest", box.get("high"), low + 1, limits.MAX_RATE))
        return cls(
            round((left + right) / 2, 4) + 0.0,
            round(right - left, 4),
            (float(low), float(high)),
            check_choice("The box's method", box.get("method"), ("sigmoid", "pairwise")),
            round(check_float("The offset", box.get("offset", 0), -1e5, 1e5), 4),
            check_flag("The polarity", box.get("inverted", False)),
        )

    def recipe(self) -> Recipe:
        settings = Settings(Sigmoid(slope=BOX_SLOPE) if self.method == "sigmoid" else self.method)
        return ExtractRecipe(
            Source(self.pan),
            settings,
            self.band,
            self.span,
            offset=self.offset,
            inverted=self.inverted or None,
        )


# A way to take the recording apart: a box, or one of `MIXERS`.
View = Box | str


def recipe_of(view: View, search: Search, weights: Path | None) -> Recipe:
    if isinstance(view, Box):
        return view.recipe()
    if view == "position":
        return SeparateRecipe(SceneRequest(search=search), Settings())
    return SplitRecipe.of(ALL_KINDS, view == "both", weights, "native", None)


@dataclass(frozen=True)
class Choice:
    view: View | None  # None is the original
    gains_db: dict[str, float | None]  # None mutes, and a stem that is left out stays as it is

    @classmethod
    def from_json(cls, given: object) -> "Choice":
        choice = as_object("The choice", given)
        name = check_choice("The view", choice.get("view"), ("original", "box", *MIXERS))
        if name == "original":
            return cls(None, {})
        gains_db = {
            stem: None if gain is None else check_float("A gain in dB", gain, -120, _MOST_GAIN_DB)
            for stem, gain in as_object("The gains", choice.get("gains", {})).items()
        }
        return cls(Box.from_json(choice.get("box")) if name == "box" else name, gains_db)

    def amplitudes(self, outputs: Sequence[str]) -> list[float]:
        for stem in self.gains_db:
            check_choice("A stem", stem, outputs)
        gains = (self.gains_db.get(stem, 0.0) for stem in outputs)
        return [0.0 if gain is None else 10 ** (gain / 20) for gain in gains]


def as_object(name: str, given: object) -> dict[str, Any]:
    if not isinstance(given, dict):
        raise SettingsError(f"{name} must be a JSON object.")
    return given
