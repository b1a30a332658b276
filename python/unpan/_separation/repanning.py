"""The stems of a result, mixed anew at other levels and pans."""

from collections.abc import Iterable

from unpan._base.alignment import Alignment
from unpan._base.arrays import Floats
from unpan._base.mixing import place, unplace
from unpan._base.source import Source, SourceLike, as_source, changed
from unpan._separation.faders import amplitude


def remix(
    mix: Floats, stems: Floats, moved: Iterable[Floats], gains_db: Iterable[float | None]
) -> Floats:
    """The mix with each stem replaced by its `moved` form, at a gain."""
    remixed = mix.copy()
    for stem, new, gain_db in zip(stems, moved, gains_db, strict=True):
        remixed += amplitude(gain_db) * new - stem
    return remixed


def unpanned(alignment: Alignment, rate: int, stem: Floats, source: Source) -> Floats:
    return unplace(alignment.undo(stem, 0, len(stem)), source, rate)


def move(
    alignment: Alignment, rate: int, stem: Floats, source: Source, pan: SourceLike | None
) -> Floats:
    """Only what lies along the source's direction moves; the stem's width and reverb stay."""
    if pan is None:
        return stem
    mono = unpanned(alignment, rate, stem, source)
    target = changed(as_source(pan), delay=source.delay)
    change = place(mono, target, rate) - place(mono, source, rate)
    return stem + alignment.redo(change, 0, len(stem))
