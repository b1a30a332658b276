"""User-assisted separation (FitzGerald 2011): a guide's factors are the prior of one part's."""

import numpy as np

from unpan._base.arrays import Floats
from unpan._base.reports import Progress
from unpan._separation.nmf.alignment import warp
from unpan._separation.nmf.factors import Section
from unpan._separation.nmf.spectrogram import Axes, moving_average
from unpan._separation.nmf.updates import (
    NOISE_FLOOR,
    factorise,
    iterate,
    normalise,
    random_factors,
)

ITERATIONS = 20
GUIDE_BASES = 100
FREE_BASES = 100
PRIOR_ITERATIONS = 20

_GUIDE_ITERATIONS = 25
# The part's share of the mix's magnitudes at the start.
_FIRST_SHARE = 0.4
# Another singer and microphone differ by smooth gains over frequency and time. Unbounded, these
# would raise the guide's noise until that explained the backing.
_EQUALISER_BINS, _FADER_FRAMES = 10, 4
_MAX_GAIN = 3.0


def guided(
    V: Floats, G: Floats, axes: Axes, iterations: int, rng: np.random.Generator, progress: Progress
) -> list[Section]:
    """The part that the aligned spectrogram G imitates, and the rest of V."""
    # Beyond the guide's ends the part goes on unguided, and the free bases would learn it there.
    if not len(covered := np.flatnonzero(G.any(axis=1))):
        return [_unguided(0, len(V), axes)]
    first, last = int(covered[0]), int(covered[-1]) + 1
    level = _first_level(V, G)
    sections = [_unguided(0, first, axes)]
    for run in axes.sections(last - first):
        progress("Factorising", run.start / (last - first))
        rows = slice(first + run.start, first + run.stop)
        H, W = factorise(warp(V[rows], G[rows], axes), GUIDE_BASES, _GUIDE_ITERATIONS, rng)
        H, W = _factorise_with_prior(V[rows], H * level, W, iterations, rng)
        part, rest = slice(GUIDE_BASES), slice(GUIDE_BASES, None)
        sections.append(Section(rows, [(H[:, part], W[part]), (H[:, rest], W[rest])]))
    return [*sections, _unguided(last, len(V), axes)]


def prior_weight(iteration: int) -> float:
    """λ, which falls from 1 to 0. After that the updates are those of plain NMF."""
    return max(1 - iteration / PRIOR_ITERATIONS, 0)


def _unguided(first: int, last: int, axes: Axes) -> Section:
    """Frames that go whole to the rest."""
    H, W = np.ones((last - first, 1), np.float32), np.ones((1, axes.bins), np.float32)
    return Section(slice(first, last), [(0 * H, W), (H, W)])


def _factorise_with_prior(
    V: Floats, H_guide: Floats, W_guide: Floats, iterations: int, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    H_free, W_free = random_factors(V, FREE_BASES, rng)
    H, W = np.hstack([H_guide, H_free * V.mean()]), np.vstack([W_guide, W_free])
    part = slice(GUIDE_BASES)
    for iteration in range(iterations):
        H, W = iterate(V, H, W)
        if weight := prior_weight(iteration):
            H_prior, W_prior = _adapt(H_guide, W_guide, H[:, part], W[part])
            H[:, part] = weight * H_prior + (1 - weight) * H[:, part]
            W[part] = weight * W_prior + (1 - weight) * W[part]
    return H, W


def _adapt(H_guide: Floats, W_guide: Floats, H: Floats, W: Floats) -> tuple[Floats, Floats]:
    """Not in the paper: the guide's factors take on the part's long-term spectrum and dynamics."""
    equaliser = _gains(H.mean(axis=0) @ W, H_guide.mean(axis=0) @ W_guide, _EQUALISER_BINS)
    H_guide, W_guide = normalise(H_guide, W_guide * equaliser)
    fader = _gains(H.sum(axis=1), H_guide.sum(axis=1), _FADER_FRAMES)
    return H_guide * fader[:, None], W_guide


def _gains(wanted: Floats, given: Floats, radius: int) -> Floats:
    wanted, given = (moving_average(x, radius) + NOISE_FLOOR for x in (wanted, given))
    return np.asarray(np.clip(wanted / given, 1 / _MAX_GAIN, _MAX_GAIN))


def _first_level(V: Floats, G: Floats) -> np.float32:
    """The guide's gain, judged where it sounds: it may cover only some of the recording."""
    sung, mixed = G.mean(axis=1), V.mean(axis=1)
    return np.float32(_FIRST_SHARE * (mixed @ sung) / (sung @ sung + NOISE_FLOOR))
