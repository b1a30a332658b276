"""File names that stay in their folder."""

import os
from pathlib import PurePath

from unpan._base.errors import SettingsError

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
