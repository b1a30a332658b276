"""What `evaluate` returns."""

import math
import statistics
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields, replace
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
        tracks: for a data set, each track's own `Evaluation`. The scores above are then the medians
            over the tracks.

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
    tracks: "Mapping[str, Evaluation] | None" = None

    def to_dict(self) -> dict[str, Any]:
        """Return the scores for strict JSON, with None for undefined and "Infinity" for perfect."""
        *stems, mean = (
            {metric: _for_json(score) for metric, score in scores.items()}
            for _, scores in self._rows()
        )
        named = dict(zip(self.names, stems, strict=True))
        described = {"version": 1, "stems": named, "mean": mean, "notes": list(self.notes)}
        if self.tracks:
            described["tracks"] = {name: track.to_dict() for name, track in self.tracks.items()}
        return described

    def __repr__(self) -> str:
        if not self.tracks:
            return self._table()
        tables = [f"{visible(name)}\n{track!r}" for name, track in self.tracks.items()]
        count = f"{len(tables)} track{'s' * (len(tables) > 1)}"
        return "\n\n".join([*tables, f"Medians over {count}\n{self._table()}"])

    def _table(self) -> str:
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


def of_rows(rows: Mapping[str, Mapping[str, float]], notes: Iterable[str]) -> Evaluation:
    """From each stem's scores by metric."""
    columns: dict[str, Any] = {
        metric: np.array([row[metric] for row in rows.values()], np.float64)
        for metric in next(iter(rows.values()))
    }
    return Evaluation(tuple(rows), notes=tuple(notes), **columns)


def medians(tracks: Mapping[str, Evaluation]) -> Evaluation:
    """As museval reports a data set: for each stem, over the tracks in which it has a score."""
    scores: dict[str, dict[str, list[float]]] = {}
    for track in tracks.values():
        for name, row in track._rows()[:-1]:
            for metric, score in row.items():
                scores.setdefault(name, {}).setdefault(metric, []).append(score)
    rows = {
        name: {metric: _median(one) for metric, one in row.items()} for name, row in scores.items()
    }
    notes = (f"{name}: {note}" for name, track in tracks.items() for note in track.notes)
    return replace(of_rows(rows, notes), tracks=tracks)


def _median(scores: list[float]) -> float:
    return statistics.median([score for score in scores if not math.isnan(score)] or [math.nan])


def _mean(scores: Doubles) -> float:
    defined: list[float] = scores[~np.isnan(scores)].tolist()
    return sum(defined) / len(defined) if defined else math.nan


def _for_table(score: float) -> str:
    return "undefined" if math.isnan(score) else f"{score:.2f}"


def _for_json(score: float) -> float | str | None:
    if math.isinf(score):
        return "Infinity" if score > 0 else "-Infinity"
    return None if math.isnan(score) else score
