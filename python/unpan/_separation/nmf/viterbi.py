"""The best path through a trellis (Viterbi 1967)."""

import numpy as np
from numpy.typing import NDArray

from unpan._base.arrays import Doubles, Floats, Indices


def best_path(scores: Floats, costs: Floats) -> Indices:
    """The states with the most `scores` (frames, states), less the `costs` (from, to) of moving."""
    totals = scores.copy()
    for before, now in zip(totals, totals[1:], strict=False):  # noqa: RUF007
        # Totals are kept near zero, where float32 still tells them apart.
        now += (before[:, None] - costs).max(axis=0) - before.max()
    path = np.empty(len(scores), np.intp)
    path[-1] = totals[-1].argmax()
    for t in range(len(path) - 2, -1, -1):
        path[t] = (totals[t] - costs[:, path[t + 1]]).argmax()
    return path


def cheapest_switching(on: Doubles, switch: Doubles) -> NDArray[np.bool_]:
    """The cheapest path through two states, off and on.

    Args:
        on: (frames,) what it costs to be on rather than off.
        switch: (frames − 1,) what it costs to change after a frame. It may be negative.
    """
    extras = [float(on[0])]  # of the best path that ends on, over the best that ends off
    for cost, change in zip(on[1:].tolist(), switch.tolist(), strict=True):
        extras.append(cost + min(extras[-1], change) - min(0, extras[-1] + change))
    path = [extras.pop() < 0]
    for extra, change in zip(reversed(extras), reversed(switch.tolist()), strict=True):
        path.append(extra < change if path[-1] else extra + change < 0)
    return np.array(path[::-1])
