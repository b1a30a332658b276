"""From spectra to the stems' spectra, on either backend: estimate, mask, limit to a band."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from unpan import _core
from unpan._base import limits
from unpan._base.arrays import Complexes, Doubles
from unpan._base.checks import Backend
from unpan._base.source import Source, in_a_room, native_sources
from unpan._separation.masking import Mask, exponent_of
from unpan._separation.methods import Method
from unpan.reference.room import room_filter
from unpan.reference.steering import MixingModel

Band = tuple[float, float]
WHOLE_BAND = (0.0, math.inf)


@dataclass(frozen=True)
class Separator:
    method: Method
    mask: Mask | None
    sources: Sequence[Source]
    rate: int
    bins: int
    neighbour_span: float = limits.NEIGHBOUR_SPAN
    band: Band = WHOLE_BAND
    diffuse: float = 0

    @cached_property
    def options(self) -> _core.Options:
        options = _core.Options()
        options.method, options.neighbour_span = self.method.name, self.neighbour_span
        options.low_hz, options.high_hz = self.band
        if self.mask:
            options.mask, options.mask_exponent = self.mask.name, exponent_of(self.mask)
        self.method._configure(options)
        options.values |= {"diffuse": self.diffuse}
        return options

    @cached_property
    def native(self) -> _core.Separator:
        if self.method._reads_a_file:
            return _prepare(self)
        return _prepare_or_reuse(replace(self, sources=tuple(self.sources)))

    @cached_property
    def mixing(self) -> MixingModel:
        """The sources, then any imagined neighbours."""
        return self._mixing_at([0.0])[0]

    def _mixing_at(self, seconds: Sequence[float]) -> list[MixingModel]:
        sources = native_sources(self.sources)
        pans, delays = _core.modelled_positions(self.options, sources, self.bins, seconds)
        return [
            MixingModel(tuple(one), tuple(delays), self.bins, self.rate, self.diffuse)
            for one in pans
        ]

    @property
    def sums_to_mix(self) -> bool:
        return self.native.sums_to_mix

    def separate(self, spectra: Complexes, backend: Backend) -> Complexes:
        """(2, frames, bins) -> (sources, 2, frames, bins)."""
        if backend == "native" or any(source.path for source in self.sources):  # which it refuses
            return self.native.separate_spectra(spectra)
        stems = self.reference(spectra)
        return stems if stems.ndim == 4 else self.mixing.pan(stems)

    def reference(self, spectra: Complexes, seconds: Doubles | None = None) -> Complexes:
        """As `separate` in NumPy, but (sources, frames, bins) where gains alone would pan it.

        Paths need the time of each frame, and of those that the method looks ahead to.
        """
        mixing = self.mixing
        if in_a_room(self.sources):
            talkers = native_sources(self.sources)
            responses = [one.sampled_response(mixing.bin_hz, self.bins) for one in talkers]
            stems = room_filter(spectra, np.stack(responses))
        elif seconds is not None and any(source.path for source in self.sources):
            stems = self.method._moving_reference(spectra, self._mixing_at(seconds.tolist()))
        else:
            stems = self.method._reference(spectra, mixing)
        if self.mask:
            magnitudes = abs(stems) if stems.ndim == 3 else np.linalg.norm(stems, axis=1)
            stems = self.mask._reference(magnitudes)[:, None] * spectra
        elif stems.ndim == 3 and any(self.mixing.delays):
            stems = self.mixing.pan(stems)
        hz = np.arange(self.bins) * self.mixing.bin_hz
        stems[..., (hz < self.band[0]) | (hz > self.band[1])] = 0
        return stems[: len(self.sources)]


def _prepare(separator: Separator) -> _core.Separator:
    sources = native_sources(separator.sources)
    return _core.Separator(separator.options, sources, separator.rate, separator.bins)


# A pipeline asks for the same one clip after clip, and Redress's table costs as much as six
# seconds of audio. A native separator is immutable, so threads can share it.
_prepare_or_reuse = lru_cache(maxsize=1)(_prepare)
