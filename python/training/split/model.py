"""The network in PyTorch. `unpan.reference.split` explains it, and tests hold the two equal."""

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from training.split.patches import Estimate, Patch
from training.split.stage import run_stage
from unpan._weights.split import Axis, Layer, Shape, Stage, Weights
from unpan._weights.split_layout import (
    BAND_CELLS,
    BANDS,
    CELLS,
    CONTROLS,
    FINE_CELLS,
    GRID_FRAME,
    GRID_RATE,
)
from unpan.reference import split_positions
from unpan.reference.split_filter import LEAST_SHARE, LONGEST, MOST_FOCUS

_BANDS, _SPECTRUM = Layer(Axis.FREQUENCY), Layer(Axis.SPECTRUM)
_NEXT, _NEXT_BUT_ONE = Layer(Axis.TIME, 1, 1), Layer(Axis.TIME, 2, 2)
_RECENT, _PAST = Layer(Axis.TIME, 4), Layer(Axis.TIME, 9)
STAGES = (
    Stage(48, 256, (_NEXT, _BANDS, _SPECTRUM, _NEXT, _RECENT)),
    Stage(64, 256, (_NEXT_BUT_ONE, _SPECTRUM, _BANDS, _RECENT, _PAST, _SPECTRUM, _BANDS)),
)


def quickest_type() -> torch.dtype:
    """For the layers. Bfloat16 is several times as fast where the processor has it, else slower."""
    return torch.bfloat16 if torch.cpu._is_avx512_bf16_supported() else torch.float32


class Model(nn.Module):
    """A patch in, and each kind's spectra out."""

    def __init__(self, shape: Shape, dtype: torch.dtype = torch.float32) -> None:
        super().__init__()
        self.shape, self.dtype = shape, dtype
        self.arrays = nn.ParameterDict(
            {_key(name): _initial(name, size) for name, size in shape.arrays().items()}
        )

    def forward(self, patch: Patch) -> Estimate:
        kinds = len(self.shape.kinds)
        heard = self._stage(0, patch.channels.view(*patch.channels.shape[:2], BANDS, -1))
        frames = heard.shape[1]
        direction = patch.direction[:, :frames]
        logits = self._affine("shares", heard).view(2, frames, CELLS, kinds)
        masks = logits.movedim(-1, 0).float().contiguous().softmax(0)
        shares = torch.lerp(masks[:, 1], masks[:, 0], (1 + direction[0]) / 2)

        by_band = _positions(shares, direction, patch.loudness[:frames])
        by_cell = by_band.repeat_interleave(BAND_CELLS, -1)
        kind_cues = self._cues(3 * shares - 0.75, _as_cue(_distance(by_cell, direction[:, None])))
        cell_cues = torch.cat([patch.both[:frames], kind_cues], -1)
        band_cues = self._cues(*by_band, _as_cue(_distance(by_band, by_band)))
        joint = self._stage(
            1, torch.cat([cell_cues.view(frames, BANDS, -1), *heard, band_cues], -1)
        )

        frames = len(joint)
        hidden = self._affine("unfold", joint).view(frames, CELLS, -1)
        hidden = (hidden + self._affine("skip", cell_cues[:frames])).relu()
        controls = self._affine("filter", hidden).movedim(-1, 0).float().contiguous()
        known = (part[..., :frames, :] for part in (shares, by_cell, direction))
        refined = _refine(controls.view(CONTROLS, kinds, frames, CELLS), *known)
        mix = patch.mix[..., :frames, :]
        return Estimate(masks[:, None, :, :frames] * mix, _wiener(mix, *refined))

    def export(self, steps: int) -> Weights:
        """The weights as a file holds them."""
        arrays = {name: self.arrays[_key(name)].detach() for name in self.shape.arrays()}
        return Weights(self.shape, {k: v.half().float().numpy() for k, v in arrays.items()}, steps)

    def load(self, weights: Weights) -> None:
        """Take over the weights of a network of the same shape."""
        names = self.shape.arrays()
        self.arrays.load_state_dict({_key(n): torch.tensor(weights.arrays[n]) for n in names})

    def _affine(self, name: str, x: Tensor) -> Tensor:
        matrix, bias = self.arrays[_key(name)], self.arrays[_key(f"{name}_bias")]
        return functional.linear(x, matrix.to(self.dtype), bias.to(self.dtype))

    def _stage(self, index: int, inputs: Tensor) -> Tensor:
        def affine(name: str, x: Tensor) -> Tensor:
            return self._affine(f"stage{index}.{name}", x)

        position = self.arrays[_key(f"stage{index}.position")]
        return run_stage(self.shape.stages[index], affine, position, inputs)

    def _cues(self, *groups: Tensor) -> Tensor:
        return torch.cat(groups).movedim(0, -1).to(self.dtype)


def _positions(shares: Tensor, direction: Tensor, loudness: Tensor) -> Tensor:
    weight = shares.square().square() * loudness
    sums = torch.stack([weight, weight * direction[0], weight * direction[1]])
    sums = sums.view(*sums.shape[:-1], BANDS, BAND_CELLS).sum(-1)
    bands, frames = torch.arange(BANDS), torch.arange(len(loudness))
    across = (1 - (bands[:, None] - bands).abs() / split_positions.BAND_REACH).clamp(min=0)
    along = (1 - (frames[:, None] - frames) / split_positions.FRAMES).clamp(min=0).tril()
    sums = along @ (sums @ across)
    return sums[1:] / (sums[0] + split_positions.PRIOR)


def _distance(first: Tensor, second: Tensor) -> Tensor:
    return 1 + split_positions.CLOSEST - (first * second).sum(0)


def _as_cue(distances: Tensor) -> Tensor:
    return 0.4 * distances.log() + 0.8


def _refine(
    controls: Tensor, shares: Tensor, positions: Tensor, direction: Tensor
) -> tuple[Tensor, Tensor]:
    level, focus, pull = controls
    shares = (level + (shares + LEAST_SHARE).log()).softmax(0)
    unexplained = direction - (shares * positions).sum(1)
    scale = focus.clamp(-MOST_FOCUS, MOST_FOCUS).exp() * _distance(positions, positions).rsqrt()
    q = scale * (positions + 0.5 * pull * unexplained[:, None])
    return shares, LONGEST * q * (1 + q.square().sum(0)).rsqrt()


def _wiener(mix: Tensor, shares: Tensor, positions: Tensor) -> Tensor:
    mean = (shares * positions).sum(1)
    (left, right), (m0, m1) = mix.unbind(1), mean
    d0, d1 = (positions - mean[:, None])[:, :, None]
    determinant = 1 - m0.square() - m1.square()
    z0 = ((1 - m0) * left - m1 * right) / determinant
    z1 = ((1 + m0) * right - m1 * left) / determinant
    stems = torch.stack([left + d0 * z0 + d1 * z1, right + d1 * z0 - d0 * z1], 2)
    return shares[:, None, None] * stems


def _key(name: str) -> str:
    """PyTorch keeps dots for itself."""
    return name.replace(".", "_")


def _initial(name: str, size: tuple[int, ...]) -> nn.Parameter:
    name = name.split(".")[-1]
    if name.endswith("_bias"):
        return nn.Parameter(torch.zeros(size))
    if name == "position":  # smooth, on a logarithmic scale, so that neighbours start alike
        turns = torch.rand(size[0], 1) * 3 * torch.arange(1, BANDS + 1).log()
        return nn.Parameter(0.5 * torch.cos(turns + 2 * np.pi * torch.rand(size[0], 1)))
    matrix = torch.randn(size) / size[1] ** 0.5
    if name.startswith("gather"):
        matrix = 0.5 * matrix + _combs(size[0])
    elif name.startswith("scatter"):
        matrix = 0.5 * matrix + _combs(size[1]).T
    return nn.Parameter(matrix * (0.3 if name.startswith(("project", "shares", "filter")) else 1))


def _combs(units: int) -> Tensor:
    """A start for the layers across the spectrum: most units listen for one pitch's harmonics."""
    pitches = torch.from_numpy(np.geomspace(90, 900, units * 3 // 4)).float()[:, None]
    hz = torch.arange(FINE_CELLS) * GRID_RATE / GRID_FRAME
    teeth = torch.exp(3 * torch.cos(2 * np.pi * hz / pitches))
    combs = (teeth - teeth.mean(1, keepdim=True)) * (hz > pitches / 2) / (1 + hz / 1500)
    combs = functional.normalize(combs)
    return functional.pad(combs, (0, CELLS - FINE_CELLS, 0, units - len(combs)))
