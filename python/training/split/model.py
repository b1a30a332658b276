"""The network in PyTorch. `unpan.reference.split` explains it, and tests hold the two equal."""

from collections.abc import Callable
from typing import Any

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from unpan._weights.split import Axis, Layer, Shape, Weights
from unpan._weights.split_layout import (
    BALANCE_CUE,
    BAND_CELLS,
    BANDS,
    CELL_CHANNELS,
    CELLS,
    CUES,
    FILTER_TERMS,
    FINE_CELLS,
    GRID_FRAME,
    GRID_RATE,
    KINDS,
    NORM_FLOOR,
)

SHAPE = Shape(
    channels=64,
    hidden=256,
    layers=(
        Layer(Axis.TIME, 1, 1),
        Layer(Axis.FREQUENCY),
        Layer(Axis.SPECTRUM),
        Layer(Axis.TIME, 1, 1),
        Layer(Axis.TIME, 4),
        Layer(Axis.SPECTRUM),
        Layer(Axis.TIME, 2, 2),
        Layer(Axis.TIME, 9),
        Layer(Axis.SPECTRUM),
        Layer(Axis.FREQUENCY),
    ),
)


class Model(nn.Module):
    """Cues in, a filter for each kind out."""

    def __init__(self, shape: Shape) -> None:
        super().__init__()
        self.shape = shape
        self.arrays = nn.ParameterDict(
            {name: _initial(name, size) for name, size in shape.arrays().items()}
        )

    def forward(self, cues: Tensor) -> Tensor:
        """(patches, frames, cells, cues) to (terms, kinds, patches, frames - look-ahead, cells)."""
        x = self._affine("embed", cues.view(*cues.shape[:2], BANDS, -1)) + self.arrays["position"].T
        for index, layer in enumerate(self.shape.layers):
            across = self._across_spectrum if layer.axis == Axis.SPECTRUM else self._convolve
            change = self._affine(f"project{index}", across(index, _normalise(x)))
            x = change.add(_delay(x, layer.lookahead))
        frames = cues.shape[1] - self.shape.lookahead
        return self._filters(_normalise(x[:, -frames:]), cues[:, :frames])

    def _affine(self, name: str, x: Tensor) -> Tensor:
        return functional.linear(x, self.arrays[name], self.arrays[f"{name}_bias"])

    def _convolve(self, index: int, x: Tensor) -> Tensor:
        axis, step, _ = self.shape.layers[index]
        along, delays = (1, (2 * step, step, 0)) if axis == Axis.TIME else (2, (step, 0, -step))
        return _gate(self._affine(f"convolve{index}", _taps(x, along, delays)))

    def _across_spectrum(self, index: int, x: Tensor) -> Tensor:
        cells = self._affine(f"squeeze{index}", x).flatten(2)
        hidden = self._affine(f"gather{index}", cells).relu()
        return self._affine(f"scatter{index}", hidden).view(*x.shape[:3], BAND_CELLS)

    def _filters(self, x: Tensor, cues: Tensor) -> Tensor:
        bias = self.arrays["unfold_bias"] + self.arrays["skip_bias"].repeat(BAND_CELLS)
        hidden = functional.linear(x, self.arrays["unfold"], bias).view(-1, CELL_CHANNELS)
        hidden = hidden.addmm(cues.reshape(-1, CUES), self.arrays["skip"].T).relu_()
        terms = self.arrays["filter_bias"][:, None].addmm(self.arrays["filter"], hidden.T)
        direct, cross = terms.view(2, FILTER_TERMS // 2, len(KINDS), *cues.shape[:3])
        cross = (cross - cross.mean(1, keepdim=True)) * cues[..., BALANCE_CUE].contiguous()
        return torch.cat([direct.softmax(1), cross])

    def export(self, steps: int) -> Weights:
        """The weights as they stand."""
        arrays = {name: array.detach().numpy() for name, array in self.arrays.items()}
        return Weights(self.shape, arrays, steps)

    def load(self, weights: Weights) -> None:
        """Take over the weights of a network of the same shape."""
        self.arrays.load_state_dict({k: torch.from_numpy(v) for k, v in weights.arrays.items()})


class _Normalise(torch.autograd.Function):
    """Scales each band's channels to unit mean square, in half the passes that autograd takes."""

    @staticmethod
    def forward(ctx: Any, x: Tensor) -> Tensor:
        norm = torch.linalg.vector_norm(x, dim=-1, keepdim=True)
        scale = (norm.square_() / x.shape[-1] + NORM_FLOOR).rsqrt_()
        y: Tensor = x * scale
        ctx.save_for_backward(y, scale)
        return y

    @staticmethod
    def backward(ctx: Any, gradient: Tensor) -> Tensor:
        y, scale = ctx.saved_tensors
        along = (gradient * y).mean(-1, keepdim=True)
        return gradient.addcmul(y, along, value=-1).mul_(scale)


class _Taps(torch.autograd.Function):
    """Delayed copies side by side, which makes a convolution one matrix product."""

    @staticmethod
    def forward(ctx: Any, x: Tensor, axis: int, delays: tuple[int, ...]) -> Tensor:
        ctx.axis, ctx.delays = axis, delays
        taps = x.new_empty(*x.shape[:-1], len(delays), x.shape[-1])
        for tap, delay in zip(taps.unbind(-2), delays, strict=True):
            _overlap(tap, axis, delay).copy_(_overlap(x, axis, -delay))
            tap.narrow(axis, min(delay, 0), min(abs(delay), x.shape[axis])).zero_()
        return taps.flatten(-2)

    @staticmethod
    def backward(ctx: Any, gradient: Tensor) -> tuple[Tensor, None, None]:
        taps = dict(zip(ctx.delays, gradient.chunk(len(ctx.delays), -1), strict=True))
        total = taps.pop(0).contiguous()
        for delay, tap in taps.items():
            _overlap(total, ctx.axis, -delay).add_(_overlap(tap, ctx.axis, delay))
        return total, None, None


class _Gate(torch.autograd.Function):
    """The first half of the channels times the rectified second half."""

    @staticmethod
    def forward(ctx: Any, x: Tensor) -> Tensor:
        value, gate = x.chunk(2, -1)
        ctx.save_for_backward(value, gate := gate.relu())
        return value * gate

    @staticmethod
    def backward(ctx: Any, gradient: Tensor) -> Tensor:
        value, gate = ctx.saved_tensors
        both = gradient.new_empty(*gradient.shape[:-1], 2 * gradient.shape[-1])
        to_value, to_gate = both.chunk(2, -1)
        torch.mul(gradient, gate, out=to_value)
        torch.mul(gradient, gate.sign().mul_(value), out=to_gate)
        return both


_normalise: Callable[[Tensor], Tensor] = _Normalise.apply
_taps: Callable[[Tensor, int, tuple[int, ...]], Tensor] = _Taps.apply
_gate: Callable[[Tensor], Tensor] = _Gate.apply


def _overlap(x: Tensor, axis: int, delay: int) -> Tensor:
    """The part of `x` that a copy with this delay covers."""
    size = x.shape[axis]
    return x.narrow(axis, min(max(delay, 0), size), max(size - abs(delay), 0))


def _delay(x: Tensor, frames: int) -> Tensor:
    return functional.pad(x, (0, 0, 0, 0, frames, -frames)) if frames else x


def _initial(name: str, size: tuple[int, ...]) -> nn.Parameter:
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
    return nn.Parameter(matrix * (0.3 if name.startswith(("project", "filter")) else 1))


def _combs(units: int) -> Tensor:
    """A start for the layers across the spectrum: most units listen for one pitch's harmonics."""
    pitches = torch.from_numpy(np.geomspace(90, 900, units * 3 // 4)).float()[:, None]
    hz = torch.arange(FINE_CELLS) * GRID_RATE / GRID_FRAME
    teeth = torch.exp(3 * torch.cos(2 * np.pi * hz / pitches))
    combs = (teeth - teeth.mean(1, keepdim=True)) * (hz > pitches / 2) / (1 + hz / 1500)
    combs = functional.normalize(combs)
    return functional.pad(combs, (0, CELLS - FINE_CELLS, 0, units - len(combs)))
