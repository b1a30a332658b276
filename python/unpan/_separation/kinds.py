"""Which stems a caller asks for, and which of a network's kinds of sound each holds."""

from collections.abc import Collection, Iterable, Sequence

from unpan._base.errors import SettingsError

BACKING = "backing"  # all the kinds that were not asked for

OTHER_INSTRUMENTS = "For another instrument, find its position with `unpan locate` or `listen`."

VOCALS = "vocals"
_SYNONYMS = {
    **dict.fromkeys(("voice", "voices", "vox", "singer", "singing"), VOCALS),
    **dict.fromkeys(("instrumental", "accompaniment", "karaoke", "no_vocals"), BACKING),
}

# The default of `kinds=`. It is known by its identity, and stands for all that a network has.
ALL_KINDS = ("vocals", "drums", "bass", "other")

Kinds = str | Iterable[str]
Groups = dict[str, tuple[str, ...]]  # each stem's name, and its kinds


def as_typed(name: str, known: Collection[str]) -> str:
    """The name that people mean by "Vocal", "voice" or "instrumental". It may still be unknown."""
    word = name.strip().lower()
    forms = (name, word, f"{word}s", word.removesuffix("s"))
    return next((form for form in forms if form in known), _SYNONYMS.get(word, word))


def group(kinds: Kinds, known: Sequence[str]) -> Groups:
    """A stem for each of `kinds`, in their order, and one for the rest of those that are known."""
    typed = list(known) if kinds is ALL_KINDS else _names("kinds", kinds)
    asked = [as_typed(name, known) for name in typed]
    if BACKING in asked and BACKING not in known:  # it comes unasked, and alone it lacks the vocals
        asked = [kind for kind in asked if kind != BACKING]
        asked += [] if asked and BACKING in map(str.lower, typed) else [VOCALS]
    if unknown := [kind for kind in asked if kind not in known]:
        raise SettingsError(
            f"There is no kind {unknown[0]!r}: use any of {', '.join(known)}. "
            f"Those left out come as one stem, {BACKING}. {OTHER_INSTRUMENTS}"
        )
    if not asked:
        raise SettingsError(f"No kind was asked for: give one or more of {', '.join(known)}.")
    rest = tuple(kind for kind in known if kind not in asked)
    return {kind: (kind,) for kind in asked} | ({BACKING: rest} if rest else {})


def to_take_apart(by_position: bool | Kinds, groups: Groups) -> tuple[str, ...]:
    """The names of stems. True means the one that holds "other", where instruments are spread."""
    if by_position is False:
        return ()
    if by_position is True:
        by_position = [name for name, kinds in groups.items() if "other" in kinds] or "other"
    asked = [as_typed(name, groups) for name in _names("by_position", by_position)]
    if unknown := [name for name in asked if name not in groups]:
        raise SettingsError(
            f"There is no stem {unknown[0]!r} to take apart by position: "
            f"use any of {', '.join(groups)}."
        )
    return tuple(name for name in groups if name in asked)


def as_bits(groups: Groups, known: Sequence[str]) -> list[int]:
    """As the core takes them."""
    return [sum(1 << known.index(kind) for kind in kinds) for kinds in groups.values()]


def _names(argument: str, given: Kinds) -> list[str]:
    names = [given] if isinstance(given, str) or not isinstance(given, Iterable) else list(given)
    if not all(isinstance(name, str) for name in names):
        raise SettingsError(
            f"{argument} must be one or more names, such as {', '.join(ALL_KINDS)}, "
            f"not {given!r:.60}."
        )
    return names
