"""Finding a delay that is common to every source, by GCC-PHAT (Knapp and Carter 1976).

Whitened and summed over time, the cross-spectrum transforms to a peak at each source's delay. A
channel offset leaves one peak, away from zero. Spaced microphones leave several.
"""

from collections.abc import Iterable, Iterator

import numpy as np

from unpan import _core
from unpan._base import limits
from unpan._base.arrays import Complexes, Floats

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
# A bass has too few bins to raise a peak, so bins are also grouped by pan and octave. A group that
# agrees on another phase than the offset gives it is a source with a delay of its own.
_PAN_GROUPS = 5
_COHERENT = 0.98  # stereo microphones within a studio mix agree less well
_PHASE_ERROR, _DELAY_ERROR = 0.02, 0.4  # allowed, in radians and samples, and a tenth of the lag
_DISSENT = 0.065  # of the amplitude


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
        if not few or self._peak(self._spectra(few), 1) == 0:
            return 0.0
        spectra = self._spectra(self._frames)
        lag = self._peak(spectra, _OVERSAMPLING)
        if lag is None or abs(lag) <= max_delay or self._disputed(spectra, lag):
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

    def _spectra(self, frames: list[Floats]) -> Complexes:
        bins = min(_TOP_HZ * self._size // self._rate, self._size // 2)
        framing = _core.Framing(self._size, self._size, "hamming")
        return framing.stft(np.concatenate(frames))[..., :bins]

    def _peak(self, spectra: Complexes, oversampling: int) -> float | None:
        """The lag of the correlation's one peak, or None if it has several or none."""
        reach = round(limits.MAX_OFFSET_SECONDS * self._rate + 2) * oversampling
        steps = np.arange(-reach, reach + 1)
        sizes = abs(np.fft.irfft(_whitened_cross(spectra), self._size * oversampling)[steps])
        top = int(sizes[1:-1].argmax()) + 1
        before, height, after = sizes[top - 1 : top + 2]
        lobe = 0.75 * oversampling * self._size / spectra.shape[-1]
        others = sizes[abs(steps - steps[top]) > lobe]
        median = np.partition(sizes, reach)[reach]  # np.median is slow to load
        if height <= max(_PEAK_OVER_NOISE * median, others.max() / _SECOND_PEAK):
            return None
        apex = (after - before) / (2 * (2 * height - before - after))
        lag = float(steps[top] + apex) / oversampling
        # Without oversampling, the parabola puts the apex too near to a whole lag.
        return lag if abs(lag) >= _LEAST_OFFSET / (1 if oversampling > 1 else 3) else 0

    def _disputed(self, spectra: Complexes, lag: float) -> bool:
        left, right = spectra[..., 1:]
        bins = np.arange(1, spectra.shape[-1])
        omega = 2 * np.pi * bins / self._size
        weight = np.sqrt(abs(left) * abs(right))
        cross = right * left.conj() * np.exp(1j * omega * lag) / (weight + 1e-30)
        pan = np.arctan2(abs(left), abs(right)) * (1.999 * _PAN_GROUPS / np.pi)
        group = (np.log2(bins).astype(np.intp) * _PAN_GROUPS + pan.astype(np.intp)).ravel()
        total, real, imaginary, turn = (
            np.bincount(group, values.ravel())
            for values in (weight, cross.real, cross.imag, weight * omega)
        )
        coherent = np.hypot(real, imaginary) > _COHERENT * total
        apart = abs(imaginary) > _PHASE_ERROR * total + (_DELAY_ERROR + abs(lag) / 10) * turn
        return bool(total[coherent & apart].sum() > _DISSENT * total.sum())


def _whitened_cross(spectra: Complexes) -> Complexes:
    """(2, frames, bins) -> (bins,): R L̄ at about unit size, summed over the frames and tapered."""
    left, right = spectra
    # A hard-panned bin has no phase to give, and one 70 dB down has only the window's.
    power = abs(left) ** 2 + abs(right) ** 2
    floor = 0.02 * power + 1e-7 * power.max(axis=1, keepdims=True) + 1e-30
    whitened = right * left.conj() / (abs(left) * abs(right) + floor)
    return np.asarray(whitened.sum(axis=0) * np.cos(np.linspace(0, np.pi / 2, left.shape[1])))
