"""Sound that lies at none of the sources: reverberation, and instruments as wide as the field."""

import numpy as np

from unpan._analysis.histograms import CIRCLE
from unpan._analysis.located import LocatedSource, Survey
from unpan._base import limits
from unpan._base.arrays import Doubles

_SIDE_PAN = 0.7  # where a side's stem sits, or else this far from the outermost source
_SIDE_GAP = 0.5
_OCCUPIED = 0.4  # a source this far out takes its side's diffuse sound itself
_SPILL = 0.3  # where dry sources meet in a bin, they vote up to about this far beyond themselves
_WORTH_A_STEM = 0.005  # of the energy
# The two signs of a diffuse recording. Each counts from its first value, and fully from its second.
_OUTSIDE = (0.004, 0.02)  # of the energy: what no mix of the sources could hold
_OPPOSED = (0.025, 0.045)  # of the votes: those with the channels well out of phase
_DRY = 0.3  # of a source's pure votes: those with all else 33 dB down, which reverb prevents
_MOST_MASK = 0.9


def diffuseness(found: Survey) -> float:
    """From 0, for sources that are dry points, to nearly 1: the soft mask's share in pairwise."""
    pans = [source.pan for source in found.sources]
    if found.state not in ("stereo", "inverted") or any(one.delay for one in found.sources):
        return 0.0
    if len(pans) > 1 and all(_is_dry(found, pan) for pan in pans):
        return 0.0  # parts that play in unison would pass for diffuse sound
    signs = [np.interp(_outside_share(found, min(pans), max(pans)), _OUTSIDE, (0, 1))]
    if len(pans) > 2:  # then a diffuse mix has the covariance of some dry one
        votes = _by_pan(found, found.histograms.pan_tallies[:2, ..., 1])
        far = (min(pans) - 2 * _SPILL > CIRCLE) | (max(pans) + 2 * _SPILL < CIRCLE)
        signs.append(np.interp(votes[far & (abs(CIRCLE) > 1.4)].sum(), _OPPOSED, (0, 1)))
    return round(_MOST_MASK * float(max(signs)), 2)


def with_sides(found: Survey) -> list[LocatedSource]:
    """The sources of a diffuse recording, and one more on each side that has sound but none."""
    energy = _by_pan(found, found.histograms.pan_tallies[..., 0])
    sources = list(found.sources)
    for side in (-1, 1):
        outermost = max(side * source.pan for source in found.sources)
        beyond = energy[side * CIRCLE > max(outermost, 0) + _SPILL].sum()
        if outermost < _OCCUPIED and beyond > _WORTH_A_STEM and len(sources) < limits.MAX_SOURCES:
            sources.append(LocatedSource(side * round(max(_SIDE_PAN, outermost + _SIDE_GAP), 2)))
    sources.sort(key=lambda source: source.pan)
    nearest = abs(CIRCLE[:, None] - [source.pan for source in sources]).argmin(axis=1)
    shares = np.minimum(np.bincount(nearest, energy, len(sources)), 1)
    return [
        LocatedSource(source.pan, share=share, confidence=source.confidence)
        for source, share in zip(sources, shares, strict=True)
    ]


def _is_dry(found: Survey, pan: float) -> bool:
    pan = np.copysign(2, pan) - pan if found.alignment.inverted else pan
    votes = found.histograms.pan_tallies[:2, :, abs(CIRCLE - pan) < 0.06, 1]
    return bool(votes[:, 7:].sum() > _DRY * votes[:, 2:].sum())


def _outside_share(found: Survey, left: float, right: float) -> float:
    """Dry sources are points on a circle, and the covariance of their mix is the points' mean.

    So it lies within the chord from the leftmost to the rightmost. Diffuse sound pulls it past.
    """
    meter = found.histograms.channels
    pan = meter.main_pan()
    pan = np.copysign(2, pan) - pan if found.alignment.inverted else pan
    along = (1 - 2 * meter.off_axis_share()) * np.cos((pan - (left + right) / 2) * np.pi / 2)
    return float(np.cos((right - left) * np.pi / 4) - along) / 2


def _by_pan(found: Survey, tallies: Doubles) -> Doubles:
    """Shares at each pan of `CIRCLE`, with the polarity corrected."""
    sums = tallies.sum(axis=(0, 1))
    if found.alignment.inverted:
        sums = np.roll(sums[::-1], len(sums) // 2 + 1)
    return np.asarray(sums / (sums.sum() or 1))
