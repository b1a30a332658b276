"""A stage of the network of `split`: a stack of residual layers on the bands of each frame."""

import numpy as np

from unpan._base.arrays import Floats
from unpan._weights.split import Axis, Weights
from unpan._weights.split_layout import BANDS, CELLS, NORM_FLOOR, TAPS
from unpan.reference.split_grid import delayed


def run_stage(weights: Weights, index: int, inputs: Floats) -> Floats:
    """(frames, bands, inputs) -> (frames - look-ahead, bands, channels), of unit mean square.

    Every layer is causal. One that looks ahead adds its result to an earlier frame's channels.
    """

    def apply(name: str, x: Floats) -> Floats:
        return affine(weights, f"stage{index}.{name}", x)

    stage = weights.shape.stages[index]
    x = apply("embed", inputs) + weights.arrays[f"stage{index}.position"].T
    for n, (axis, dilation, lookahead) in enumerate(stage.layers):
        normalised = _normalise(x)
        if axis == Axis.SPECTRUM:
            spectrum = apply(f"squeeze{n}", normalised).reshape(len(x), CELLS)
            units = np.maximum(apply(f"gather{n}", spectrum), 0)
            hidden = apply(f"scatter{n}", units).reshape(len(x), BANDS, -1)
        else:
            longest = (TAPS - 1 if axis == Axis.TIME else TAPS // 2) * dilation
            taps = [delayed(normalised, longest - tap * dilation, axis) for tap in range(TAPS)]
            value, gate = np.split(apply(f"convolve{n}", np.concatenate(taps, -1)), 2, -1)
            hidden = value * np.maximum(gate, 0)
        x = delayed(x, lookahead) + apply(f"project{n}", hidden)
    return _normalise(x[stage.lookahead :])


def cell_outputs(weights: Weights, channels: Floats, cues: Floats) -> Floats:
    """(outputs, kinds, frames, cells), from the last stage's channels and each cell's own cues."""
    frames = len(channels)
    hidden = affine(weights, "unfold", channels).reshape(frames, CELLS, -1)
    hidden = np.maximum(hidden + affine(weights, "skip", cues[:frames]), 0)
    outputs = np.moveaxis(affine(weights, "filter", hidden), -1, 0)
    return outputs.reshape(-1, len(weights.shape.kinds), frames, CELLS)


def affine(weights: Weights, name: str, x: Floats) -> Floats:
    return x @ weights.arrays[name].T + weights.arrays[f"{name}_bias"]


def softmax(x: Floats, axis: int = 0) -> Floats:
    powers = np.exp(x - x.max(axis, keepdims=True))
    shares: Floats = powers / powers.sum(axis, keepdims=True)
    return shares


def _normalise(x: Floats) -> Floats:
    normalised: Floats = x / np.sqrt((x**2).mean(-1, keepdims=True) + NORM_FLOOR)
    return normalised
