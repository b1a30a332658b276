"""Finding a delay that is common to every source, by GCC-PHAT (Knapp and Carter 1976).

Whitened and summed over time, the cross-spectrum transforms to a peak at each source's delay. A
channel offset leaves one peak, away from zero. Spaced microphones leave several.
"""

from collections.abc import Iterable, Iterator

import numpy as np

from unpan import _core
from unpan._base import limits
from unpan._base.arrays import Complexes, Doubles, Floats

_FRAMES = 24  # the most that are kept, evenly spread over the recording
_FIRST_LOOK = 4  # frames that settle it, if they plainly agree on no offset
_TOP_HZ = 10_000  # above this, lossy coders and worn tape keep little of the phase
_OVERSAMPLING = 8
_LEAST_OFFSET = 0.2  # samples; a smaller one cannot be told from the scatter of a real mix
_WHOLE = 0.025  # closer than this to a whole number of samples is taken for that number
# A peak must be this many times the median size of the correlation, which chance does not reach,
_PEAK_OVER_NOISE = 15
# and any other must be under this share of it.
_SECOND_PEAK = 0.4
# Bins are also grouped by pan. A group that peaks elsewhere, with this share of the main peak, is
# a source with a delay of its own.
_PAN_GROUPS = 5
_DISSENT = 0.1


class OffsetFinder:
    """Keeps a few long frames of the blocks that pass through `watch`."""

    def __init__(self, rate: int) -> None:
        self._rate = rate
        self._size = 4 * _core.default_fft_size(rate)  # it must dwarf the longest offset
        self._frames: list[Floats] = []
        self._step = self._size  # samples from one kept frame to the next

    def watch(self, blocks: Iterable[Floats]) -> Iterator[Floats]:
        held, skip = np.zeros((0, 2), np.float32), 0
        for block in blocks:
            yield block
            rest, skip = block[skip:], max(skip - len(block), 0)
            held = np.concatenate([held, rest]) if len(held) else rest
            while len(held) >= self._size:
                step = self._keep(held[: self._size])
                held, skip = held[step:], max(step - len(held), 0)
        if len(self._frames) < _FIRST_LOOK:
            self._keep(np.pad(held, ((0, self._size - len(held)), (0, 0))))

    def offset(self, max_delay: float = 0) -> float:
        """Samples by which the right channel is late. A delay within `max_delay` is no offset."""
        few = self._frames[:: max(len(self._frames) // _FIRST_LOOK, 1)]
        if not few or self._peak(self._whitened(few)[0].sum(axis=0), 1) == 0:
            return 0.0
        cross, groups = self._whitened(self._frames)
        lag = self._peak(cross.sum(axis=0), _OVERSAMPLING)
        if lag is None or abs(lag) <= max_delay or self._disputed(cross, groups, lag):
            return 0.0
        return float(round(lag)) if abs(lag - round(lag)) < _WHOLE else round(lag, 2)

    def _keep(self, frame: Floats) -> int:
        """Returns how far on the next frame starts."""
        if not frame[::16].any():
            return self._size
        self._frames.append(frame.copy())
        if len(self._frames) > _FRAMES:
            self._frames, self._step = self._frames[::2], 2 * self._step
        return self._step

    def _whitened(self, frames: list[Floats]) -> tuple[Complexes, Doubles]:
        """R L̄ at about unit size, and each bin's group of pans: both (frames, bins)."""
        bins = min(_TOP_HZ * self._size // self._rate, self._size // 2)
        framing = _core.Framing(self._size, self._size, "hamming")
        left, right = framing.stft(np.concatenate(frames))[..., :bins]
        sizes = abs(left), abs(right)
        # A hard-panned bin has no phase to give, and one 70 dB down has only the window's.
        power = sizes[0] ** 2 + sizes[1] ** 2
        floor = 0.02 * power + 1e-7 * power.max(axis=1, keepdims=True) + 1e-30
        taper = np.cos(np.linspace(0, np.pi / 2, bins, dtype=np.float32))
        cross = right * left.conj() * (taper / (sizes[0] * sizes[1] + floor))
        return cross, np.floor(np.arctan2(*sizes) * (1.999 * _PAN_GROUPS / np.pi))

    def _correlation(self, cross: Complexes, oversampling: int) -> tuple[Doubles, Doubles]:
        """Lags in samples, and the size of the correlation at each."""
        reach = round(limits.MAX_OFFSET_SECONDS * self._rate + 2) * oversampling
        steps = np.arange(-reach, reach + 1)
        return steps / oversampling, abs(np.fft.irfft(cross, self._size * oversampling)[steps])

    def _peak(self, cross: Complexes, oversampling: int) -> float | None:
        """The lag of the one peak, or None if there is no such."""
        lags, sizes = self._correlation(cross, oversampling)
        top = int(sizes[1:-1].argmax()) + 1
        before, height, after = sizes[top - 1 : top + 2]
        others = sizes[abs(lags - lags[top]) > self._lobe(cross)]
        if height <= max(_PEAK_OVER_NOISE * np.median(sizes), others.max() / _SECOND_PEAK):
            return None
        lag = lags[top] + (after - before) / (2 * height - before - after) / 2 / oversampling
        return float(lag) if abs(lag) >= _LEAST_OFFSET / (1 if oversampling > 1 else 3) else 0

    def _disputed(self, cross: Complexes, groups: Doubles, lag: float) -> bool:
        main = self._correlation(cross.sum(axis=0), 2)[1].max()
        for group in range(_PAN_GROUPS):
            lags, sizes = self._correlation(np.where(groups == group, cross, 0).sum(axis=0), 2)
            elsewhere = abs(lags[sizes.argmax()] - lag) > self._lobe(cross) / 2
            if elsewhere and sizes.max() > _DISSENT * main:
                return True
        return False

    def _lobe(self, cross: Complexes) -> float:
        """From a peak to its foot, in samples."""
        return float(0.75 * self._size / cross.shape[-1])
