"""What the network of `split` is told about each cell. No cue depends on the level of the input."""

from typing import NamedTuple

import numpy as np

from unpan._base.arrays import Complexes, Floats
from unpan._weights.split_layout import (
    CONTRAST_REACH,
    CUES,
    FINE_CELLS,
    FLOOR,
    LEVEL_FRAMES,
    MIN_LEVEL,
)
from unpan.reference.split_grid import delayed, pool, power

# In the recent mean, no frame is more than so many times as strong as the strongest recent one.
_MEMORY_LIMIT, _NEWEST_FRAMES = 4, 3


class Cues(NamedTuple):
    """Each ends in the axes (frames, cells), and each cue is of about unit size."""

    channels: Floats  # (left and right, cues, ...)
    both: Floats  # (cues, ...): the mean of those, by the channels' power
    # (2, ...): how far left the cell is, and how far in phase. A point source is on the unit
    # circle, at twice the angle of its pan, and a mixture lies within.
    direction: Floats
    loudness: Floats  # the magnitude, over that of the recent level


def cues(spectra: Complexes) -> Cues:
    """From (left and right, frames, grid bins)."""
    powers, cross = pool(power(spectra)), pool(spectra[0] * spectra[1].conj())
    usual = _recent_mean(powers)
    level = usual.mean((0, 2))[:, None] + MIN_LEVEL
    floor = FLOOR * level
    powers += floor
    total = powers.sum(0)
    around = sum(delayed(powers, n, 2) for n in range(-CONTRAST_REACH, CONTRAST_REACH + 1))
    direction = np.stack([powers[0] - powers[1], 2 * cross.real]) / total
    channels = np.zeros((2, CUES, *total.shape), np.float32)
    for index, cue in enumerate(
        [
            0.3 * np.log(powers / level) + 0.6,
            0.5 * np.log(powers / (usual + floor)),
            0.8 * np.log((2 * CONTRAST_REACH + 1) * powers / around),
            *_timing(spectra, powers),
            *_pitch(spectra[..., :FINE_CELLS], powers[..., :FINE_CELLS]),
            3 * np.sqrt(np.maximum(1 - direction[1], 0) / 2 + 1e-4) - 1,
            4 * np.abs(cross.imag) / total,
            1.5 * np.stack([direction[0], -direction[0]]),
        ]
    ):
        channels[:, index, :, : cue.shape[-1]] = cue
    both = channels[1] + (channels[0] - channels[1]) * (powers[0] / total)
    both[-1] = channels[0, -1]
    return Cues(channels, both, direction, np.sqrt(total / level))


def _recent_mean(powers: Floats) -> Floats:
    """Loud frames that have passed count for less, so that a quiet passage is heard at once."""
    energy = powers.mean((0, 2))
    limit = _MEMORY_LIMIT * np.max([delayed(energy, age) for age in range(_NEWEST_FRAMES)], 0)
    weights = np.minimum(limit, [delayed(energy, age) for age in range(LEVEL_FRAMES)])
    mean, shapes = np.zeros_like(powers), powers / (energy[:, None] + MIN_LEVEL)
    for age, weight in enumerate(weights[: len(energy)] / LEVEL_FRAMES):
        mean[:, age:] += weight[age:, None] * shapes[:, : len(energy) - age]
    return mean


def _timing(spectra: Complexes, powers: Floats) -> list[Floats]:
    """Whether a cell sounds in the middle of the frame, and whether early or late."""
    steps = pool(delayed(spectra, -1, 2) * spectra.conj())
    timing = 2 * (steps + delayed(steps, 1, 2)) / sum(delayed(powers, n, 2) for n in (-1, 0, 1))
    return [timing.real, timing.imag]


def _pitch(spectra: Complexes, powers: Floats) -> list[Floats]:
    """How far a bin's frequency is from its centre, and how much that has just changed."""
    phase = spectra / np.sqrt(powers)
    advance = phase * delayed(phase, 1, 1).conj()
    advance[..., 1::2] *= -1  # an odd bin's centre turns by half a cycle in a hop
    bend = advance * delayed(advance, 1, 1).conj()
    return [advance.real, advance.imag, bend.real, bend.imag]
