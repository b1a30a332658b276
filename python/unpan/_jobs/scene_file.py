"""A scene as JSON: the part of a manifest that `locate` can write alone."""

from base64 import b64decode, b64encode
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from unpan._analysis.located import LocatedSource
from unpan._analysis.scene import Scene
from unpan._base import limits
from unpan._base.alignment import Alignment, check_offset
from unpan._base.checks import check_float
from unpan._base.errors import SettingsError
from unpan._base.path import PanPath, as_pan_path
from unpan._base.source import Response, Source, as_sources, native_sources, with_details
from unpan._io import jsonfile
from unpan._io.jsonfile import Table
from unpan._io.names import check_stem_name
from unpan._io.staging import staged_file

# Version 2 adds `Scene.findings`, and version 3 paths, responses and more of a manifest's output.
# A file is written in the oldest version that can hold it.
VERSION = 3
KEYS = ("version", "sources", "offset", "inverted", "whole", "diffuse")

_SOURCE_KEYS = ("pan", "delay", "name")
_EVIDENCE_KEYS = ("share", "confidence")


def describe(scene: Scene, *, evidence: bool) -> dict[str, Any]:
    """With `evidence`, a source that was located keeps its share and confidence."""
    sources = [_describe_source(source, evidence) for source in scene.sources]
    detailed = any(source.path or source._response for source in scene.sources)
    version = 3 if detailed else 2 if scene.findings() else 1
    return {"version": version, "sources": sources, **scene.findings()}


def save(scene: Scene, path: Path, *, overwrite: bool) -> None:
    for source in scene.sources:
        check_stem_name(source.label)  # or it would not load
    with staged_file(path, overwrite=overwrite) as temporary:
        jsonfile.dump(describe(scene, evidence=True), temporary)


def check_version(table: Table) -> None:
    version = table.get("version", VERSION)
    if str(version) in map(str, range(1, VERSION + 1)):
        return
    if isinstance(version, int | float) and version > VERSION:
        problem = f"version {version} is newer than this unpan reads ({VERSION}); upgrade unpan."
    else:
        problem = f"version {version!r} is unknown; this unpan reads versions 1 to {VERSION}."
    raise table.fault("version", problem)


def read(table: Table) -> Scene:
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
    return Scene(tuple(sources), alignment, whole, diffuse)


def _describe_source(source: Source, evidence: bool) -> dict[str, Any]:
    described = {key: getattr(source, key) for key in _SOURCE_KEYS}
    if evidence and isinstance(source, LocatedSource):
        if source.name is None:
            del described["name"]
        described |= {key: getattr(source, key) for key in _EVIDENCE_KEYS}
    if source.path:
        del described["pan"]  # the path says it
        described["path"] = source.path
    if response := source._response:
        points = b64encode(np.array(response.points, "<i2").tobytes()).decode()
        described["response"] = {"bin_hz": response.bin_hz, "points": points}
    return described


def _read_source(entry: object) -> Source:
    if isinstance(entry, str | int | float):
        return Source(entry)
    if not isinstance(entry, Table):
        raise SettingsError(f'a source must be a pan or like {{"pan": "L60"}}, not {entry!r:.40}.')
    entry.check_keys((*_SOURCE_KEYS, "path", "response", *_EVIDENCE_KEYS))
    path = _read_path(entry)
    if "pan" not in entry and not path:
        raise entry.fault("pan", 'this source has no position; add one such as "pan": "L60".')
    with entry.blaming("pan"):
        pan = path[0][1] if path else Source(entry["pan"]).pan
    with entry.blaming("delay"):
        delay = Source(pan, _number(entry.get("delay") or 0)).delay
    with entry.blaming("name"):
        source = Source(pan, delay, entry.get("name"))
        check_stem_name(source.label)
    # The evidence bears on no stem, so a file opens whatever it holds there.
    with suppress(SettingsError, KeyError):
        evidence = {key: _number(entry[key]) for key in _EVIDENCE_KEYS}
        source = LocatedSource(pan, delay, source.name, **evidence)
    return with_details(source, path, _read_response(entry))


def _read_path(entry: Table) -> PanPath:
    if (points := entry.get("path")) in (None, []):
        return ()
    if isinstance(points, list):
        points = [
            [_number(one[0]), *one[1:]] if isinstance(one, list) and one else one for one in points
        ]
    with entry.blaming("path"):
        path = as_pan_path(points)
    with entry.blaming("pan"):
        if "pan" in entry and Source(entry["pan"]).pan != path[0][1]:
            raise SettingsError('a source with a path starts where that does; remove its "pan".')
    return path


def _read_response(entry: Table) -> Response | None:
    if (stored := entry.get("response")) is None:
        return None
    try:
        points = np.frombuffer(b64decode(stored["points"], validate=True), "<i2")
        response = Response(float(_number(stored["bin_hz"])), tuple(points.tolist()))
        native_sources([with_details(Source(0), (), response)])  # the core checks it
    except (KeyError, TypeError, ValueError):
        response = None
    if not response or not response.points:
        raise entry.fault("response", "this response is damaged; find it again with --room.")
    return response


def _number(value: Any) -> Any:
    with suppress(ValueError):  # in quotes, as a pan may be
        return float(value) if isinstance(value, str) else value
    return value


def _flag(table: Table, key: str) -> bool:
    if table.get(key) not in (None, True, False):
        raise table.fault(key, f"{key!r} must be true or false, without quotes.")
    return bool(table.get(key))
