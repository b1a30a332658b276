"""Masks (FitzGerald and Jaiswal 2012). Each takes and returns (sources, ...)."""

import numpy as np

from unpan._base.arrays import Floats
from unpan.reference.steering import TINY


def binary(S: Floats) -> Floats:
    """1 for the first of the largest estimates, unless it is zero."""
    source = np.arange(len(S)).reshape(-1, *[1] * (S.ndim - 1))
    return np.asarray((source == S.argmax(axis=0)) & (S > 0), np.float32)


def wiener(S: Floats, r: float) -> Floats:
    """Eq. 2. Where all estimates are zero, the sources share equally."""
    peak = S.max(axis=0)
    weights = np.divide(S, peak, out=np.ones_like(S), where=peak > 0) ** np.float32(r)
    return np.asarray(weights / weights.sum(axis=0), np.float32)


def divergence(S: Floats, kind: str, t: float) -> Floats:
    """Weights in proportion to 1 / D(S, Q)ᵗ, where Q is the sum of the estimates.

    For two sources this is eq. 5. For P sources eq. 5 sums to P − 1, and this to 1.
    """
    x = wiener(S, 1)  # S / Q; the factor Q in eq. 3 is common to all sources
    log_x = np.log(np.where(x > 0, x, 1))
    D = x * log_x + (1 - x) if kind == "kl" else np.where(x > 0, (x - 1) - log_x, np.inf)
    return wiener(np.asarray(1 / np.maximum(D, TINY), np.float32), t)
