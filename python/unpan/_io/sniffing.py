"""Telling audio files from the other files in a folder."""

import re
from pathlib import Path

from unpan._io.signatures import identify

# A file named like this is tried whatever it holds, so that a broken track is reported.
_AUDIO_EXTENSION = re.compile(
    r"\.(aac|ac3|aif[cf]?|alac|ape|au|bwf|caf|dsf|dts|flac|m2ts|m4[abv]|mk[av]|mov|mp[234c]|mts"
    r"|og[ag]|opus|rf64|tak|tta|w64|wave?|webm|wma|wv)",
    re.IGNORECASE,
)


def has_audio_extension(path: Path) -> bool:
    return bool(_AUDIO_EXTENSION.fullmatch(path.suffix)) and not _holds_attributes(path)


def _holds_attributes(path: Path) -> bool:
    return path.name.startswith("._")  # as macOS leaves them on other file systems


def is_audio(path: Path) -> bool:
    """Whether a file in a folder is worth trying, by its name or else by its content."""
    if has_audio_extension(path):
        return True
    try:
        if _holds_attributes(path) or not path.is_file():
            return False
        with path.open("rb") as file:
            return identify(file) is not None
    except OSError:
        return False
