"""Work on one position, with no need to know the others."""

import math
import warnings
from dataclasses import dataclass

from numpy.typing import ArrayLike

from unpan import _core
from unpan._analysis.channels import channel_warning
from unpan._base import limits
from unpan._base.arrays import Complexes, Floats
from unpan._base.audio import as_stereo
from unpan._base.checks import check_float, check_rate
from unpan._base.defaults import NEIGHBOUR_SPAN, SIGMOID_SLOPE, SIGMOID_SPAN
from unpan._base.errors import SettingsError, UnpanWarning
from unpan._base.source import SourceLike, as_source
from unpan._separation.methods import METHODS, Method, Sigmoid
from unpan._separation.plan import Plan
from unpan._separation.separator import WHOLE_BAND, Band
from unpan._separation.settings import Settings
from unpan.reference import sigmoid
from unpan.reference.steering import MixingModel


def extract(
    audio: ArrayLike,
    rate: int,
    pan: SourceLike,
    span: float = NEIGHBOUR_SPAN,
    band: Band | None = None,
    *,
    method: str | Method = "pairwise",
    backend: str = "native",
    threads: int | None = None,
    channels_first: bool = False,
) -> tuple[Floats, Floats]:
    """Split a recording into what sits at one position and the rest, which sum to the input.

    Identical channels, or one that is dead or inverted, give an `UnpanWarning`.

    Args:
        audio: (samples, 2).
        rate: samples per second.
        pan: the position, or a `Source` if it has a delay.
        span: in units of pan. Sounds half of this from `pan`, or further, are the rest. Below
            about 0.4, they begin to leak in, by up to −18 dB at 0.1.
        band: (low, high) in Hz. What lies outside it stays in the rest.
        method: "pairwise", "learned" or "duet".
        backend, threads, channels_first: as for `separate`.

    Returns:
        (inside, outside), each (samples, 2) float32.

    >>> import numpy as np
    >>> voice, karaoke = extract(np.zeros((44100, 2)), 44100, "C", band=(120, 9000))
    >>> karaoke.shape
    (44100, 2)
    """
    plan = extraction_plan(
        rate, pan, span=span, band=band, method=method, backend=backend, threads=threads
    )
    stereo = as_stereo(audio, channels_first=channels_first, check=False)
    inside = plan.stems(stereo)[0]
    if advice := channel_warning(stereo, plan.sources):
        warnings.warn(advice, UnpanWarning, stacklevel=2)
    outside = stereo - inside
    return (inside.T, outside.T) if channels_first else (inside, outside)


def adjust(
    audio: ArrayLike,
    rate: int,
    pan: SourceLike,
    gain_db: float,
    span: float = SIGMOID_SPAN,
    slope: float = SIGMOID_SLOPE,
    band: Band | None = None,
    *,
    backend: str = "native",
    threads: int | None = None,
    channels_first: bool = False,
) -> Floats:
    """Make one position louder or quieter, and leave the rest alone (Marinelli and Kirchhoff).

    Args:
        audio: (samples, 2).
        rate: samples per second.
        pan: the position.
        gain_db: the change there. Zero returns the input.
        span: the width of the range around `pan`, in units of pan.
        slope: the steepness of the range's edges, the paper's β.
        band: (low, high) in Hz. What lies outside it does not change.
        backend, threads, channels_first: as for `separate`.

    Returns:
        (samples, 2) float32.

    >>> import numpy as np, unpan
    >>> guitar = unpan.mix([np.sin(np.arange(8000))], ["L40"])
    >>> round(float(adjust(guitar, 8000, "L40", -20).std() / guitar.std()), 3)
    0.1
    """
    plan = adjustment_plan(
        rate, pan, gain_db, span=span, slope=slope, band=band, backend=backend, threads=threads
    )
    stereo = as_stereo(audio, channels_first=channels_first, check=False)
    adjusted: Floats = plan.stems(stereo)[0]
    adjusted += stereo
    return adjusted.T if channels_first else adjusted


def extraction_plan(
    rate: int,
    pan: SourceLike,
    *,
    span: float = NEIGHBOUR_SPAN,
    band: Band | None = None,
    method: str | Method = "pairwise",
    backend: str = "native",
    threads: int | None = None,
) -> Plan:
    """Its one stem is what sits at the position."""
    settings = Settings(method, backend=backend, threads=threads)
    if not settings.method._needs_neighbours:
        usable = ", ".join(repr(name) for name, row in METHODS.items() if row._needs_neighbours)
        raise SettingsError(
            f"The method {settings.method.name!r} cannot set one position against the rest: "
            f"use one of {usable}."
        )
    span = check_float("span", span, *limits.SPAN_RANGE)
    return Plan(settings, rate, [pan], span=span, band=_check_band(band, rate))


def adjustment_plan(
    rate: int,
    pan: SourceLike,
    gain_db: float,
    *,
    span: float = SIGMOID_SPAN,
    slope: float = SIGMOID_SLOPE,
    band: Band | None = None,
    backend: str = "native",
    threads: int | None = None,
) -> Plan:
    """Its one stem is the change, to be added to the audio."""
    gain_db = check_float("gain_db", gain_db, -limits.MAX_GAIN_DB, limits.MAX_GAIN_DB)
    if as_source(pan).delay:
        raise SettingsError("adjust goes by pan alone: leave the delay out, or use extract.")
    settings = Settings(_Adjustment(span, slope, gain_db), backend=backend, threads=threads)
    return Plan(settings, rate, [pan], band=_check_band(band, rate))


@dataclass(frozen=True)
class _Adjustment(Sigmoid):
    name = "adjust"

    gain_db: float = 0

    def _configure(self, options: _core.Options) -> None:
        super()._configure(options)
        options.gain_db = self.gain_db

    def _reference(self, spectra: Complexes, mixing: MixingModel) -> Complexes:
        return sigmoid.adjustment(spectra, mixing.pans[0], self.gain_db, self.span, self.slope)


def _check_band(band: Band | None, rate: int) -> Band:
    if band is None:
        return WHOLE_BAND
    top = check_rate(rate) / 2
    try:
        low, high = band
        if 0 <= low < min(high, top) and not math.isnan(high):
            return float(low), float(high)
    except (TypeError, ValueError):
        pass
    raise SettingsError(
        f"band must be (low, high) in Hz, rising, with low from 0 to under {top:g}, not {band!r}."
    )
