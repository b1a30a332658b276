"""A stack of residual layers in PyTorch. `unpan.reference.split_stage` is its twin."""

from collections.abc import Callable

import torch
from torch import Tensor
from torch.nn import functional

from unpan._weights.split import Axis, Stage
from unpan._weights.split_layout import BAND_CELLS, BANDS, NORM_FLOOR

Affine = Callable[[str, Tensor], Tensor]  # applies the matrix and the bias of that name

_FRAMES, _BANDS = -3, -2  # the axes


def run_stage(stage: Stage, affine: Affine, position: Tensor, inputs: Tensor) -> Tensor:
    """(..., frames, bands, inputs) -> (..., frames - look-ahead, bands, channels)."""
    x = affine("embed", inputs)
    x = x + position.T.to(x.dtype)
    for n, (axis, step, lookahead) in enumerate(stage.layers):
        normalised = _normalise(x)
        if axis == Axis.SPECTRUM:
            units = affine(f"gather{n}", affine(f"squeeze{n}", normalised).flatten(-2)).relu()
            hidden = torch.unflatten(affine(f"scatter{n}", units), -1, (BANDS, BAND_CELLS))
        else:
            along, first = (_FRAMES, 2 * step) if axis == Axis.TIME else (_BANDS, step)
            taps = [_delayed(normalised, first - tap * step, along) for tap in range(3)]
            value, gate = affine(f"convolve{n}", torch.cat(taps, -1)).chunk(2, -1)
            hidden = value * gate.relu()
        x = _delayed(x, lookahead, _FRAMES) + affine(f"project{n}", hidden)
    return _normalise(x[..., stage.lookahead :, :, :])


def _normalise(x: Tensor) -> Tensor:
    return (x * (x.float().square().mean(-1, keepdim=True) + NORM_FLOOR).rsqrt()).to(x.dtype)


def _delayed(x: Tensor, steps: int, axis: int) -> Tensor:
    return functional.pad(x, [0, 0] * (-axis - 1) + [steps, -steps]) if steps else x
