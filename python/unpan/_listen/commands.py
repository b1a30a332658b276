"""The command that writes what the page would, and the Python that mixes its stems alike."""

import os
import re
import shlex
from collections.abc import Mapping
from pathlib import Path

from unpan._analysis.locate import Search
from unpan._base import system
from unpan._base.text import visible
from unpan._io.excerpt import Excerpt
from unpan._listen.choice import BOX_SLOPE, Box, View

_MIXERS = {"position": ["separate"], "kind": ["split"], "both": ["split", "--by-position"]}


def stems_command(
    view: View,
    search: Search,
    path: Path,
    excerpt: Excerpt,
    out: Path,
    format: str,
    *,
    overwrite: bool,
    weights: Path | None = None,
) -> str:
    """For the system's shell, in the folder where `unpan listen` was started."""
    verb, *flags = _extract(view) if isinstance(view, Box) else _MIXERS[view]
    if view == "position":
        flags += _alignment(search.offset, search.inverted)
    optional = {
        "--weights": verb == "split" and weights and _argument(weights),
        "--start": excerpt.start,
        "--duration": excerpt.duration,
        "--channels": excerpt.channels and ",".join(map(str, excerpt.channels)),
        "--track": excerpt.track,
        "--format": format != "wav" and format,
    }
    for flag, value in optional.items():
        flags += [flag, str(value)] if value else []
    words = ["unpan", verb, _argument(path), *flags, "-o", _argument(out)]
    return " ".join(
        map(
            _quoted_for_windows if system.IS_WINDOWS else _quoted,
            words + ["--overwrite"] * overwrite,
        )
    )


def mixing_code(folder: Path, format: str, amplitudes: Mapping[str, float]) -> str:
    """It leaves the sum in `heard`."""
    gains = {f"{name}.{format}": round(gain, 7) for name, gain in amplitudes.items() if gain}
    return (
        "import soundfile\n"
        f"folder = {f'{folder}{os.sep}'!r}\n"
        f"gains = {gains!r}\n"
        "heard = sum(gain * soundfile.read(folder + name)[0] for name, gain in gains.items())"
    )


def _extract(box: Box) -> list[str]:
    words = ["extract", f"--pan={box.pan:g}", "--span", f"{box.span:g}"]
    words += ["--band", "{:g}:{:g}".format(*box.band)]
    if box.method == "sigmoid":
        words += ["--method", "sigmoid", "--set", f"slope={BOX_SLOPE}"]
    return words + _alignment(box.offset or None, box.inverted or None)


def _alignment(offset: float | None, inverted: bool | None) -> list[str]:
    polarity = {None: [], True: ["--inverted"], False: ["--no-inverted"]}[inverted]
    return [f"--offset={offset}"] * (offset is not None) + polarity


def _argument(path: Path) -> str:
    return f"./{path}" if str(path).startswith("-") else str(path)


def _quoted(word: str) -> str:
    """What would act on a terminal, or is no text at all, is spelt out in bytes."""
    if visible(word) == word:
        return shlex.quote(word)
    plain = set(range(0x20, 0x7F)) - set(b"'\\!")
    spelt = (chr(byte) if byte in plain else f"\\{byte:03o}" for byte in os.fsencode(word))
    return f"$'{''.join(spelt)}'"


def _quoted_for_windows(word: str) -> str:
    """For both cmd and PowerShell, or for PowerShell alone if either would expand the word."""
    if re.fullmatch(r"[\w.:=/\\-]+", word):
        return word
    if not re.search("[$`%“”„]", word):
        return f'"{word}"'
    return "'" + re.sub("['‘’‚‛]", r"\g<0>\g<0>", word) + "'"
