"""The levels that a remix asks for, by kind, by position, and for the lead voice."""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from numbers import Real
from typing import Any

from unpan._base import limits
from unpan._base.checks import check_float
from unpan._base.errors import SettingsError
from unpan._base.pan import pan_label, parse_pan
from unpan._separation.kinds import as_typed

LEAD = "lead"

Part = str | float  # a kind's name, "backing" or "lead"; or a pan
Parts = Part | Iterable[Part]
GainsByPart = Mapping[str, float] | Mapping[float, float] | Mapping[Part, float]


@dataclass(frozen=True)
class Faders:
    """A sound gets the gains of all the parts that it belongs to, as in a desk's groups."""

    gains_db: dict[Part, float]  # none is 0, and a muted part's is minus infinity
    solo: tuple[Part, ...]  # if there are any, a sound that is in none of them is silent

    @classmethod
    def of(
        cls, gains_db: Iterable[tuple[Part, float]], mute: Parts, solo: Parts, known: Sequence[str]
    ) -> "Faders":
        """`known` has the names that parts may have."""
        gains: dict[Part, float] = {}
        for given, gain in (*gains_db, *((part, -math.inf) for part in _listed(mute))):
            amplitude(math.nan if gain is None else gain)  # checks it
            if gains.setdefault(_as_part(given, known), float(gain)) != gain:
                raise SettingsError(f"{given} is given two different levels: keep one.")
        alone = tuple(dict.fromkeys(_as_part(given, known) for given in _listed(solo)))
        if muted := [part for part in alone if gains.get(part) == -math.inf]:
            raise SettingsError(f"{_label(muted[0])} is both muted and solo: keep one.")
        return cls({part: gain for part, gain in gains.items() if gain}, alone)

    @property
    def names(self) -> list[str]:
        """Of the parts that must be separated."""
        return [part for part in self._changed if isinstance(part, str)]

    @property
    def pans(self) -> list[float]:
        return [part for part in self._changed if not isinstance(part, str)]

    def amplitude_of(self, parts: Collection[Part]) -> float:
        """Of a sound that belongs to `parts`, whatever is solo."""
        return math.prod(amplitude(self.gains_db.get(part)) for part in parts)

    def is_solo(self, parts: Collection[Part]) -> bool:
        return not self.solo or any(part in self.solo for part in parts)

    def to_json(self) -> dict[str, Any]:
        gains = {str(part): gain for part, gain in self.gains_db.items()}
        return {
            "gains_db": {part: gain for part, gain in gains.items() if gain > -math.inf},
            "mute": sorted(part for part, gain in gains.items() if gain == -math.inf),
            "solo": sorted(map(str, self.solo)),
        }

    @property
    def _changed(self) -> Iterable[Part]:
        return dict.fromkeys((*self.gains_db, *self.solo))


def pairs_of(gains_db: GainsByPart | None) -> list[tuple[Part, float]]:
    if not isinstance(gains_db, Mapping | None):
        raise SettingsError(
            f"gains_db must be a dictionary such as {{'vocals': -12}}, not {gains_db!r:.60}."
        )
    return list(gains_db.items()) if gains_db else []


def amplitude(gain_db: float | None) -> float:
    if gain_db is None:
        return 1.0
    if isinstance(gain_db, Real) and gain_db == -math.inf:
        return 0.0
    return float(10 ** (check_float("A gain in dB", gain_db, -math.inf, limits.MAX_GAIN_DB) / 20))


def _label(part: Part) -> str:
    return part if isinstance(part, str) else pan_label(part)


def _listed(parts: Parts | None) -> Iterable[Part]:
    if parts is None:
        return []
    return [parts] if isinstance(parts, str) or not isinstance(parts, Iterable) else parts


def _as_part(given: Part, known: Sequence[str]) -> Part:
    if not isinstance(given, str):
        return parse_pan(getattr(given, "pan", given))  # a Source, as from `locate`, will do
    with suppress(SettingsError):
        return parse_pan(given)
    if (name := as_typed(given, known)) not in known:
        raise SettingsError(
            f"There is no part {given!r}: use {', '.join(known)}, or a position from L100 through "
            "C to R100."
        )
    return name
