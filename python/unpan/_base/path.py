"""The path of a source that moves."""

from collections.abc import Iterable
from itertools import pairwise

from unpan._base import limits
from unpan._base.checks import check_float
from unpan._base.errors import SettingsError
from unpan._base.pan import pan_label, parse_pan

PanPath = tuple[tuple[float, float], ...]  # (seconds, pan), and empty for a source that stays still
Waypoints = Iterable[tuple[float, float | str]]


def as_pan_path(points: Waypoints) -> PanPath:
    try:
        pairs = [_as_pair(point) for point in points]
    except (TypeError, ValueError):
        pairs = []
    if not pairs:
        raise SettingsError(
            "A path must be a list of (seconds, pan) pairs, such as [(0, 'L90'), (10, 'R90')], "
            f"not {points!r:.60}."
        )
    if len(pairs) > limits.MAX_WAYPOINTS:
        raise SettingsError(
            f"A path may have {limits.MAX_WAYPOINTS} points, not {len(pairs)}: leave some out."
        )
    path = tuple(
        (
            check_float("A path's time in seconds", seconds, 0, limits.MAX_PATH_SECONDS),
            parse_pan(pan),
        )
        for seconds, pan in pairs
    )
    for (earlier, _), (later, _) in pairwise(path):
        if later < earlier:
            raise SettingsError(
                f"A path's times must not fall, but {later:g} s follows {earlier:g} s: sort them."
            )
    return path


def path_label(path: PanPath) -> str:
    """Its two extremes in the order that it reaches them, such as "L90-R90"."""
    pans = [pan for _, pan in path]
    extremes = sorted({min(pans), max(pans)}, key=pans.index)
    return "-".join(dict.fromkeys(map(pan_label, extremes)))


def _as_pair(point: tuple[float, float | str]) -> tuple[float, float | str]:
    if isinstance(point, str | bytes):  # two characters would unpack
        raise TypeError
    seconds, pan = point
    return seconds, pan
