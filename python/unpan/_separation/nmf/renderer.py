"""Stems from a factorisation: its estimates mask the mix, in both channels alike."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from unpan import _core
from unpan._base.arrays import Floats
from unpan._base.reports import SEPARATING, Progress
from unpan._base.threads import for_blocks
from unpan._separation.masking import exponent_of
from unpan._separation.nmf.factors import Section, estimates
from unpan._separation.nmf.settings import NmfSettings, check_length
from unpan._separation.nmf.spectrogram import Axes, spectrogram, stft_frames
from unpan._separation.nmf.updates import TINY
from unpan._separation.renderer import StemPlan, WholeRenderer

# Turns lie on one grid for any number of threads, so that the products round alike.
_FRAMES_PER_TURN, _TURNS_PER_BATCH = 128, 16

Factorise = Callable[[Floats, Axes, Progress], Sequence[Section]]


class NmfRenderer(WholeRenderer):
    def __init__(self, plan: StemPlan, factorise: Factorise, settings: NmfSettings) -> None:
        self.plan = plan
        self.check_length = partial(check_length, rate=plan.rate)
        self._factorise, self._settings = factorise, settings
        self._axes = Axes(plan.rate)

    def render(self, audio: Floats, progress: Progress) -> Floats:
        if not audio.any():
            return np.zeros((len(self.plan.names), *audio.shape), np.float32)
        sections = self.factorise(audio, progress)
        return apply_masks(audio, self._axes, sections, self._settings, progress)

    def factorise(self, audio: Floats, progress: Progress) -> Sequence[Section]:
        V = spectrogram(audio, self._axes, self._settings.backend)
        return self._factorise(V, self._axes, progress)


def apply_masks(
    audio: Floats,
    axes: Axes,
    sections: Sequence[Section],
    settings: NmfSettings,
    progress: Progress,
) -> Floats:
    """(samples, channels) -> (stems, samples, channels)."""

    def fill(first: int, last: int) -> None:
        frames = first // hop, axes.frames(last)
        spectra = stft_frames(audio, axes, *frames, settings.backend)
        masks = _masks(estimates(sections, *frames), spectra.shape[2], settings)
        for stem, mask in zip(stems, masks, strict=True):
            stem[first:last] = axes.framing.istft(mask * spectra, last - first, settings.backend).T

    stems = np.empty((len(sections[0].stems), *audio.shape), np.float32)
    hop = axes.framing.hop
    turn = _FRAMES_PER_TURN * hop
    batch = _TURNS_PER_BATCH * turn
    for begin in range(0, len(audio), batch):
        progress(SEPARATING, begin / len(audio))
        end = min(begin + batch, len(audio))
        for_blocks(fill, begin, end, grain=turn, most=turn, threads=settings.threads)
    return stems


def _masks(S: Floats, bins: int, settings: NmfSettings) -> Floats:
    """(stems, frames, bins). What lies above the estimates is shared as their top quarter is."""
    known = S.shape[2]
    top = S[:, :, -known // 4 :].mean(axis=2, keepdims=True)
    # No estimate is zero, so that the binary mask too gives every bin to some stem.
    rows, mask = (np.concatenate([S, top], axis=2) + TINY).reshape(len(S), -1), settings.mask
    if settings.backend == "numpy":
        masks = mask._reference(rows)
    else:
        masks = _core.make_masks(rows, mask.name, exponent_of(mask))
    masks = masks.reshape(len(S), -1, known + 1)
    above = np.broadcast_to(masks[:, :, known:], (*masks.shape[:2], bins - known))
    return np.concatenate([masks[:, :, :known], above], axis=2)
