"""What was found, for a terminal. Plain ASCII, which every terminal and pipe takes."""

from collections.abc import Sequence

import numpy as np

from unpan._analysis.histograms import PANS
from unpan._analysis.located import LocatedSource
from unpan._base.arrays import Doubles
from unpan._base.pan import pan_label

_ROWS = 21  # one for each tenth of a side
_BAR = 30
_RANGE_DB = 30


def percent(share: float) -> str:
    return "<1%" if 0 < share < 0.005 else f"{share:.0%}"


def signed(number: float, decimals: int) -> str:
    return f"{round(number, decimals) + 0.0:+.{decimals}f}"  # never a negative zero


def table(sources: Sequence[LocatedSource], *, delays: bool) -> list[str]:
    width = max([8, *(len(source.label) for source in sources)])

    def line(label: str, pan: str, delay: str, share: str, confidence: str) -> str:
        return (
            f"{label:{width}}{pan:>8}{delay.rjust(9) if delays else ''}{share:>7}{confidence:>12}"
        )

    return [line("Position", "Pan", "Delay", "Share", "Confidence")] + [
        line(s.label, signed(s.pan, 3), signed(s.delay, 2), percent(s.share), f"{s.confidence:.0%}")
        for s in sources
    ]


def histogram(energy: Doubles, sources: Sequence[LocatedSource]) -> list[str]:
    """Bars of the `energy` at each of `PANS`, with each source named beside its own."""
    rows = np.bincount([_row(pan) for pan in PANS], energy)
    decibels = 10 * np.log10(np.maximum(rows / (rows.max() or 1), 10 ** (-_RANGE_DB / 10)))
    lines = [f"Energy by position ({_RANGE_DB / _BAR:g} dB to a mark)"]
    for row, pan in enumerate(np.linspace(-1, 1, _ROWS)):
        bar = "#" * round(_BAR * (1 + decibels[row] / _RANGE_DB))
        names = ", ".join(source.label for source in sources if _row(source.pan) == row)
        lines.append(f"{pan_label(pan):>4} |{bar}{names and f' < {names}'}")
    return lines


def _row(pan: float) -> int:
    return round((pan + 1) / 2 * (_ROWS - 1))
