"""Multiplicative updates that lower the Kullback-Leibler divergence (Lee and Seung 2001)."""

import numpy as np

from unpan._base.arrays import Floats

# Added to the model of a spectrogram of mean 1: what lies 60 dB down is not worth a basis.
NOISE_FLOOR = np.float32(1e-3)
# Keeps factors, and their products, out of the denormal range, where arithmetic is slow.
TINY = np.float32(1e-12)


def ratio(V: Floats, model: Floats) -> Floats:
    """V / Λ, written over the model Λ."""
    model += NOISE_FLOOR
    return np.divide(V, model, out=model)


def update_activations(H: Floats, W: Floats, R: Floats) -> Floats:
    """H ⊗ (R Wᵀ) / (1 Wᵀ), where R is the `ratio`."""
    return np.asarray(H * (R @ W.T) / (W.sum(axis=1) + TINY) + TINY)


def update_bases(H: Floats, W: Floats, R: Floats) -> Floats:
    """W ⊗ (Hᵀ R) / (Hᵀ 1)."""
    return np.asarray(W * (H.T @ R) / (H.sum(axis=0)[:, None] + TINY) + TINY)


def normalise(H: Floats, W: Floats) -> tuple[Floats, Floats]:
    """The same product, with bases that sum to 1."""
    sums = W.sum(axis=1)
    return H * sums, W / sums[:, None]


def iterate(V: Floats, H: Floats, W: Floats) -> tuple[Floats, Floats]:
    H = update_activations(H, W, ratio(V, H @ W))
    W = update_bases(H, W, ratio(V, H @ W))
    return normalise(H, W)


def random_factors(V: Floats, bases: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """A start whose product has a mean of about 1."""
    H = rng.uniform(0.15, 1.85, (len(V), bases)).astype(np.float32)
    W = rng.uniform(0.15, 1.85, (bases, V.shape[1])).astype(np.float32)
    return normalise(H / np.float32(bases), W)


def factorise(
    V: Floats, bases: int, iterations: int, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """Plain NMF from a random start."""
    H, W = random_factors(V, bases, rng)
    for _ in range(iterations):
        H, W = iterate(V, H, W)
    return H, W
