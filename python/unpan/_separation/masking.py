"""The choice of mask (FitzGerald and Jaiswal 2012)."""

from dataclasses import dataclass
from typing import ClassVar

from unpan._base import limits
from unpan._base.arrays import Floats
from unpan._base.checks import check_choice, check_float
from unpan._base.choices import DivergenceName
from unpan.reference import masks


@dataclass(frozen=True)
class BinaryMask:
    """A binary mask, which gives each bin of the mix to the source with the largest estimate.

    >>> import unpan
    >>> unpan.BinaryMask().name
    'binary'
    """

    name: ClassVar[str] = "binary"

    def _reference(self, magnitudes: Floats) -> Floats:
        return masks.binary(magnitudes)


@dataclass(frozen=True)
class WienerMask:
    """A Wiener (ratio) mask, which shares each bin in proportion to magnitude^exponent.

    Args:
        exponent: 2 shares by power, and 1 by magnitude.

    >>> import unpan
    >>> unpan.WienerMask(exponent=1)
    WienerMask(exponent=1.0)
    """

    name: ClassVar[str] = "wiener"

    exponent: float = 2

    def __post_init__(self) -> None:
        object.__setattr__(self, "exponent", _check_exponent(self.exponent))

    def _reference(self, magnitudes: Floats) -> Floats:
        return masks.wiener(magnitudes, self.exponent)


@dataclass(frozen=True)
class DivergenceMask:
    """A mask that shares each bin in proportion to 1 / D^exponent, as `masks.divergence` does.

    Args:
        name: the divergence D: "kl" (Kullback-Leibler) or "is" (Itakura-Saito).
        exponent: higher values make the mask closer to a binary one (t in the paper).

    >>> import unpan
    >>> unpan.DivergenceMask("is", exponent=1)
    DivergenceMask(name='is', exponent=1.0)
    """

    name: DivergenceName = "kl"
    exponent: float = 2

    def __post_init__(self) -> None:
        check_choice("The divergence", self.name, ("kl", "is"))
        object.__setattr__(self, "exponent", _check_exponent(self.exponent))

    def _reference(self, magnitudes: Floats) -> Floats:
        return masks.divergence(magnitudes, self.name, self.exponent)


def _check_exponent(exponent: float) -> float:
    return check_float("The mask's exponent", exponent, *limits.EXPONENT_RANGE)


Mask = BinaryMask | WienerMask | DivergenceMask

MASKS: dict[str, Mask] = {
    mask.name: mask
    for mask in list[Mask]([BinaryMask(), WienerMask(), DivergenceMask("kl"), DivergenceMask("is")])
}


def as_mask(mask: str | Mask | None) -> Mask | None:
    if mask is None or isinstance(mask, Mask):
        return mask
    return MASKS[check_choice("mask", mask, MASKS)]


def exponent_of(mask: Mask) -> float:
    return 1.0 if isinstance(mask, BinaryMask) else mask.exponent
