"""Which instrument plays which line, frame by frame.

The tracker cannot tell when two lines change places. Here they are exchanged wherever that makes
each instrument more of a piece: in timbre, in register, and in the size of its leaps.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from unpan._base.arrays import Doubles, Indices
from unpan._base.reports import Progress
from unpan._separation.nmf.harmonics import Combs
from unpan._separation.nmf.notes import NoteRange
from unpan._separation.nmf.timbre import Timbres
from unpan._separation.nmf.viterbi import cheapest_switching

_STARTS, _ROUNDS = 6, 5
# The costs of a frame.
_TIMBRE_COST = 1.5
_REGISTER_COST = 0.003  # for each squared semitone from the instrument's mean
_OUT_OF_RANGE_COST = 1.0
# The costs of a new note.
_ONSET_COST, _COST_PER_SEMITONE, _WIDEST_LEAP = 3.0, 0.5, 12


@dataclass(frozen=True, eq=False)
class _Lines:
    """Each array is (lines, frames). An order, (instruments, frames), says who plays which."""

    sounding: NDArray[np.bool_]
    notes: Doubles  # through a rest, the note before it
    out_of_range: list[Doubles]  # for each instrument
    timbres: Timbres

    def centres(self, order: Indices) -> Doubles:
        """Each instrument's mean note."""
        notes = np.take_along_axis(self.notes, order, 0)
        sounding = np.take_along_axis(self.sounding, order, 0)
        return np.asarray((notes * sounding).sum(axis=1) / np.maximum(sounding.sum(axis=1), 1))

    def register_costs(self, centres: Doubles) -> Doubles:
        """(instruments, lines, frames)."""
        distance = self.notes - np.reshape(centres, (-1, 1, 1))
        return np.asarray(self.sounding * (_REGISTER_COST * distance**2 + self.out_of_range))

    def frame_costs(self, order: Indices) -> Doubles:
        """The same with timbre, for the instruments that an order makes."""
        misfits = np.stack([self.timbres.misfit(played) for played in order])
        return self.register_costs(self.centres(order)) + _TIMBRE_COST * misfits

    def leap_costs(self, before: Indices, after: Indices) -> Doubles:
        """(frames − 1,) for going from line `before[t]` to line `after[t + 1]`."""
        t = np.arange(len(before) - 1)
        old, new = (before[:-1], t), (after[1:], t + 1)
        leap = np.minimum(np.abs(self.notes[old] - self.notes[new]), _WIDEST_LEAP)
        was, is_ = self.sounding[old], self.sounding[new]
        moves = is_ & (leap > 0.5)
        edges = np.where(was & is_, moves, (was != is_) / 2)
        return np.asarray(_ONSET_COST * edges + _COST_PER_SEMITONE * leap * moves)

    def exchange(self, order: Indices, costs: Doubles) -> Indices:
        """A better order: each pair of instruments swaps lines wherever that costs less."""
        order, t, leaps = order.copy(), np.arange(order.shape[1]), self.leap_costs
        for i, j in combinations(range(len(order)), 2):
            a, b = order[i], order[j]
            swapped = cheapest_switching(
                costs[i, b, t] + costs[j, a, t] - costs[i, a, t] - costs[j, b, t],
                leaps(a, b) + leaps(b, a) - leaps(a, a) - leaps(b, b),
            )
            order[[i, j]] = np.where(swapped, [b, a], [a, b])
        return order

    def refine(self, order: Indices) -> tuple[float, Indices]:
        """Fit the instruments and exchange their notes in turn. Also gives the total cost."""
        costs = self.frame_costs(order)
        for _ in range(_ROUNDS):
            if np.array_equal(better := self.exchange(order, costs), order):
                break
            order, costs = better, self.frame_costs(better)
        leaps = sum(self.leap_costs(played, played).sum() for played in order)
        return float(np.take_along_axis(costs, order[:, None], 1).sum() + leaps), order


def assign(
    lines: Indices,
    combs: Combs,
    timbres: Timbres,
    ranges: Sequence[NoteRange],
    rng: np.random.Generator,
    progress: Progress,
) -> Indices:
    """The lines rearranged, one for each of the `ranges`. Among equal ranges the highest leads."""
    sounding = lines != combs.rest
    if not sounding.any():
        return lines
    notes = _held(combs.notes[np.where(sounding, lines, 0)], sounding)
    outside = [_OUT_OF_RANGE_COST * (abs(notes - notes.clip(*ends)) > 0.5) for ends in ranges]
    found = _Lines(sounding, notes, outside, timbres)
    count = len(lines)
    as_tracked = np.broadcast_to(np.arange(count)[:, None], lines.shape)
    # The first start is by register, in the order of the ranges. The others are random.
    registers = np.quantile(notes[sounding], (np.arange(count, 0, -1) - 0.5) / count)
    centres = registers[np.argsort(np.argsort([-sum(ends) for ends in ranges], kind="stable"))]
    results = []
    for start in range(_STARTS):
        progress("Telling the instruments apart", start / _STARTS)
        results.append(found.refine(found.exchange(as_tracked, found.register_costs(centres))))
        centres = rng.choice(notes[sounding], count)
        if start % 2 == 0:  # so close that the lines' continuity decides
            centres = centres.mean() + (centres - centres.mean()) / 20
    _, order = min(results, key=lambda result: result[0])
    for alike in ([k for k in range(count) if ranges[k] == ends] for ends in set(ranges)):
        order[alike] = order[alike][np.argsort(-found.centres(order)[alike], kind="stable")]
    return np.take_along_axis(lines, order, 0)


def _held(notes: Doubles, sounding: NDArray[np.bool_]) -> Doubles:
    """Each rest filled with the note before it, or at the start with the first."""
    first = sounding.argmax(axis=1)[:, None]
    latest = np.maximum.accumulate(np.where(sounding, np.arange(notes.shape[1]), first), axis=1)
    return np.take_along_axis(notes, latest, 1)
