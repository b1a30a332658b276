"""Stems mixed anew."""

from collections.abc import Iterable
from numbers import Real

import numpy as np

from unpan._base import limits
from unpan._base.alignment import Alignment
from unpan._base.arrays import Floats
from unpan._base.checks import check_float
from unpan._base.mixing import place, unplace
from unpan._base.source import Source


def remix(
    mix: Floats, stems: Floats, moved: Iterable[Floats], gains_db: Iterable[float | None]
) -> Floats:
    """The mix with each stem replaced by its `moved` form, at a gain."""
    remixed = mix.copy()
    for stem, new, gain_db in zip(stems, moved, gains_db, strict=True):
        remixed += _amplitude(gain_db) * new - stem
    return remixed


def unpanned(alignment: Alignment, stem: Floats, source: Source) -> Floats:
    return unplace(alignment.undo(stem, 0, len(stem)), source)


def move(alignment: Alignment, stem: Floats, source: Source, pan: float | str | None) -> Floats:
    """Only what lies along the source's direction moves; the stem's width and reverb stay."""
    if pan is None:
        return stem
    mono = unpanned(alignment, stem, source)
    change = place(mono, Source(pan, source.delay)) - place(mono, source)
    return stem + alignment.redo(change, 0, len(stem))


def _amplitude(gain_db: float | None) -> float:
    if gain_db is None:
        return 1.0
    if isinstance(gain_db, Real) and gain_db == -np.inf:
        return 0.0
    return float(10 ** (check_float("A gain in dB", gain_db, -np.inf, limits.MAX_GAIN_DB) / 20))
