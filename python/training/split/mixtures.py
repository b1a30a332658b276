"""Mixing: takes become a few seconds of four stems' spectra, at a record's balance and width."""

from collections.abc import Sequence

import numpy as np
import torch
from torch import Tensor

from training.split.effects import LENGTH, RATE, Rng, curve, gain
from training.split.library import BACKING
from training.split.takes import Take
from unpan._base.arrays import Doubles
from unpan._weights.split_layout import GRID_BINS, GRID_FRAME, KINDS

_HZ = (np.arange(GRID_BINS) * RATE / GRID_FRAME).astype(np.float32)
# Analysing with another frame length is as good as playing the take faster or slower.
_FRAME_SIZES = (3584, 3840, 3840, 4000, 4096, 4096, 4320, 4480, 4608)
_ABSENT = {"vocals": 0.12, "drums": 0.08, "bass": 0.08, "other": 0.03, BACKING: 0.01}
_BORROWED = {"vocals": 0.3, "drums": 0.3, "bass": 0.15, "other": 0.15, BACKING: 0}
_BANDWIDTHS = (4000, 8000, 11025, 11025, 16000, 16000, 16000, 19000, *[RATE] * 10)
_MONO = 0.09


def mix(takes: Sequence[Take], rng: Rng, frames: int) -> tuple[Tensor, bool]:
    """Spectra (kinds, mid and side, frames, bins), and whether the instruments are told apart.

    If not, "other" holds them all. Spectra have their phases at the centre of the frame.
    """
    take = takes[int(rng.integers(len(takes)))]
    sorted_out = BACKING not in take
    size = int(rng.choice(_FRAME_SIZES))
    length = (frames + 1) * size // 2
    start = int(rng.integers(max(LENGTH - length, 0) + 1))
    image = _image(rng)

    stems = torch.zeros(len(KINDS), 2, length)
    for kind in KINDS if sorted_out else dict.fromkeys(["vocals", *take]):
        source = take
        if kind not in take or rng.random() < _BORROWED[kind]:
            having = [other for other in takes if kind in other] or [take]
            source = having[rng.integers(len(having))]
        if kind in source and rng.random() > _ABSENT[kind]:
            tracks, spreads = source[kind]
            matrix = image @ np.hstack([_place(spread, rng) for spread in spreads])
            matrix *= gain(_level_db(kind, rng))
            audio = tracks[..., start : start + length].flatten(0, 1).float()
            stem = stems[KINDS.index(kind) if kind in KINDS else -1, :, : audio.shape[1]]
            stem.addmm_(torch.from_numpy(matrix).float(), audio)
    if rng.random() < 0.5:  # as at the start of a file
        stems[..., : size // 2] = 0

    window = torch.sin(torch.pi * (torch.arange(size) + 0.5) / size)
    spectra = torch.fft.rfft(stems.unfold(-1, size, size // 2) * window)[..., :GRID_BINS]
    master = curve(rng, _HZ, 1.5, rng.normal(0, 0.5)) * (rng.choice(_BANDWIDTHS) > _HZ)
    master[1::2] *= -1
    tones = torch.from_numpy(np.stack([master * curve(rng, _HZ, 1.5) for _ in KINDS]))
    bins = spectra.shape[-1]
    torch.view_as_real(spectra).flatten(-2).mul_(
        tones.repeat_interleave(2, 1)[:, None, None, : 2 * bins]
    )
    if bins < GRID_BINS:
        spectra = torch.nn.functional.pad(spectra, (0, GRID_BINS - bins))
    return spectra, sorted_out


def _level_db(kind: str, rng: Rng) -> float:
    mean, spread = {"vocals": (1.5, 4), "other": (0.5, 3.5), BACKING: (5, 1)}.get(kind, (-1, 3.5))
    return rng.normal(mean, spread)


def _image(rng: Rng) -> Doubles:
    """A matrix for the whole mix: its width, or mono, which may be in one channel or off centre."""
    if rng.random() > _MONO:
        return np.diag([1, min(rng.uniform(0.35, 1.8), 1.1)])
    angle = np.clip(rng.uniform(-1.5, 1.5), -1, 1) * (rng.random() < 0.35) * np.pi / 4
    return np.array([[np.cos(angle), 0], [np.sin(angle), 0]])


def _place(spread: float, rng: Rng) -> Doubles:
    """A matrix that turns mid and side to a position, at about the same level."""
    if spread < 0.2:  # nearly always in the centre
        position = rng.choice(
            [0, rng.normal(0, spread), rng.uniform(-0.8, 0.8)], p=[0.6, 0.35, 0.05]
        )
    else:
        position = spread * np.clip(rng.uniform(-1.15, 1.15), -1, 1) * (rng.random() < 0.8)
    cos, sin = np.cos(position * np.pi / 4), np.sin(position * np.pi / 4)
    side = rng.choice([-1, 1]) * rng.uniform(0.6, 1.25)
    matrix: Doubles = np.array([[cos, sin * side], [-sin, cos * side]])
    return matrix * gain(rng.normal(0, 1.5))
