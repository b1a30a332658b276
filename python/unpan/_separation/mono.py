"""The network hears mono as stereo with everything at the centre."""

import numpy as np

from unpan._base.arrays import Floats


def as_stereo(audio: Floats) -> Floats:
    """(samples, 1 or 2) -> (samples, 2)."""
    return audio if audio.shape[1] == 2 else np.repeat(audio, 2, axis=1)


def with_channels(stems: Floats, channels: int) -> Floats:
    """(stems, samples, 2) -> (stems, samples, channels)."""
    return stems if channels == 2 else (stems[..., :1] + stems[..., 1:]) * np.float32(0.5)
