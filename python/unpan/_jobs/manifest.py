"""sources.json: what was separated, how, and into which files."""

from __future__ import annotations

import json
import re
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from unpan._analysis.locate import check_offset
from unpan._analysis.scene import Scene
from unpan._base import limits
from unpan._base.alignment import Alignment
from unpan._base.checks import check_float
from unpan._base.errors import SettingsError
from unpan._base.source import Source, as_sources
from unpan._io import jsonfile
from unpan._io.jsonfile import Table
from unpan._io.names import check_stem_name, is_plain
from unpan._separation.settings import Settings

# Version 2 adds `Scene.findings`. A file with none of them is written as version 1.
VERSION = 2
_NAMES = ("sources.json", "extract.json", "split.json")

_KEYS = (
    "version",
    "sources",
    "offset",
    "inverted",
    "whole",
    "diffuse",
    "settings",
    "input",
    "output",
)
_SOURCE_KEYS = ("pan", "delay", "name")
# So that the output of `unpan locate --json` opens too.
_EVIDENCE_KEYS = ("share", "confidence")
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


def describe(sources: list[dict[str, Any]], scene: Scene) -> dict[str, Any]:
    return {"version": VERSION if scene.findings() else 1, "sources": sources, **scene.findings()}


def write(path: Path, scene: Scene, **sections: dict[str, Any] | None) -> None:
    listed = [{key: getattr(source, key) for key in _SOURCE_KEYS} for source in scene.sources]
    present = {key: section for key, section in sections.items() if section is not None}
    jsonfile.dump(describe(listed, scene) | present, path)


def read(path: Path) -> Manifest:
    table = jsonfile.load(path)
    _check_version(table)
    table.check_keys(_KEYS)
    for key, known in (("settings", None), ("input", _INPUT_KEYS), ("output", _OUTPUT_KEYS)):
        if key in table and not isinstance(table[key], Table):
            raise table.fault(key, f"{key!r} must be an object in braces, or be left out.")
        if key in table and known:
            table[key].check_keys(known)
    if not isinstance(table.get("sources"), list):
        raise table.fault("sources", 'a list is needed, such as "sources": ["L60", "C"].')
    with table.blaming("sources"):
        sources = [_read_source(entry) for entry in table["sources"]]
        sources = as_sources(sources) if sources else []
    with table.blaming("offset"):
        offset = check_offset(_number(table.get("offset")), limits.MAX_RATE) or 0.0
    alignment = Alignment(offset, _flag(table, "inverted"))
    # Whoever adds a source to the list wants the recording taken apart.
    whole = _flag(table, "whole") and len(sources) == 1
    with table.blaming("diffuse"):
        diffuse = check_float("diffuse", _number(table.get("diffuse") or 0), 0, 1)
    return Manifest(Scene(tuple(sources), alignment, whole, diffuse), table)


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


def _check_version(table: Table) -> None:
    version = table.get("version", VERSION)
    if version in (1, "1", 2, "2") and version is not True:
        return
    if isinstance(version, int | float) and version > VERSION:
        problem = f"version {version} is newer than this unpan reads ({VERSION}); upgrade unpan."
    else:
        problem = f"version {version!r} is unknown; this unpan reads versions 1 to {VERSION}."
    raise table.fault("version", problem)


def _read_source(entry: object) -> Source:
    if isinstance(entry, str | int | float):
        return Source(entry)
    if not isinstance(entry, Table):
        raise SettingsError(f'a source must be a pan or like {{"pan": "L60"}}, not {entry!r:.40}.')
    entry.check_keys(_SOURCE_KEYS + _EVIDENCE_KEYS)
    if "pan" not in entry:
        raise entry.fault("pan", 'this source has no position; add one such as "pan": "L60".')
    with entry.blaming("pan"):
        pan = Source(entry["pan"]).pan
    with entry.blaming("delay"):
        delay = Source(pan, _number(entry.get("delay") or 0)).delay
    with entry.blaming("name"):
        source = Source(pan, delay, entry.get("name"))
        check_stem_name(source.label)
    return source


def _number(value: Any) -> Any:
    with suppress(ValueError):  # in quotes, as a pan may be
        return float(value) if isinstance(value, str) else value
    return value


def _flag(table: Table, key: str) -> bool:
    if table.get(key) not in (None, True, False):
        raise table.fault(key, f"{key!r} must be true or false, without quotes.")
    return bool(table.get(key))
