"""The shift of the right channel that corrects an offset and a polarity."""

import numpy as np

from unpan._base.arrays import Floats

_REACH, _BETA = 28, 8.0  # the sinc's taps on either side, and the shape of its Kaiser window


def corrected(audio: Floats, offset: float, inverted: bool) -> Floats:
    """(samples, 2), which is silent outside itself, with the right channel `offset` earlier."""
    whole = round(offset)
    right = np.pad(audio[:, 1], abs(whole) + _REACH)[abs(whole) + whole :]
    if offset == whole:
        right = right[_REACH:]
    else:
        distance = np.arange(-_REACH, _REACH + 1) - (offset - whole)
        window = np.i0(_BETA * np.sqrt(1 - (distance / (_REACH + 1)) ** 2)) / np.i0(_BETA)
        right = np.correlate(right, (np.sinc(distance) * window).astype(np.float32))
    right = right[: len(audio)]
    return np.stack([audio[:, 0], -right if inverted else right], axis=1)
