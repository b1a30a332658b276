"""Scores on fixed mixtures of held-out material, in each layout and with each fault."""

from functools import cached_property

import numpy as np
import torch
from torch import Tensor

from training.split.library import BACKING
from training.split.mixtures import Layout, mix
from training.split.model import Model
from training.split.patches import Patch, describe, heard
from training.split.takes import Studio, Take

# Each scores every kind, or else the vocals alone, which lets it use finished instrumentals.
_CASES = {
    "usual": (Layout(), True),
    "wide": (Layout(wide=True), True),
    "over instrumentals": (Layout(), False),
    "mono": (Layout(mono=True), False),
    "inverted": (Layout(inverted=True), False),
    "late": (Layout(lag=5), False),
    "drop": (Layout(step_db=-30), False),
    "moving": (Layout(voice_moves=True), False),
    "solo": (Layout(solo=True), False),
}
_AUDIBLE = 0.01  # of the mix's energy
_BEST_DB = 30


class Validation:
    """`count` mixtures for each case, which are made anew each time as they take much memory."""

    def __init__(self, studio: Studio, count: int, frames: int) -> None:
        self._studio, self._count, self._frames = studio, count, frames

    @cached_property
    def _takes(self) -> list[Take]:
        return [self._studio.take(number) for number in range(2 * self._count)]

    @torch.no_grad()
    def scores(self, model: Model) -> dict[str, float]:
        """Mean SDR in dB. For "solo", how far vocals stay under the mix in nine cases of ten."""
        kinds, takes = self._studio.kinds, self._takes
        found: dict[str, list[float]] = {}
        for case, (layout, every_kind) in _CASES.items():
            if not (every_kind or "vocals" in kinds):
                continue
            pool = [take for take in takes if (BACKING in take) != every_kind] or takes
            for number in range(self._count):
                rng = np.random.default_rng(number)
                patch = describe(mix(pool, kinds, layout, rng, self._frames), rng, model.dtype)
                for kind, score in zip(kinds, _scores(model, patch, layout).tolist(), strict=True):
                    if np.isfinite(score) and (every_kind or kind == "vocals"):
                        found.setdefault(kind if case == "usual" else case, []).append(score)
        return {
            name: float(np.percentile(values, 10) if name == "solo" else np.mean(values))
            for name, values in found.items()
        }


def _scores(model: Model, patch: Patch, layout: Layout) -> Tensor:
    """For each kind; NaN where it is not known or cannot be heard."""
    stems = model(patch).last
    truth = patch.stems[..., : stems.shape[-2], :]
    whole = heard(truth.sum(0))
    wanted = whole if layout.solo else heard(truth)
    scores = (10 * torch.log10(wanted / heard(stems - truth))).clamp(max=_BEST_DB)
    return scores.where(patch.known & (wanted > _AUDIBLE * whole), torch.nan)
