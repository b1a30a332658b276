"""Which stems a caller asks for, and which kinds of sound each holds."""

from collections.abc import Iterable

from unpan._base.errors import SettingsError
from unpan._split.layout import KINDS

BACKING = "backing"  # all the kinds that were not asked for

Kinds = str | Iterable[str]
Groups = dict[str, tuple[str, ...]]  # each stem's name, and its kinds


def group(kinds: Kinds) -> Groups:
    """A stem for each of `kinds`, in their order, and one for the rest."""
    asked = _names("kinds", kinds)
    if unknown := [kind for kind in asked if kind not in KINDS]:
        raise SettingsError(
            f"There is no kind {unknown[0]!r}: use any of {', '.join(KINDS)}. "
            f"Those left out come as one stem, {BACKING}."
        )
    if not asked:
        raise SettingsError(f"No kind was asked for: give one or more of {', '.join(KINDS)}.")
    rest = tuple(kind for kind in KINDS if kind not in asked)
    return {kind: (kind,) for kind in asked} | ({BACKING: rest} if rest else {})


def to_take_apart(by_position: bool | Kinds, groups: Groups) -> tuple[str, ...]:
    """The names of stems. True means the one that holds "other", where instruments are spread."""
    if isinstance(by_position, bool):
        return tuple(name for name, kinds in groups.items() if by_position and "other" in kinds)
    asked = _names("by_position", by_position)
    if unknown := [name for name in asked if name not in groups]:
        raise SettingsError(
            f"There is no stem {unknown[0]!r} to take apart by position: "
            f"use any of {', '.join(groups)}."
        )
    return tuple(name for name in groups if name in asked)


def as_bits(groups: Groups) -> list[int]:
    """As the core takes them."""
    return [sum(1 << KINDS.index(kind) for kind in kinds) for kinds in groups.values()]


def _names(argument: str, given: Kinds) -> list[str]:
    names = [given] if isinstance(given, str) or not isinstance(given, Iterable) else list(given)
    if not all(isinstance(name, str) for name in names):
        raise SettingsError(
            f"{argument} must be one or more names, such as {', '.join(KINDS)}, not {given!r:.60}."
        )
    return names
