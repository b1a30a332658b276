"""Templates for the names of output files, such as "{artist} - {title} ({stem})"."""

import os
import re
import string
from dataclasses import dataclass

from unpan._base import system
from unpan._base.errors import SettingsError
from unpan._io.names import from_text, is_plain
from unpan._io.tags.fields import Tags

# Stands for the stem's name in a pattern, which is a template with all else filled in.
STEM = "\0"

_NUMBERS = ("tracknumber", "discnumber")
_TAGS = ("title", "artist", "album", "albumartist", *_NUMBERS, "date", "year", "genre", "composer")
_FIELDS = ("track", "stem", *_TAGS)
# Of a name's 255 bytes, some are kept for a stem's name, a number and an extension.
_MOST_BYTES, _STEM_BYTES = 240, 40


@dataclass(frozen=True)
class NameTemplate:
    text: str

    @classmethod
    def of(cls, text: str | None, extension: str) -> "NameTemplate | None":
        if text is None:
            return None
        if not isinstance(text, str):
            raise SettingsError(
                f"name must be a template such as '{{track}} ({{stem}})', not {text!r}."
            )
        text = text.replace("\\", "/") if system.IS_WINDOWS else text
        template = cls(re.sub(rf"(?i)\.{re.escape(extension)}$", "", text))
        sample = "".join(literal + "x" * bool(name) for literal, name, _ in template._pieces())
        if not all(is_plain(part) and part != "." for part in sample.split("/")):
            raise SettingsError(
                f"The name {text!r} must stay within the output folder, and be one that a file can "
                "have: leave out '..', control characters, and slashes at either end."
            )
        return template

    @property
    def has_stem(self) -> bool:
        return "stem" in self._fields()

    @property
    def has_tags(self) -> bool:
        return any(name in _TAGS for name in self._fields())

    @property
    def has_folders(self) -> bool:
        return "/" in self.text

    def pattern(self, track: str, tags: Tags, number: int = 1) -> str:
        """`number` tells apart the tracks that would get the same name."""
        pieces = self._pieces()
        if set(self._fields()) <= {"stem"}:  # nothing of the track, so it keeps its own folder
            pieces = [("", "track", ""), ("/", "", ""), *pieces]
        own = [index for index, (_, name, _) in enumerate(pieces) if name not in ("", "stem")]
        values = [_value(name, width, track, tags) for _, name, width in pieces]

        def joined(suffix: str) -> str:
            texts = [text + suffix * (index == own[-1]) for index, text in enumerate(values)]
            return "".join(piece[0] + text for piece, text in zip(pieces, texts, strict=True))

        room = _MOST_BYTES - _STEM_BYTES * self.has_stem
        while max(len(os.fsencode(part)) for part in joined("").split("/")) > room:
            longest = max(own, key=lambda index: len(values[index]))
            if len(values[longest]) == 1:
                raise SettingsError(f"The name {self.text[:20]!r}... is too long: shorten it.")
            values[longest] = values[longest][:-1].rstrip(". ") or "_"
        return joined(f"-{number}" if number > 1 else "")

    def _fields(self) -> list[str]:
        return [name for _, name, _ in self._pieces() if name]

    def _pieces(self) -> list[tuple[str, str, str]]:
        """Literal text, each with the field that follows it and that field's format."""
        try:
            parsed = list(string.Formatter().parse(self.text))
        except ValueError:
            raise SettingsError(
                f"The braces in the name {self.text!r} do not match: write {{{{ for a plain one."
            ) from None
        for _, name, spec, conversion in parsed:
            is_width = name in _NUMBERS and re.fullmatch(r"0?\dd?", spec or "")
            if name is not None and (name not in _FIELDS or conversion or (spec and not is_width)):
                known = ", ".join(f"{{{one}}}" for one in _FIELDS)
                raise SettingsError(f"The name {self.text!r} may hold only the fields {known}.")
        return [(literal, name or "", spec or "") for literal, name, spec, _ in parsed]


def _value(name: str, width: str, track: str, tags: Tags) -> str:
    if name in ("", "stem", "track"):
        return {"": "", "stem": STEM, "track": track}[name]
    if name in _NUMBERS:  # without any total
        digits = int(width.rstrip("d") or (2 if name == "tracknumber" else 1))
        return from_text(tags.get(name, "0").partition("/")[0]).zfill(digits)
    stand_ins = {
        "title": track,
        "albumartist": tags.get("artist"),
        "year": tags.get("date", "")[:4],
    }
    return from_text(tags.get(name) or stand_ins.get(name) or "Unknown")
