"""Where the instruments of a mixture are, and where the model is told that its sources are."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from unpan._base.arrays import Doubles

_AROUND = np.array([0, -0.35, 0.35, -1, 1])  # a lone source and its imagined neighbours
LONE_SOURCES = len(_AROUND)
_SPARSE_SHARE = 0.08  # of mixtures, in which some sources rest


@dataclass(frozen=True)
class Layout:
    """A source's stem is the sum of the instruments that it owns, which may be none."""

    told: Doubles  # the pan of each source
    pans: Doubles  # these three are of each instrument
    owners: NDArray[np.intp]
    gains: Doubles
    bass_first: bool = False  # the first instrument should be the lowest


def panned(rng: np.random.Generator, sources: int) -> Layout:
    """One instrument at each position."""
    pans = _spread(rng, sources) if rng.random() < 0.45 else _anywhere(rng, sources)
    playing = _playing(rng, sources)
    return Layout(pans, pans[playing], playing, _gains(rng, len(playing)))


def grouped(rng: np.random.Generator, sources: int) -> Layout:
    """Up to two more instruments, mostly at the centre, and pans that are slightly wrong."""
    told = _spread(rng, sources) if rng.random() < 0.65 else _anywhere(rng, sources)
    company = np.where(rng.random(2) < 0.7, np.abs(told).argmin(), 0)[rng.random(2) < 0.5]
    owners = np.concatenate([company, _playing(rng, sources)])
    pans = told[owners] + rng.normal(0, 0.065, len(owners)) * rng.random(len(owners))
    return Layout(told, pans, owners, _gains(rng, len(owners)), rng.random() < 0.5)


def lone(rng: np.random.Generator, sources: int) -> Layout:
    """One source and its imagined neighbours, as `extract` has them, with sounds near each."""
    offsets = _AROUND[:sources] * rng.uniform(0.75, 1.25)
    told = rng.choice([0, rng.uniform(-1, 1)]) + offsets
    pans = told + np.sign(offsets) * rng.uniform(-0.08, 0.3, sources)
    owners = rng.permutation(sources)[: rng.integers(sources) + 1]
    owners = np.append(owners, np.zeros(rng.binomial(2, 0.35), np.intp))
    return Layout(told, pans[owners], owners, _gains(rng, len(owners)))


def record(rng: np.random.Generator, sources: int) -> Layout:
    """A full centre, and quieter instruments outside it, placed as roughly as locating does."""
    sides = rng.choice([-1, 1]) * (-1) ** np.arange(sources - 1)
    outer = np.where(rng.random(2) < 0.6, 0.7, rng.uniform(0.4, 1, 2))
    reach = np.append(outer, rng.uniform(0.12, 0.5, sources))[: sources - 1]
    told = np.append(rng.normal(0, 0.015), sides * reach)
    outside = told[1:] + rng.normal(0, 0.04, sources - 1)
    outside[:2] = np.where(reach[:2] == 0.7, sides[:2] * rng.uniform(0.4, 1.15), outside[:2])
    return _song(rng, told, outside.clip(-1, 1))


def mistaken(rng: np.random.Generator, sources: int) -> Layout:
    """A record, and positions that have nothing to do with it. Most of them are crowded."""
    gaps = rng.uniform(0.06, rng.choice([0.15, 0.3, 0.7]), sources).cumsum()
    told = gaps - rng.choice(gaps) + rng.choice([0, 0, rng.uniform(-0.7, 0.7)])
    return _song(rng, told.clip(-1.1 + 0.01 * gaps, 1.1 + 0.01 * gaps), rng.uniform(-1, 1, 2))


def _song(rng: np.random.Generator, told: Doubles, outside: Doubles) -> Layout:
    """Each instrument belongs to the position that is nearest."""
    centre = rng.normal(0, 0.04 * rng.random(), rng.integers(2, 4))
    strays = rng.uniform(-1, 1, rng.binomial(2, 0.3))
    pans = np.concatenate([centre, outside, strays])
    gains = _gains(rng, len(pans))
    gains[len(centre) :] *= 10 ** rng.uniform(-0.5, 0.1)
    return Layout(told, pans, np.abs(pans[:, None] - told).argmin(1), gains, rng.random() < 0.9)


def _playing(rng: np.random.Generator, sources: int) -> NDArray[np.intp]:
    count = rng.integers(1, sources) if rng.random() < _SPARSE_SHARE else sources
    return rng.permutation(sources)[:count]


def _gains(rng: np.random.Generator, count: int) -> Doubles:
    return 10 ** rng.normal(0, rng.uniform(0, 0.25), count)


def _spread(rng: np.random.Generator, sources: int) -> Doubles:
    even = np.linspace(-1, 1, sources) * rng.uniform(0.3, 1.05)
    return rng.permutation(even + rng.normal(0, 0.1 / sources, sources))


def _anywhere(rng: np.random.Generator, sources: int) -> Doubles:
    """Also a little beyond the speakers, where imagined sources may be."""
    gap = min(rng.uniform(0.05, 0.4), 1.2 / sources)
    slack = np.sort(rng.uniform(0, 2.2 - gap * (sources - 1), sources))
    return rng.permutation(slack + gap * np.arange(sources) - 1.1)
