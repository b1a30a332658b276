"""Masks from any estimator's magnitudes (FitzGerald and Jaiswal 2012).

Each takes (sources, ...) and returns float32 of that shape, to multiply the mix's spectra by.
Each runs on ``backend="native"`` or ``"numpy"``.
"""

import numpy as np
from numpy.typing import ArrayLike

from unpan import _core
from unpan._base.arrays import Floats
from unpan._base.audio import as_magnitudes
from unpan._base.checks import check_backend
from unpan._base.errors import AudioError
from unpan._separation.masking import BinaryMask, DivergenceMask, Mask, WienerMask, exponent_of

__all__ = ["binary", "divergence", "wiener"]


def binary(magnitudes: ArrayLike, *, backend: str = "native") -> Floats:
    """1 for the largest estimate in each bin, the first if they tie; none where all are zero.

    >>> binary([[3, 0], [1, 0]]).tolist()
    [[1.0, 0.0], [0.0, 0.0]]
    """
    return _make(BinaryMask(), magnitudes, backend)


def wiener(magnitudes: ArrayLike, exponent: float = 2, *, backend: str = "native") -> Floats:
    """Shares in proportion to magnitude ** exponent. They sum to 1, also where all are zero.

    >>> wiener([[3, 0], [1, 0]], exponent=1).tolist()
    [[0.75, 0.5], [0.25, 0.5]]
    """
    return _make(WienerMask(exponent), magnitudes, backend)


def divergence(
    magnitudes: ArrayLike, name: str = "kl", exponent: float = 2, *, backend: str = "native"
) -> Floats:
    """Shares in proportion to 1 / D ** exponent. They sum to 1, also where all are zero.

    D is the Kullback-Leibler ("kl") or Itakura-Saito ("is") divergence of each estimate from the
    sum of the estimates. For two sources this is the paper's eq. 5.

    >>> divergence([[1, 0], [0, 0]], "is").tolist()
    [[1.0, 0.5], [0.0, 0.5]]
    """
    return _make(DivergenceMask(name, exponent), magnitudes, backend)


def _make(mask: Mask, magnitudes: ArrayLike, backend: str) -> Floats:
    checked = as_magnitudes(magnitudes, "magnitudes", float(np.finfo(np.float32).max))
    if not len(checked):
        raise AudioError("magnitudes must have at least one source on the first axis.")
    rows = checked.reshape(len(checked), -1)
    if check_backend(backend) == "numpy":
        return mask._reference(rows).reshape(checked.shape)
    return _core.make_masks(rows, mask.name, exponent_of(mask)).reshape(checked.shape)
