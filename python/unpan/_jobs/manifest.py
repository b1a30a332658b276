"""sources.json: what was separated, how, and into which files."""

from __future__ import annotations

import json
import re
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from unpan._analysis.scene import Scene
from unpan._base.source import Source
from unpan._io import jsonfile
from unpan._io.jsonfile import Table
from unpan._io.names import is_plain
from unpan._jobs import scene_file
from unpan._separation.settings import Settings

_NAMES = ("sources.json", "extract.json", "split.json")

_KEYS = (*scene_file.KEYS, "settings", "input", "output")
_INPUT_KEYS = ("name", "rate", "start", "duration", "channels", "track")
_OUTPUT_KEYS = ("format", "bits", "gain_db", "files", "fingerprint")
_FILES = re.compile(r'"files"\s*:\s*(\[(?:"(?:\\.|[^"\\])*"|[^]["])*])')


@dataclass(frozen=True)
class Manifest:
    scene: Scene
    table: Table

    @property
    def sources(self) -> list[Source]:
        return list(self.scene.sources)

    def settings(self) -> Settings:
        stored = self.table.get("settings", {})
        for key, value in stored.items():  # one by one, to find the line of a fault
            with stored.blaming(key):
                Settings.from_json({key: value})
        return Settings.from_json(stored)

    @property
    def files(self) -> list[str]:
        """The audio files that were written with it; never a path that leads elsewhere."""
        names = self.table.get("output", {}).get("files")
        names = names if isinstance(names, list) else []
        return [name for name in names if isinstance(name, str) and is_plain(name)]

    @property
    def gain_db(self) -> float:
        gain = self.table.get("output", {}).get("gain_db")
        return float(gain) if isinstance(gain, int | float) else 0.0

    @property
    def input_name(self) -> object:
        return self.table.get("input", {}).get("name")

    @property
    def fingerprint(self) -> object:
        return self.table.get("output", {}).get("fingerprint")


def write(path: Path, scene: Scene, **sections: dict[str, Any] | None) -> None:
    present = {key: section for key, section in sections.items() if section is not None}
    jsonfile.dump(scene_file.describe(scene, evidence=False) | present, path)


def read(path: Path) -> Manifest:
    table = jsonfile.load(path)
    scene_file.check_version(table)
    table.check_keys(_KEYS)
    for key, known in (("settings", None), ("input", _INPUT_KEYS), ("output", _OUTPUT_KEYS)):
        if key in table and not isinstance(table[key], Table):
            raise table.fault(key, f"{key!r} must be an object in braces, or be left out.")
        if key in table and known:
            table[key].check_keys(known)
    return Manifest(scene_file.read(table), table)


def try_read(path: Path) -> Manifest | None:
    with suppress(OSError):
        return read(path) if path.is_file() else None
    return None


def written_in(folder: Path) -> set[str]:
    """The names of the audio files in `folder` that unpan wrote."""
    return {name for file in _NAMES for name in _listed_in(folder / file)}


def _listed_in(path: Path) -> list[str]:
    if manifest := try_read(path):
        return manifest.files
    # A slip in editing one part is not to turn the stems into tracks.
    with suppress(OSError, ValueError):
        if path.is_file() and (files := _FILES.search(jsonfile.read_text(path))):
            return [name for name in json.loads(files[1]) if isinstance(name, str)]
    return []
