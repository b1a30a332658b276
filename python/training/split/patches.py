"""What the network is shown of a mixture, and how its filters are scored."""

from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor

from unpan._weights.split_layout import CELL_WIDTHS, FINE_CELLS
from unpan.reference.split_cues import cues

_FLOOR = 10**-2.6  # of the mix's energy: an error below it no longer counts
_IMPORTANCE = torch.tensor([2.0, 1, 1, 1])
_TREBLE_SHARE = 0.2  # of the loss, in which quiet cells count nearly as much as loud ones

# A few bins stand for each wide cell, which spares most of the work of scoring.
_SAMPLES = 2
_WIDTHS = torch.from_numpy(CELL_WIDTHS[FINE_CELLS:])
_PLACES = [
    FINE_CELLS + _WIDTHS.cumsum(0) - _WIDTHS + n * _WIDTHS // _SAMPLES for n in range(_SAMPLES)
]
_SAMPLED_BINS = torch.cat([torch.arange(FINE_CELLS), *_PLACES])
_SAMPLE_WEIGHTS = torch.cat([torch.ones(FINE_CELLS), (_WIDTHS / _SAMPLES).sqrt().repeat(_SAMPLES)])


class Patches(NamedTuple):
    """Sums over each cell's bins, which are all that the error of a filter depends on.

    A stem's mid is estimated from (mid, side), and its side from (side, mid): "own" and "cross".
    """

    cues: Tensor  # (patches, frames, cells, cues)
    power: Tensor  # of the mix: (2, 1, patches, frames, cells)
    covariance: Tensor  # of its mid and side: (1, 1, patches, frames, cells)
    stem_power: Tensor  # (2, kinds, patches, frames, cells)
    stem_own: Tensor  # each stem's covariance with the mix, likewise
    stem_cross: Tensor
    sorted_out: Tensor  # (patches,)


def describe(mixtures: list[tuple[Tensor, bool]]) -> Patches:
    """From the results of `mix`."""
    seen, sums = [], []
    for spectra, _ in mixtures:
        total = spectra.sum(0)
        seen.append(torch.from_numpy(cues(*total.numpy()).astype(np.float32, copy=False)))
        sampled = spectra.index_select(-1, _SAMPLED_BINS).transpose(0, 1)
        stems = torch.stack([sampled.real, sampled.imag]) * _SAMPLE_WEIGHTS
        whole = stems.sum(2, keepdim=True)
        pairs = (whole, whole), (whole[:, :1], whole[:, 1:]), (stems, stems), (stems, whole)
        sums.append([_pooled(a, b) for a, b in (*pairs, (stems, whole.flip(1)))])
    power, covariance, *stem_sums = (torch.stack(rows, 2) for rows in zip(*sums, strict=True))
    flags = torch.tensor([sorted_out for _, sorted_out in mixtures])
    return Patches._make([torch.stack(seen), power, covariance, *stem_sums, flags])


def _pooled(a: Tensor, b: Tensor) -> Tensor:
    """The real part of a times the conjugate of b, summed over each cell."""
    products = (a[0] * b[0]).addcmul_(a[1], b[1])
    fine, wide = products[..., :FINE_CELLS], products[..., FINE_CELLS:]
    return torch.cat([fine, torch.unflatten(wide, -1, (_SAMPLES, -1)).sum(-2)], -1)


def errors(filters: Tensor, patches: Patches) -> tuple[Tensor, Tensor, Tensor]:
    """The energy (kinds, patches, cells) of each stem's error, of each stem, and of the mix."""
    own, cross = filters.chunk(2)
    power, covariance, stem_power, stem_own, stem_cross = (
        sums[..., : filters.shape[-2], :] for sums in patches[1:-1]
    )
    half = own * (own * (power / 2) + cross * covariance - stem_own)
    half = half + cross * (cross * (power.flip(0) / 2) - stem_cross)
    energy = stem_power.sum((0, 3))
    return (2 * half.sum((0, 3)) + energy).clamp(min=0), energy, power.sum((0, 3))


def loss(filters: Tensor, patches: Patches) -> tuple[Tensor, float]:
    """The weighted sum of the known stems' errors, in dB below the mix, and the weights' sum."""
    error, _, mix = errors(filters, patches)
    known = patches.sorted_out | (torch.arange(len(error)) == 0)[:, None]
    weights = _IMPORTANCE[:, None] * known

    def decibels(emphasis: Tensor) -> Tensor:
        ratio = (error * emphasis).sum(-1) / ((mix * emphasis).sum(-1) + 1e-9)
        return (10 * torch.log10(ratio + _FLOOR) * weights).sum()

    flatter = (mix + 1e-4 * mix.mean(-1, keepdim=True) + 1e-9) ** -0.6
    total = torch.lerp(decibels(torch.ones(1)), decibels(flatter), _TREBLE_SHARE)
    return total, weights.sum().item()
