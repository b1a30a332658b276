"""Learned: small networks, shared by all sources, steer a two-channel Wiener filter."""

from collections.abc import Iterator

import numpy as np

from unpan._base.arrays import Complexes, Floats
from unpan._weights.container import Arrays
from unpan._weights.learned import Layer, Stage, decode
from unpan.reference.learned_cues import Cues, own_basis
from unpan.reference.learned_wiener import wiener
from unpan.reference.pairwise import pairwise, pairwise_stems
from unpan.reference.steering import MixingModel

# The controls are each source's log power and the logit of its width. Every stage adds to them.
CONTROL_GAINS = np.array([2, 4], np.float32)
FIRST_WIDTH = -4.0
_CONTROL_LIMIT = 40  # beyond any that matters, and it keeps wild weights from giving NaN
_MASK_SHARE = 0.5  # that pairwise's soft mask keeps of the stems of a wholly diffuse recording
_BAND_STEP = 16  # a stage's band is a whole number of the widest vectors


def learned(spectra: Complexes, mixing: MixingModel, weights: Arrays) -> Complexes:
    """(2, frames, bins) -> (sources, 2, frames, bins)."""
    stages, arrays = decode(weights)
    frames, bins = spectra.shape[1:]
    bin_hz = mixing.bin_hz
    bands = [min(bins, int(stage.top_hz / bin_hz)) // _BAND_STEP * _BAND_STEP for stage in stages]
    used = [(stage, band) for stage, band in zip(stages, bands, strict=True) if band]
    stems = pairwise(spectra, mixing)  # these stay, above the first stage's band
    if used:
        silence = sum(stage.lookahead for stage, _ in used)
        low = np.pad(spectra[..., : bands[0]], ((0, 0), (0, silence), (0, 0)))
        steering = mixing.steering_over(frames + silence)
        with np.errstate(over="ignore", invalid="ignore"):
            refined = _refine(low, steering[..., : bands[0]], used, iter(arrays), bin_hz)
        kept = _MASK_SHARE * mixing.diffuse
        stems[..., : bands[0]] *= kept
        stems[..., : bands[0]] += (1 - kept) * refined[:, :, :frames]
    return stems


def _refine(
    mix: Complexes,
    steering: Complexes,
    stages: list[tuple[Stage, int]],
    arrays: Iterator[Floats],
    bin_hz: float,
) -> Complexes:
    U, N = own_basis(mix[None], steering)
    along = own_basis(pairwise_stems(mix, steering), steering)[0]
    controls = np.full((2, *U.shape), FIRST_WIDTH, np.float32)
    hidden = np.zeros((*U.shape, 0), np.float32)
    for index, (stage, bins) in enumerate(stages):
        band = np.s_[..., :bins]
        cues = Cues(U[band], N[band], steering[band], (np.arange(bins) * bin_hz).astype(np.float32))
        if index == 0:
            controls[0] = cues.first_levels(along)
        inputs = np.moveaxis(cues.with_estimates(along[band]), 0, -1)
        hidden = np.concatenate([inputs, hidden[:, :, :bins]], axis=-1)
        hidden = np.fmax(_dense(hidden, arrays), 0)
        for layer in stage.layers:
            hidden = hidden + np.fmax(_convolve(hidden, layer, arrays), 0)
        controls[band] += np.moveaxis(_dense(hidden, arrays) * CONTROL_GAINS, -1, 0)
        level, width = np.fmin(np.fmax(controls, -_CONTROL_LIMIT), _CONTROL_LIMIT)
        share = np.exp(level) / np.exp(level).sum(axis=0)
        along, across = wiener(share, 1 / (1 + np.exp(-width)), U, N)

    a, b = steering.swapaxes(0, 1)
    stems: Complexes = np.stack([a * along - b.conj() * across, b * along + a * across], axis=1)
    stems += share[:, None] * (mix - stems.sum(axis=0))  # what rounding left over
    return stems


def _dense(values: Floats, arrays: Iterator[Floats]) -> Floats:
    return values @ next(arrays).T + next(arrays)


def _convolve(hidden: Floats, layer: Layer, arrays: Iterator[Floats]) -> Floats:
    """(sources, frames, bins, channels), with zeros all round."""
    kernel, bias = next(arrays), next(arrays)
    frames, bins = hidden.shape[1:3]
    ahead, reach = layer.frames // 2, layer.bins // 2 * layer.dilation
    padded = np.pad(hidden, ((0, 0), (ahead, ahead), (reach, reach), (0, 0)))
    total = np.zeros_like(hidden) + bias
    for t, f in np.ndindex(layer.frames, layer.bins):
        total += padded[:, t : t + frames, f * layer.dilation :][:, :, :bins] @ kernel[:, t, f].T
    if layer.shared:
        total += hidden.mean(axis=0) @ next(arrays).T
    return total
