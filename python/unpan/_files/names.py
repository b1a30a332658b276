"""File names that stay in their folder and apart from each other."""

import os
import unicodedata
from collections.abc import Iterable
from itertools import chain, count
from pathlib import PurePath

from unpan._base.errors import SettingsError
from unpan._base.source import Source

RESIDUAL = "residual"
# File systems allow 255, and a number and an extension may follow.
_MOST_BYTES = 240


def is_plain(name: str) -> bool:
    """Whether `name` can only mean an entry of the folder that it is joined to."""
    odd = any(letter in "/\\" or letter < " " for letter in name)
    return not odd and name not in ("", "..") and PurePath(name).name == name


def check_stem_name(name: str) -> str:
    if not is_plain(f"{name}.wav"):
        raise SettingsError(
            f"{name!r} cannot name a stem's file: leave out slashes and control characters."
        )
    try:
        size = len(os.fsencode(name))
    except UnicodeError:
        raise SettingsError(
            f"This system cannot spell {name!r} in a file name: use a UTF-8 locale or another name."
        ) from None
    if size > _MOST_BYTES:
        raise SettingsError(f"The name {name[:20]!r}... is over {_MOST_BYTES} bytes: shorten it.")
    return name


def stem_names(sources: Iterable[Source], *, residual: bool) -> list[str]:
    """Their labels, with a number after any that would share a file; then perhaps the residual."""
    labels = [check_stem_name(source.label) for source in sources]
    wanted = {folded(label) for label in labels}
    taken = {RESIDUAL} if residual else set()
    names = []
    for label in labels:
        names.append(first_free(label, taken | wanted) if folded(label) in taken else label)
        taken.add(folded(names[-1]))
    return [*names, RESIDUAL] if residual else names


def first_free(name: str, taken: set[str]) -> str:
    """`name`, or else `name-2` and so on: the first whose folded form is not in `taken`."""
    candidates = chain([name], (f"{name}-{number}" for number in count(2)))
    return next(one for one in candidates if folded(one) not in taken)


def folded(name: str | PurePath) -> str:
    """What is left of a name on a file system that ignores case and Unicode form."""
    return unicodedata.normalize("NFC", os.fspath(name)).casefold()
