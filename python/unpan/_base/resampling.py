"""Conversion of the sample rate, block by block."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from unpan._base.arrays import Floats


def resampled(
    blocks: Iterable[Sequence[Floats]], old_rate: float, new_rate: float
) -> Iterator[Sequence[Floats]]:
    """Signals side by side, with no delay. Each has its length times the ratio, rounded."""
    if old_rate == new_rate:
        yield from blocks
        return
    import soxr

    streams: list[soxr.ResampleStream] = []
    ends: list[Floats] = []
    for signals in blocks:
        if not streams:
            ends = [signal[:0] for signal in signals]
            streams = [soxr.ResampleStream(old_rate, new_rate, end.shape[1]) for end in ends]
        pairs = zip(streams, signals, strict=True)
        yield [stream.resample_chunk(np.ascontiguousarray(signal)) for stream, signal in pairs]
    if streams:
        yield [one.resample_chunk(end, last=True) for one, end in zip(streams, ends, strict=True)]
