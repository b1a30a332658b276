"""A source's position, and the pan law."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass

from unpan import _core
from unpan._base import limits
from unpan._base.checks import check_float
from unpan._base.errors import SettingsError
from unpan._base.pan import pan_label, parse_pan

_MAX_DELAY = limits.MAX_FFT_SIZE / limits.FRAME_PER_DELAY


@dataclass(frozen=True, init=False)
class Source:
    """The position of a sound in the stereo field: its pan, and optionally a delay and a name.

    The pan law is constant-power. With θ = (pan + 1)·π/4, a signal s appears in the left channel as
    cos θ · s[n], and in the right as sin θ · s[n − delay].

    Args:
        pan: a number from −1 (left) to +1 (right), or a position such as "L60" or "C".
        delay: the samples by which the source arrives later in the right channel than in the left.
            It may be negative or fractional.
        name: a name for the stem and its file.

    >>> import unpan
    >>> unpan.Source("L60", name="guitar")
    Source(pan=-0.6, delay=0.0, name='guitar')
    """

    pan: float
    delay: float = 0.0
    name: str | None = None

    def __init__(self, pan: float | str, delay: float = 0.0, name: str | None = None) -> None:
        if name is not None and not isinstance(name, str):
            raise SettingsError(f"A source's name must be text or None, not {name!r}.")
        delay = check_float("A delay in samples", delay, -_MAX_DELAY, _MAX_DELAY)
        object.__setattr__(self, "pan", parse_pan(pan))
        object.__setattr__(self, "delay", delay)
        object.__setattr__(self, "name", name)

    @staticmethod
    def from_gains(left: float, right: float, delay: float = 0.0) -> Source:
        """Make a source from its gain in each channel.

        Args:
            left, right: linear gains. Only their ratio matters.
            delay: as for `Source`.

        >>> import unpan
        >>> unpan.Source.from_gains(1, 1).pan
        0.0
        """
        left = check_float("The left gain", left, 0, math.inf)
        right = check_float("The right gain", right, 0, math.inf)
        if left == right == 0:
            raise SettingsError("Two gains of zero have no position: make one of them positive.")
        return Source(math.atan2(right, left) * 4 / math.pi - 1, delay)

    @property
    def gains(self) -> tuple[float, float]:
        """The linear gains (left, right), whose squares sum to 1."""
        return pan_gains(self.pan)

    @property
    def label(self) -> str:
        """The name if there is one, and otherwise the position, such as "L60"."""
        return self.name or pan_label(self.pan)


SourceLike = Source | float | str


def pan_gains(pan: float) -> tuple[float, float]:
    # Two sines, so that mirrored pans give mirrored gains to the last bit and the far side is 0.
    return math.sin((1 - pan) * math.pi / 4), math.sin((1 + pan) * math.pi / 4)


def pans_and_delays(sources: Iterable[Source]) -> list[tuple[float, float]]:
    """Sources as the core takes them."""
    return [(source.pan, source.delay) for source in sources]


def as_source(source: SourceLike) -> Source:
    return source if isinstance(source, Source) else Source(source)


def as_sources(sources: Iterable[SourceLike], *, distinct: bool = True) -> list[Source]:
    """Check a list of pans or Sources, which must be at different positions if `distinct`."""
    try:
        if isinstance(sources, str | bytes):
            raise TypeError
        given = list(sources)
    except TypeError:
        raise SettingsError(
            f"sources must be a list of pans or Sources, such as [-0.6, 'C'], not {sources!r}."
        ) from None
    if not given or (distinct and len(given) > limits.MAX_SOURCES):
        raise SettingsError(f"Give from 1 to {limits.MAX_SOURCES} sources, not {len(given)}.")
    checked = [as_source(source) for source in given]
    shared = _core.find_shared_position(pans_and_delays(checked)) if distinct else None
    if shared is not None:
        raise SettingsError(
            f"Two sources share the position {pan_label(checked[shared].pan)}, where they cannot "
            "be told apart: give that position once."
        )
    return checked
