"""Time-frequency masks from any estimate of the sources' magnitudes (FitzGerald and Jaiswal 2012).

Each function returns a float32 array with the shape of its input. Multiply the mix's spectra by it
to get the stems' spectra.
"""

import numpy as np
from numpy.typing import ArrayLike

from unpan import _core
from unpan._base.arrays import Floats
from unpan._base.audio import as_magnitudes
from unpan._base.checks import check_backend
from unpan._base.choices import Backend, DivergenceName
from unpan._base.errors import AudioError
from unpan._separation.masking import BinaryMask, DivergenceMask, Mask, WienerMask, exponent_of

__all__ = ["binary", "divergence", "wiener"]


def binary(magnitudes: ArrayLike, *, backend: Backend = "native") -> Floats:
    """Make a binary mask: 1 for the largest estimate in each bin, and 0 for the others.

    A tie goes to the first source. A bin whose estimates are all zero goes to none.

    Args:
        magnitudes: the estimates, with shape (sources, ...).
        backend: as for `separate`.

    >>> import unpan
    >>> unpan.masks.binary([[3, 0], [1, 0]]).tolist()
    [[1.0, 0.0], [0.0, 0.0]]
    """
    return _make(BinaryMask(), magnitudes, backend)


def wiener(magnitudes: ArrayLike, exponent: float = 2, *, backend: Backend = "native") -> Floats:
    """Make a Wiener (ratio) mask, which shares each bin in proportion to magnitude^exponent.

    The shares sum to 1. A bin whose estimates are all zero is shared equally.

    Args:
        magnitudes: the estimates, with shape (sources, ...).
        exponent: 2 shares by power, and 1 by magnitude.
        backend: as for `separate`.

    >>> import unpan
    >>> unpan.masks.wiener([[3, 0], [1, 0]], exponent=1).tolist()
    [[0.75, 0.5], [0.25, 0.5]]
    """
    return _make(WienerMask(exponent), magnitudes, backend)


def divergence(
    magnitudes: ArrayLike,
    name: DivergenceName = "kl",
    exponent: float = 2,
    *,
    backend: Backend = "native",
) -> Floats:
    """Make a divergence mask, which shares each bin in proportion to 1 / D^exponent.

    D is the divergence of a source's estimate from the sum of all the estimates. For two sources
    this is eq. 5 of the paper. The shares sum to 1, even where all the estimates are zero.

    Args:
        magnitudes: the estimates, with shape (sources, ...).
        name: the divergence: "kl" (Kullback-Leibler) or "is" (Itakura-Saito).
        exponent: higher values make the mask closer to a binary one.
        backend: as for `separate`.

    >>> import unpan
    >>> unpan.masks.divergence([[1, 0], [0, 0]], "is").tolist()
    [[1.0, 0.5], [0.0, 0.5]]
    """
    return _make(DivergenceMask(name, exponent), magnitudes, backend)


def _make(mask: Mask, magnitudes: ArrayLike, backend: Backend) -> Floats:
    checked = as_magnitudes(magnitudes, "magnitudes", float(np.finfo(np.float32).max))
    if not len(checked):
        raise AudioError("magnitudes must have at least one source on the first axis.")
    rows = checked.reshape(len(checked), -1)
    if check_backend(backend) == "numpy":
        return mask._reference(rows).reshape(checked.shape)
    return _core.make_masks(rows, mask.name, exponent_of(mask)).reshape(checked.shape)
