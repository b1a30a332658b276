"""The two-channel Wiener filter that the network drives. It runs on tensors too, for training."""

from typing import Any

Array = Any  # of NumPy or PyTorch: (sources, ..., bins)

# The least share of a bin that a source has, and its least width: 60 dB down.
_FLOOR = 1e-6


def wiener(share: Array, width: Array, U: Array, N: Array) -> tuple[Array, Array]:
    """Rⱼ (Σ Rₖ)⁻¹ x, with Rⱼ = vⱼ (uuᴴ + wⱼ nnᴴ), along and across each source's direction.

    Σ Rₖ is taken in the basis of the mixture x and its normal. There its small entries are sums
    of small terms, not differences of large ones, so float32 is enough.
    """
    v = share + _FLOOR
    vw = v * (width + _FLOOR)
    size = (_power(U[0]) + _power(N[0]) + 1e-30) ** 0.5
    u, n = U * (1 / size), N * (1 / size)
    uu, nn = _power(u), _power(n)
    along = (v * uu + vw * nn).sum(0)
    across = (v * nn + vw * uu).sum(0)
    cross = ((vw - v) * (u * n)).sum(0)
    determinant = (along * across - _power(cross)).clip(min=0.1 * _FLOOR * along * across + 1e-15)
    p, q = across * (size / determinant), cross * (size / determinant)
    return v * (p * u + q * n.conj()), vw * (p * n - q * u.conj())


def _power(z: Array) -> Array:
    return (z * z.conj()).real
