"""From spectra to the stems' spectra, on either backend: estimate, mask, limit to a band."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from unpan import _core
from unpan._base import limits
from unpan._base.arrays import Complexes
from unpan._base.checks import Backend
from unpan._base.defaults import NEIGHBOUR_SPAN
from unpan._base.errors import SettingsError
from unpan._base.source import Source
from unpan._separation.masking import BinaryMask, Mask, exponent_of
from unpan._separation.methods import Method
from unpan.reference.steering import MixingModel

Band = tuple[float, float]
WHOLE_BAND = (0.0, math.inf)
# A second pair of neighbours, this much further out, keeps distant sounds out of a lone stem.
_OUTER_NEIGHBOUR_GAP = 0.65


@dataclass(frozen=True)
class Separator:
    method: Method
    mask: Mask | None
    sources: list[Source]
    rate: int
    bins: int
    span: float = NEIGHBOUR_SPAN  # between the nearest imagined neighbours of a lone source
    band: Band = WHOLE_BAND

    def __post_init__(self) -> None:
        longest = max(abs(source.delay) for source in self.sources)
        if longest and not self.method._takes_delays:
            raise SettingsError(
                f"The method {self.method.name!r} ignores delays: use {self.method._for_delays}."
            )
        fft_size, needed = 2 * (self.bins - 1), longest * limits.FRAME_PER_DELAY
        if needed > fft_size:
            raise SettingsError(
                f"A delay of {longest:g} samples is too long for frames of {fft_size}: "
                f"use an fft_size of {1 << math.ceil(math.log2(needed))} or more."
            )
        if self.mask and len(self.mixing.pans) == 1:
            raise SettingsError(
                "A mask shares the mix among sources, so one source would get it all: "
                "give at least two, or no mask."
            )

    @property
    def sums_to_mix(self) -> bool:
        shares_all = self.method._sums_to_mix or not isinstance(self.mask, BinaryMask | None)
        return shares_all and len(self.sources) > 1 and self.band == WHOLE_BAND

    @property
    def positions(self) -> list[tuple[float, float]]:
        return [(source.pan, source.delay) for source in self.sources]

    @cached_property
    def mixing(self) -> MixingModel:
        """The sources, then any imagined neighbours."""
        pans, delays = zip(*self.positions, strict=True)
        if len(pans) == 1 and self.method._needs_neighbours:
            near, far = self.span / 2, self.span / 2 + _OUTER_NEIGHBOUR_GAP
            pans = tuple(pans[0] + offset for offset in (0, -near, near, -far, far))
            delays *= len(pans)
        return MixingModel(pans, delays, self.bins, self.rate)

    @property
    def options(self) -> _core.Options:
        options = _core.Options()
        options.method, options.span = self.method.name, self.span
        options.low_hz, options.high_hz = self.band
        if self.mask:
            options.mask, options.mask_exponent = self.mask.name, exponent_of(self.mask)
        self.method._configure(options)
        return options

    @cached_property
    def native(self) -> _core.Separator:
        return _core.Separator(self.options, self.positions, self.rate, self.bins)

    def separate(self, spectra: Complexes, backend: Backend) -> Complexes:
        """(2, frames, bins) -> (sources, 2, frames, bins)."""
        if backend == "native":
            return self.native.separate_spectra(spectra)
        stems = self.reference(spectra)
        return stems if stems.ndim == 4 else self.mixing.pan(stems)

    def reference(self, spectra: Complexes) -> Complexes:
        """As `separate` in NumPy, but (sources, frames, bins) where gains alone would pan it."""
        stems = self.method._reference(spectra, self.mixing)
        if self.mask:
            magnitudes = abs(stems) if stems.ndim == 3 else np.linalg.norm(stems, axis=1)
            stems = self.mask._reference(magnitudes)[:, None] * spectra
        elif stems.ndim == 3 and any(self.mixing.delays):
            stems = self.mixing.pan(stems)
        hz = np.arange(self.bins) * self.mixing.bin_hz
        stems[..., (hz < self.band[0]) | (hz > self.band[1])] = 0
        return stems[: len(self.sources)]
