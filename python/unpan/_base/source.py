"""A source's position, and the pan law."""

from __future__ import annotations

import math
import reprlib
from collections.abc import Iterable
from copy import copy
from dataclasses import dataclass, fields
from typing import Any, NamedTuple, TypeVar

from unpan import _core
from unpan._base import limits
from unpan._base.checks import check_float
from unpan._base.errors import SettingsError
from unpan._base.pan import pan_label, parse_pan
from unpan._base.path import PanPath, Waypoints, as_pan_path, path_label

_MAX_DELAY = limits.MAX_FFT_SIZE / limits.FRAME_PER_DELAY


class Response(NamedTuple):
    """How a talker in a room reaches the microphones, as the core holds it."""

    bin_hz: float
    points: tuple[int, ...]  # three for each bin


@dataclass(frozen=True, init=False, repr=False, eq=False)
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

    @staticmethod
    def moving(path: Waypoints, delay: float = 0.0, name: str | None = None) -> Source:
        """Make a source whose pan changes with time. Its `pan` is where it starts.

        Args:
            path: (seconds, pan) pairs in order of time. The pan moves in a straight line from each
                to the next, and stays level before the first and after the last. Times count from
                the start of the array, stream or file, even if only an excerpt is read.
            delay, name: as for `Source`.

        >>> import unpan
        >>> guitar = unpan.Source.moving([(0, "L90"), (10, "R90")])
        >>> guitar.path, guitar.label
        (((0.0, -0.9), (10.0, 0.9)), 'L90-R90')
        """
        points = as_pan_path(path)
        return with_details(Source(points[0][1], delay, name), points, None)

    @property
    def path(self) -> PanPath:
        """The (seconds, pan) pairs of a source that moves. It is empty for one that stays still."""
        return vars(self).get("_path", ())  # type: ignore[no-any-return]

    @property
    def _response(self) -> Response | None:
        return vars(self).get("_room_response")

    @property
    def gains(self) -> tuple[float, float]:
        """The linear gains (left, right), whose squares sum to 1."""
        return pan_gains(self.pan)

    @property
    def label(self) -> str:
        """The name if there is one, and otherwise the position: "L60", or for a path "L90-R90"."""
        return self.name or (path_label(self.path) if self.path else pan_label(self.pan))

    # A path and a response are no fields, so that a source without one is as it always was.
    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and vars(other) == vars(self)

    def __hash__(self) -> int:
        return hash((self.pan, self.delay, self.name))

    def __repr__(self) -> str:
        shown = [f"{field.name}={getattr(self, field.name)!r}" for field in fields(self)]
        shown += [f"path={reprlib.repr(self.path)}"] * bool(self.path)
        return f"{type(self).__name__}({', '.join(shown)})"


SourceLike = Source | float | str
AnySource = TypeVar("AnySource", bound=Source)


def changed(source: AnySource, **values: Any) -> AnySource:
    """A copy with some checked values replaced. Unlike `replace`, it keeps a path or a response."""
    other = copy(source)
    vars(other).update(values)
    return other


def with_details(source: AnySource, path: PanPath, response: Response | None) -> AnySource:
    details = {"_path": path, "_room_response": response}
    return changed(source, **{key: value for key, value in details.items() if value})


def later(source: AnySource, seconds: float) -> AnySource:
    return with_details(source, tuple((time + seconds, pan) for time, pan in source.path), None)


def in_a_room(sources: Iterable[Source]) -> bool:
    return any(source._response for source in sources)


def pan_gains(pan: float) -> tuple[float, float]:
    # Two sines, so that mirrored pans give mirrored gains to the last bit and the far side is 0.
    return math.sin((1 - pan) * math.pi / 4), math.sin((1 + pan) * math.pi / 4)


def described(source: Source) -> tuple[Any, ...]:
    """All that bears on its stem, as JSON."""
    return source.pan, source.delay, source.name, *filter(None, (source.path, source._response))


def native_sources(sources: Iterable[Source]) -> list[_core.Source]:
    return [
        _core.Source(one.pan, one.delay, one.path, *(one._response or (0, ()))) for one in sources
    ]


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
    shared = _core.find_shared_position(native_sources(checked)) if distinct else None
    if shared is not None:
        position = changed(checked[shared], name=None).label
        raise SettingsError(
            f"Two sources share the position {position}, where they cannot "
            "be told apart: give that position once."
        )
    return checked
