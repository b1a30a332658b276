"""Means over neighbouring bins and earlier frames, of arrays (..., frames, bins)."""

from typing import Any, TypeVar

from numpy.typing import NDArray

_Array = TypeVar("_Array", bound=NDArray[Any])


def smooth(x: _Array, step: int = 1) -> _Array:
    """(¼, ½, ¼) over bins that lie `step` apart."""
    out: _Array = x * 0.5
    quarter = x * 0.25
    out[..., step:] += quarter[..., :-step]
    out[..., :-step] += quarter[..., step:]
    return out


def smooth_wide(x: _Array) -> _Array:
    """A mean over the 29 bins around."""
    return smooth(smooth(smooth(x, 2), 4), 8)


def moving_sum(x: _Array, frames: int) -> _Array:
    """The sum of the last `frames`, a power of two, by doubling."""
    total = x.copy()
    for octave in range(frames.bit_length() - 1):
        step = 1 << octave
        total[..., step:, :] += total[..., :-step, :].copy()
    return total
