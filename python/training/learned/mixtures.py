"""Patches of random mixtures, made straight from the spectra of takes."""

from dataclasses import dataclass

import numpy as np

from training.learned import layouts
from training.learned.layouts import Layout
from training.learned.takes import Take
from unpan._base.arrays import Complexes, Doubles, Floats
from unpan.reference.smoothing import smooth
from unpan.reference.steering import power

_LAYOUTS = (layouts.panned, layouts.grouped, layouts.record, layouts.mistaken)
_LAYOUT_SHARES = (0.46, 0.32, 0.17, 0.05)
_LAYOUT_SHARES_OF_TWO = (0.38, 0.24, 0.16, 0.22)  # a pair is the likeliest to amplify
_LONE_SHARE = 0.6  # of mixtures of five
_DELAYED_SHARE = 0.3  # of the panned mixtures
_HISS_SHARES = 0.3, 0.12  # of clean mixtures, and of produced ones
# In a pause or a high band, hiss is all that there is.
_DROWNED_SHARES = 0.25, 0.55  # of the mixtures that happen to have it, and of those that must
_CODED_SHARE = 0.2  # of the produced mixtures
_MID = np.array([1, 0], np.float32)[:, None, None]  # keeps a stem's mid, and no side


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
    band: tuple[float, float],
    hiss: bool = False,
) -> Batch:
    """Mixtures of `sources` stems within a band in Hz, in the shape (patches, frames, bins).

    With `hiss`, the first is sure to be of dry sources that each have their own hiss.
    """
    patches = [
        _patch(takes, rng, sources, shape[1:], band, hiss and index == 0)
        for index in range(shape[0])
    ]
    images, steering, hertz = zip(*patches, strict=True)
    return Batch(np.stack(images, 2), np.stack(steering, 2), np.stack(hertz))


def _patch(
    takes: list[Take],
    rng: np.random.Generator,
    sources: int,
    shape: tuple[int, int],
    band: tuple[float, float],
    hiss: bool,
) -> tuple[Complexes, Complexes, Floats]:
    frames, bins = shape
    take = takes[rng.integers(len(takes))]
    # Most patches lie low, where stems have their energy and collide.
    lowest, highest = band[0] / take.bin_hz, band[1] / take.bin_hz - bins
    low = 2 * int((lowest + (highest - lowest) * max(0, rng.uniform(-0.35, 1)) ** 2) / 2)
    hertz = (low + np.arange(bins, dtype=np.float32))[None] * np.float32(take.bin_hz)

    kind = _LAYOUTS[rng.choice(4, p=_LAYOUT_SHARES_OF_TWO if sources == 2 else _LAYOUT_SHARES)]
    if hiss:
        kind = layouts.panned
    produced = kind is not layouts.panned
    if sources == layouts.LONE_SOURCES and rng.random() < _LONE_SHARE:
        kind = layouts.lone
    layout = kind(rng, sources)
    delays = rng.uniform(-7e-4, 7e-4, sources) * rng.random()  # seconds
    delays *= kind is layouts.panned and rng.random() < _DELAYED_SHARE

    stems = _stems(takes, take, rng, layout, (frames, low, bins))
    placed = np.stack([_widen(stem, rng) if produced else stem[:2] * _MID for stem in stems])
    if kind in (layouts.record, layouts.mistaken):
        _spread_one(placed, stems, layout, rng)
    if hiss or rng.random() < _HISS_SHARES[produced]:
        _add_hiss(placed, rng, produced, _DROWNED_SHARES[hiss])
    images = _mix_down(placed, layout, delays, hertz)
    if produced and rng.random() < _CODED_SHARE:
        _add_coding_noise(images, rng)
    return images, _steering(layout.told, delays, hertz), hertz


def _mix_down(placed: Complexes, layout: Layout, delays: Doubles, hertz: Floats) -> Complexes:
    """Instruments, along and across their directions -> each source's left and right."""
    images = np.zeros((len(layout.told), *placed.shape[1:]), np.complex64)
    steering = _steering(layout.pans, delays[layout.owners], hertz)
    steering *= layout.gains.astype(np.float32)[:, None, None, None]
    for (along, across), (a, b), owner in zip(placed, steering, layout.owners, strict=True):
        images[owner, 0] += a * along - b.conj() * across
        images[owner, 1] += b * along + a * across
    return images


def _steering(pans: Doubles, delays: Doubles, hertz: Floats) -> Complexes:
    angles = (pans[:, None, None] + 1) * np.pi / 4
    turns = np.exp(-2j * np.pi * hertz * delays[:, None, None])
    return np.stack([np.cos(angles) + 0 * turns, np.sin(angles) * turns], 1).astype(np.complex64)


def _stems(
    takes: list[Take],
    take: Take,
    rng: np.random.Generator,
    layout: Layout,
    window: tuple[int, int, int],
) -> list[Complexes]:
    """Stems that play together in `take`, with a few from other takes."""
    frames, low, bins = window
    stems, where = [], rng.random()
    order = rng.permutation(len(take.spectra))
    if layout.bass_first:
        order = np.append(0, order[order > 0])
    for index in range(len(layout.pans)):
        if index < len(order) and rng.random() < 0.88:
            stem, place = take.spectra[order[index]], where
        else:
            other = takes[rng.integers(len(takes))].spectra
            stem, place = other[rng.integers(layout.bass_first, len(other))], rng.random()
        start, bottom = int(place * (stem.shape[1] - frames)), min(low, stem.shape[2] - bins)
        bottom -= bottom % 2
        phase = np.complex64(np.exp(2j * np.pi * rng.random()))
        stems.append(stem[:, start : start + frames, bottom : bottom + bins] * phase)
    return stems


def _widen(stem: Complexes, rng: np.random.Generator) -> Complexes:
    """A stem along and across its direction, with width and reverberation."""
    mid, side, wet_along, wet_across = stem
    width = float(rng.choice([-1, 1]) * 10 ** rng.uniform(-0.7, 0.25)) * (rng.random() < 0.65)
    wet = 10 ** rng.uniform(-1.5, -0.3) * (rng.random() < 0.7)
    return np.stack([mid + wet * wet_along, width * side + wet * wet_across])


def _spread_one(
    placed: Complexes, stems: list[Complexes], layout: Layout, rng: np.random.Generator
) -> None:
    """Often both sides play one part: a doubled guitar, or a pad with no position at all."""
    left, right = layout.pans.argmin(), layout.pans.argmax()
    if layout.pans[left] < -0.3 and layout.pans[right] > 0.3 and rng.random() < 0.45:
        placed[left, 0], placed[right, 0] = stems[left][2:]
        placed[right, 1] = 0.3 * rng.random() * stems[left][1]


def _noise(rng: np.random.Generator, shape: tuple[int, ...]) -> Complexes:
    return rng.standard_normal((*shape, 2), np.float32).view(np.complex64)[..., 0]


def _add_hiss(placed: Complexes, rng: np.random.Generator, produced: bool, drowned: float) -> None:
    """Steady noise on every track, which in a produced mixture may be as wide as a tape's."""
    decibels = rng.uniform(-6, 24) if rng.random() < drowned else rng.uniform(-42, -10)
    level = np.sqrt(power(placed[:, 0]).mean()) * 10 ** (decibels / 20)
    levels = level * 10 ** rng.normal(0, 0.1 * rng.random(), (len(placed), 1, 1, 1))
    sides = 1 + (produced and rng.random() < 0.5)
    placed[:, :sides] += levels.astype(np.float32) * _noise(rng, placed[:, :sides].shape)


def _add_coding_noise(images: Complexes, rng: np.random.Generator) -> None:
    """What a lossy coder adds: noise that follows the level of a band, in no direction."""
    level = np.sqrt(smooth(smooth(smooth(power(images).sum(axis=1, keepdims=True)), 2), 4))
    images += 10 ** rng.uniform(-2.1, -1.2) * level * _noise(rng, images.shape)
