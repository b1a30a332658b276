"""File names that stay in their folder."""

import os
import re
import sys
from pathlib import PurePath

from unpan._base import system
from unpan._base.errors import SettingsError
from unpan._base.text import visible

# File systems allow 255, and a number and an extension may follow.
_MOST_BYTES = 240
_MOST_TEXT_BYTES = 200
# After a colon, Windows would write to a hidden stream of the file that is named before it.
_NOT_ON_WINDOWS = '<>:"|?*'
# Windows takes these for devices, in any folder and with any extension.
_DEVICE = re.compile(r"(CON|PRN|AUX|NUL|CON(IN|OUT)\$|(COM|LPT)[0-9¹²³]) *(\.|$)", re.IGNORECASE)


def is_plain(name: str) -> bool:
    """Whether `name` can only mean an entry of the folder that it is joined to."""
    odd = any(letter in "/\\" or letter < " " for letter in name)
    odd = odd or (system.IS_WINDOWS and _is_reserved_on_windows(name))
    return not odd and name not in ("", "..") and PurePath(name).name == name


def _is_reserved_on_windows(name: str) -> bool:
    return bool(_DEVICE.match(name)) or any(letter in _NOT_ON_WINDOWS for letter in name)


def as_folder_name(name: str) -> str:
    """Windows drops a name's last dots and spaces in some calls, and then misses it in others."""
    if not system.IS_WINDOWS:
        return name
    name = name.rstrip(". ")
    return f"_{name}" if not name or _DEVICE.match(name) else name


def from_text(text: str) -> str:
    """A tag as a name that is not hidden, and that every system and every phone's card can hold."""
    name = re.sub(rf"[/\\{_NOT_ON_WINDOWS}]", "_", " ".join(text[:_MOST_BYTES].split()))
    name = "".join(letter if letter == visible(letter) else "_" for letter in name)
    encoding = sys.getfilesystemencoding()
    name = name.encode(encoding, "replace")[:_MOST_TEXT_BYTES].decode(encoding, "ignore")
    name = name.replace("?", "_").strip(". ")
    return f"_{name}" if not name or _DEVICE.match(name) else name


def check_stem_name(name: str) -> str:
    if system.IS_WINDOWS and _is_reserved_on_windows(name):
        raise SettingsError(
            f"{name!r} cannot name a file on Windows: leave out {' '.join(_NOT_ON_WINDOWS)}, and "
            "the names of devices, such as AUX and CON."
        )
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
