"""What `evaluate` returns."""

import math
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from unpan._base.arrays import Doubles
from unpan._base.text import visible


@dataclass(frozen=True, eq=False, repr=False)
class Evaluation:
    """The result of `evaluate`. Printing it gives a table.

    Each metric is an array with one score per stem, which is NaN where the score is undefined. A
    metric that was not computed is None.

    Attributes:
        names: the names of the stems.
        sdr: the signal-to-distortion ratio in dB: the energy of the true stem over that of the
            error, for all channels and the whole length.
        bss_sdr, isr, sir, sar: BSS Eval's ratios in dB, each the median over its windows.
        ops, tps, ips, aps: PEASS's overall, target, interference and artefact scores, 0 to 100.
        notes: why any score is undefined, and which files had no match.

    >>> import numpy as np, unpan
    >>> print(unpan.Evaluation(("bass", "lead"), np.array([12.0, np.nan])))
    stem        SDR
    bass      12.00
    lead  undefined
    mean      12.00
    """

    names: tuple[str, ...]
    sdr: Doubles
    bss_sdr: Doubles | None = None
    isr: Doubles | None = None
    sir: Doubles | None = None
    sar: Doubles | None = None
    ops: Doubles | None = None
    tps: Doubles | None = None
    ips: Doubles | None = None
    aps: Doubles | None = None
    notes: tuple[str, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """Return the scores for strict JSON, with None for undefined and "Infinity" for perfect."""
        *stems, mean = (
            {metric: _for_json(score) for metric, score in scores.items()}
            for _, scores in self._rows()
        )
        named = dict(zip(self.names, stems, strict=True))
        return {"version": 1, "stems": named, "mean": mean, "notes": list(self.notes)}

    def __repr__(self) -> str:
        rows = self._rows()
        cells = [["stem", *(metric.upper().replace("_", " ") for metric in rows[0][1])]]
        cells += [[visible(name), *map(_for_table, scores.values())] for name, scores in rows]
        first, *widths = (max(map(len, column)) for column in zip(*cells, strict=True))
        return "\n".join(
            "  ".join([name.ljust(first), *map(str.rjust, scores, widths)])
            for name, *scores in cells
        )

    def _rows(self) -> list[tuple[str, dict[str, float]]]:
        """Each stem's scores, then the means of those that are defined."""
        columns = {
            field.name: [*scores.tolist(), _mean(scores)]
            for field in fields(self)
            if isinstance(scores := getattr(self, field.name), np.ndarray)
        }
        return [
            (name, {metric: column[row] for metric, column in columns.items()})
            for row, name in enumerate((*self.names, "mean"))
        ]


def _mean(scores: Doubles) -> float:
    defined: list[float] = scores[~np.isnan(scores)].tolist()
    return sum(defined) / len(defined) if defined else math.nan


def _for_table(score: float) -> str:
    return "undefined" if math.isnan(score) else f"{score:.2f}"


def _for_json(score: float) -> float | str | None:
    if math.isinf(score):
        return "Infinity" if score > 0 else "-Infinity"
    return None if math.isnan(score) else score
