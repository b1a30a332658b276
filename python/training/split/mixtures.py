"""Mixing: takes become a few seconds of stems' spectra, laid out as on some record."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor

from training.split.effects import (
    LENGTH,
    RATE,
    Rng,
    Signal,
    curve,
    equalise,
    gain,
    log_uniform,
    unit,
    wobble,
)
from training.split.gear import pick
from training.split.library import BACKING
from training.split.takes import SOLO, Take
from unpan._base.arrays import Doubles
from unpan._weights.split_layout import GRID_BINS, GRID_FRAME

_HZ = (np.arange(GRID_BINS) * RATE / GRID_FRAME).astype(np.float32)
# Analysing with another frame length is as good as playing the take faster or slower.
_FRAME_SIZES = (3584, 3840, 3840, 4000, 4096, 4096, 4320, 4480, 4608)
_BANDWIDTHS = (4000, 8000, 11025, 11025, 16000, 16000, 16000, 19000, *[RATE] * 10)
_TO_CHANNELS = np.array([[1, 1], [1, -1]])  # from mid and side


class _Role(NamedTuple):
    level_db: float
    spread_db: float
    absent: float  # its chance of being left out
    borrowed: float  # and of coming from another take


_ROLES = {
    "vocals": _Role(1.5, 4, 0.15, 0.3),
    "drums": _Role(-1, 3.5, 0.08, 0.3),
    "bass": _Role(-1, 3.5, 0.08, 0.15),
    BACKING: _Role(5, 1, 0.01, 0),
}
_INSTRUMENT = _Role(0.5, 3.5, 0.04, 0.15)


class Shares(NamedTuple):
    """How many of the mixtures have each of these fields of `Layout`."""

    solo: float
    wide: float = 0.3
    mono: float = 0.09
    noisy: float = 0


@dataclass(frozen=True)
class Layout:
    """How a mixture departs from a modern record's."""

    wide: bool = False  # any kind may be anywhere, as on early stereo records
    mono: bool = False  # which may be in one channel, or off centre
    voice_moves: bool = False
    solo: bool = False  # an instrument takes the singer's place
    step_db: float = 0  # a sudden change of level
    inverted: bool = False  # the right channel is
    lag: float = 0  # of the right channel, in samples
    dc: float = 0  # an offset, against a stem's usual level
    noisy: bool = False  # with hiss, wind or surf, and little treble

    @classmethod
    def draw(cls, rng: Rng, shares: Shares) -> "Layout":
        def chance(share: float) -> bool:
            return rng.random() < share

        return cls(
            wide=chance(shares.wide),
            mono=chance(shares.mono),
            voice_moves=chance(0.05),
            solo=chance(shares.solo),
            step_db=chance(0.1) * rng.uniform(-40, 15),
            inverted=chance(0.02),
            lag=chance(0.06) * rng.normal(0, log_uniform(rng, 0.5, 15)),
            dc=chance(0.04) * rng.normal(0, log_uniform(rng, 0.05, 3)),
            noisy=shares.noisy > 0 and chance(shares.noisy),
        )


class Mixture(NamedTuple):
    stems: Tensor  # (kinds, left and right, frames, bins), with phases at the frame's centre
    known: Tensor  # (kinds,): if only the vocals are, another stem holds all the instruments
    evenness: Tensor  # (frames,): gains that undo a change of level, for scoring


def mix(
    takes: Sequence[Take], kinds: Sequence[str], layout: Layout, rng: Rng, frames: int
) -> Mixture:
    take, size = pick(takes, rng), pick(_FRAME_SIZES, rng)
    length = (frames + 1) * size // 2
    start = int(rng.integers(max(LENGTH - length, 0) + 1))
    image = _TO_CHANNELS @ _image(layout.mono, rng)
    rest = next(n for n in reversed(range(len(kinds))) if kinds[n] != "vocals")

    stems = torch.zeros(len(kinds), 2, length)
    for name, level_db, (tracks, spreads) in _cast(take, takes, kinds, layout, rng):
        audio = tracks[..., start : start + length].flatten(0, 1).float()
        kind = name.removeprefix(SOLO)
        stem = stems[kinds.index(kind) if kind in kinds else rest, :, : audio.shape[1]]
        moves = layout.voice_moves and name == "vocals"
        # Doubles and reverb make some voices as wide as the band, and a soloist may be as wide.
        width = log_uniform(rng, 0.7, 2.5) if name == "vocals" or name != kind else 1
        edges = [0, *[int(length * rng.uniform(0.2, 0.7))] * moves, None]
        for first, last in pairwise(edges):
            matrix = image @ _placing(spreads, width, layout.wide or moves, rng) * gain(level_db)
            stem[:, first:last].addmm_(torch.from_numpy(matrix).float(), audio[:, first:last])
    if layout.noisy:
        stems[rest] += torch.from_numpy(_noise(image, length, rng))
    if layout.dc:
        offsets = layout.dc * torch.tensor([[1], [rng.choice([1, rng.uniform(-1, 1)])]])
        stems[kinds.index("bass") if "bass" in kinds else rest] += offsets
    evenness = torch.ones(frames)
    if layout.step_db:
        at = int(length * rng.uniform(0.25, 0.65))
        stems[..., at:] *= gain(layout.step_db)
        evenness[2 * at // size + (1 if layout.step_db < 0 else -1) :] /= gain(layout.step_db)
    if rng.random() < 0.5:  # as at the start of a file
        stems[..., : size // 2] = 0
    # Noise is no voice, but may pass for a cymbal as well as for a pad.
    labelled = BACKING not in take and not layout.noisy
    known = torch.tensor([labelled or kind == "vocals" for kind in kinds])
    return Mixture(_spectra(stems, size, layout, rng), known, evenness)


def _cast(
    take: Take, takes: Sequence[Take], kinds: Sequence[str], layout: Layout, rng: Rng
) -> list[tuple[str, float, tuple[Tensor, list[float]]]]:
    """Who plays, and how loud. Most come from `take`, and some from others."""
    cast = []
    for name in ("vocals", BACKING) if BACKING in take else kinds:
        role, source = _ROLES.get(name, _INSTRUMENT), take
        if name not in take or rng.random() < role.borrowed:
            source = pick([other for other in takes if name in other] or [take], rng)
        silent = rng.random() < role.absent or (layout.solo and name == "vocals")
        if name in source and not silent:
            cast.append((name, rng.normal(role.level_db, role.spread_db), source[name]))
    sources = takes if layout.solo else [take] * (rng.random() < 0.45)
    if solos := [(name, one[name]) for one in sources for name in one if name.startswith(SOLO)]:
        name, tracks = pick([solo for solo in solos if solo[1] is take.get(solo[0])] or solos, rng)
        cast.append((name, rng.normal(2 if layout.solo else -2, 4), tracks))
    return cast


def _noise(image: Doubles, length: int, rng: Rng) -> Signal:
    """Of any colour, and from well below the band to far above it. It is steady, or swells."""
    mid_and_side = rng.standard_normal((2, length), np.float32)
    coloured = unit(equalise(mid_and_side, rng, rng.uniform(0, 3), rng.uniform(-3, 1)))
    noise = image @ _turn(_any_pan(rng) * (rng.random() < 0.3), rng.random()) @ coloured
    spacing, depth = log_uniform(rng, 0.03, 2) * RATE, pick((0, rng.uniform(0, 0.9)), rng)
    swells = np.exp(depth * np.stack([wobble(rng, length, spacing) for _ in noise]))
    level = gain(pick((rng.uniform(-20, 10), rng.uniform(10, 60)), rng))
    return np.asarray(level * noise * swells[[0, int(rng.integers(2))]], np.float32)


def _spectra(stems: Tensor, size: int, layout: Layout, rng: Rng) -> Tensor:
    """Through an equaliser for each stem and one for the mix, and with the channels' faults."""
    window = torch.sin(torch.pi * (torch.arange(size) + 0.5) / size)
    spectra = torch.fft.rfft(stems.unfold(-1, size, size // 2) * window)[..., :GRID_BINS]
    bins = spectra.shape[-1]
    master = curve(rng, _HZ, 1.5, rng.normal(0, 0.5))
    master *= (log_uniform(rng, 3500, 16000) if layout.noisy else rng.choice(_BANDWIDTHS)) > _HZ
    master[:8] = master[8]  # an equaliser would remove a DC offset
    master[1::2] *= -1
    tones = np.stack([master * curve(rng, _HZ.clip(_HZ[8]), 1.5) for _ in stems])
    fault = np.exp(-2j * np.pi * layout.lag * _HZ / RATE) * (-1 if layout.inverted else 1)
    gains = (tones[:, None] * np.stack([_HZ**0, fault])).astype(np.complex64)
    spectra *= torch.from_numpy(gains)[:, :, None, :bins]
    return torch.nn.functional.pad(spectra, (0, GRID_BINS - bins)) if bins < GRID_BINS else spectra


def _image(mono: bool, rng: Rng) -> Doubles:
    """A matrix on mid and side for the whole mix."""
    if not mono:
        return np.diag([1, min(rng.uniform(0.35, 2.2), 1)])
    return _turn(np.clip(rng.uniform(-1.5, 1.5), -1, 1) * (rng.random() < 0.35), 0)


def _placing(spreads: list[float], width: float, wide: bool, rng: Rng) -> Doubles:
    """A matrix from the mid and side of each of a stem's tracks to those of the stem."""
    if not wide:
        matrices = [_turn(_usual_pan(spread, rng), width * _width(rng)) for spread in spreads]
    else:
        together, narrowing = _any_pan(rng), pick((0, 0, rng.random(), 1), rng)
        pans = [together if rng.random() < 0.7 else _any_pan(rng) for _ in spreads]
        matrices = [_turn(pan, narrowing * _width(rng)) for pan in pans]
    return np.hstack([matrix * gain(rng.normal(0, 1.5)) for matrix in matrices])


def _usual_pan(spread: float, rng: Rng) -> float:
    if spread < 0.2:  # nearly always in the centre
        return rng.normal(0, spread) * (rng.random() < 0.4)
    return float(spread * np.clip(rng.uniform(-1.15, 1.15), -1, 1) * (rng.random() < 0.8))


def _any_pan(rng: Rng) -> float:
    return float(np.clip(rng.uniform(-1.3, 1.3), -1, 1) * (rng.random() < 0.85))


def _width(rng: Rng) -> float:
    return pick((-1, 1), rng) * rng.uniform(0.6, 1.3)


def _turn(pan: float, width: float) -> Doubles:
    """A matrix that turns mid and side to a position, at about the same level."""
    cos, sin = np.cos(pan * np.pi / 4), np.sin(pan * np.pi / 4)
    return np.array([[cos, sin * width], [-sin, cos * width]])
