"""Patches of random mixtures, made straight from the spectra of takes."""

from dataclasses import dataclass

import numpy as np

from training.takes import Take
from unpan._base.arrays import Complexes, Doubles, Floats

_SPARSE_SHARE = 0.08  # of mixtures, in which some sources rest
_LONE_SHARE = 0.7  # of mixtures of five, which are laid out as `extract` does it
_AROUND = np.array([0, -0.35, 0.35, -1, 1])
_MID = np.array([1, 0], np.float32)[:, None, None]  # keeps a stem's mid, and no side
_PRODUCED_SHARE = 0.7
_DELAYED_SHARE = 0.3  # of the mixtures that are not produced


@dataclass(frozen=True)
class Batch:
    """Patches with the same number of sources."""

    images: Complexes  # (sources, 2, patches, frames, bins): the stems, left and right
    steering: Complexes  # (sources, 2, patches, 1, bins): where the model is told that they are
    hertz: Floats  # (patches, 1, bins)


def draw_batch(
    takes: list[Take],
    rng: np.random.Generator,
    sources: int,
    shape: tuple[int, int, int],
    top_hz: float,
) -> Batch:
    """Mixtures of `sources` stems below `top_hz`, in the shape (patches, frames, bins)."""
    patches = [_patch(takes, rng, sources, *shape[1:], top_hz) for _ in range(shape[0])]
    images, steering, hertz = zip(*patches, strict=True)
    return Batch(np.stack(images, 2), np.stack(steering, 2), np.stack(hertz))


def _patch(
    takes: list[Take],
    rng: np.random.Generator,
    sources: int,
    frames: int,
    bins: int,
    top_hz: float,
) -> tuple[Complexes, Complexes, Floats]:
    take = takes[rng.integers(len(takes))]
    # Most patches lie low, where stems have their energy and collide.
    highest = min(top_hz / take.bin_hz, take.spectra.shape[3]) - bins
    low = 2 * int(highest * max(0, rng.uniform(-0.3, 1)) ** 2.5 / 2)
    hertz = (low + np.arange(bins, dtype=np.float32))[None] * np.float32(take.bin_hz)
    produced = rng.random() < _PRODUCED_SHARE
    lone = sources == len(_AROUND) and rng.random() < _LONE_SHARE
    told, pans = _around_one(rng) if lone else (_pans(rng, sources, produced),) * 2
    delays = rng.uniform(-7e-4, 7e-4, sources) * rng.random()  # seconds
    delays *= not produced and not lone and rng.random() < _DELAYED_SHARE
    a, b = _steering(pans, delays, hertz).swapaxes(0, 1)

    stems = _stems(takes, take, rng, sources + 2 * produced, (frames, low, bins))
    placed = np.stack([_widen(stem, rng) if produced else stem[:2] * _MID for stem in stems])
    placed *= 10 ** rng.normal(0, rng.uniform(0.05, 0.3), (len(stems), 1, 1, 1)).astype(np.float32)
    for spare in placed[sources:]:  # the centre of a song holds several instruments
        if rng.random() < 0.55:
            placed[np.argmin(np.abs(pans)) if rng.random() < 0.8 else 0] += spare
    if lone or rng.random() < _SPARSE_SHARE:
        placed[rng.permutation(sources)[: rng.integers(not lone, sources)]] = 0
    along, across = placed[:sources, 0], placed[:sources, 1]
    images = np.stack([a * along - b.conj() * across, b * along + a * across], 1)
    return images, _steering(told, delays, hertz), hertz


def _steering(pans: Doubles, delays: Doubles, hertz: Floats) -> Complexes:
    angles = (pans[:, None, None] + 1) * np.pi / 4
    turns = np.exp(-2j * np.pi * hertz * delays[:, None, None])
    return np.stack([np.cos(angles) + 0 * turns, np.sin(angles) * turns], 1).astype(np.complex64)


def _around_one(rng: np.random.Generator) -> tuple[Doubles, Doubles]:
    """A lone source with its imagined neighbours, and where sounds near each of them really are."""
    offsets = _AROUND * rng.uniform(0.75, 1.25)
    told = rng.choice([0, rng.uniform(-1, 1)]) + offsets
    return told, told + np.sign(offsets) * rng.uniform(-0.08, 0.3, len(offsets))


def _pans(rng: np.random.Generator, sources: int, produced: bool) -> Doubles:
    """Spread evenly, or anywhere; a little beyond the speakers, where imagined sources may be."""
    if rng.random() < (0.65 if produced else 0.35):
        even = np.linspace(-1, 1, sources) * rng.uniform(0.3, 1.05)
        return rng.permutation(even + rng.normal(0, 0.1 / sources, sources))
    gap = min(rng.uniform(0.05, 0.4), 1.2 / sources)
    slack = np.sort(rng.uniform(0, 2.2 - gap * (sources - 1), sources))
    return rng.permutation(slack + gap * np.arange(sources) - 1.1)


def _stems(
    takes: list[Take],
    take: Take,
    rng: np.random.Generator,
    count: int,
    window: tuple[int, int, int],
) -> list[Complexes]:
    """Stems that play together in `take`, with a few from other takes."""
    frames, low, bins = window
    stems, where = [], rng.random()
    order = rng.permutation(len(take.spectra))
    for index in range(count):
        if index < len(order) and rng.random() < 0.85:
            stem, place = take.spectra[order[index]], where
        else:
            stem, place = takes[rng.integers(len(takes))].spectra[rng.choice(order)], rng.random()
        start, bottom = int(place * (stem.shape[1] - frames)), min(low, stem.shape[2] - bins)
        bottom -= bottom % 2
        phase = np.complex64(np.exp(2j * np.pi * rng.random()))
        stems.append(stem[:, start : start + frames, bottom : bottom + bins] * phase)
    return stems


def _widen(stem: Complexes, rng: np.random.Generator) -> Complexes:
    """A stem along and across its direction, with width, reverberation and a wrong pan."""
    mid, side, wet_along, wet_across = stem
    width = float(rng.choice([-1, 1]) * 10 ** rng.uniform(-0.7, 0.25)) * (rng.random() < 0.7)
    wet = 10 ** rng.uniform(-1.5, -0.3) * (rng.random() < 0.7)
    error = rng.normal(0, 0.05) * rng.random()  # radians
    return np.stack([mid + wet * wet_along, width * side + wet * wet_across + error * mid])
