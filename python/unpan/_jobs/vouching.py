"""Whether the files that a manifest lists are still those that it wrote."""

import zlib
from collections.abc import Sequence
from pathlib import Path
from typing import Literal, NamedTuple

from unpan._io.condition import condition_of
from unpan._jobs.manifest import Manifest

# Reading every stem again would take as long as writing it, so a checksum covers so many pieces.
_PIECES, _PIECE = 256, 4096

State = Literal[
    "missing",
    "intact",
    "unchecked",  # it is whole, and its manifest is from before there were checksums
    "edited",
    "broken",  # emptied or cut short
    "foreign",  # not audio
    "taken",  # by the work of another manifest
]


class Finding(NamedTuple):
    state: State
    rival: Path | None = None  # another manifest that vouches for the file


def checksum(path: Path) -> str:
    """The size, and a CRC of pieces that are spread evenly from the first byte to the last."""
    size, crc = path.stat().st_size, 0
    steps = min(_PIECES, size // _PIECE + 1)
    with path.open("rb", buffering=0) as file:
        for number in range(steps + 1):
            file.seek(max(0, size - _PIECE) * number // steps)
            crc = zlib.crc32(file.read(_PIECE), crc)
    return f"{size}-{crc:08x}"


def examine(folder: Path, name: str, own: Manifest, rivals: Sequence[Manifest]) -> Finding:
    path = folder / name
    if not path.is_file():
        return Finding("missing")
    now, then = checksum(path), own.checksums.get(name)
    rival = next((one.path for one in rivals if _has_replaced(one, own, name, now)), None)
    if now == then:
        return Finding("intact", rival)
    if rival:
        return Finding("taken", rival)
    size = then.partition("-")[0] if then else ""
    state = condition_of(path, int(size) if size.isdecimal() else None).state
    return Finding(state if state != "whole" else "edited" if then else "unchecked")


def _has_replaced(rival: Manifest, own: Manifest, name: str, now: str) -> bool:
    if name in rival.checksums:
        return rival.checksums[name] == now
    return name in rival.files and rival.path.stat().st_mtime_ns > own.path.stat().st_mtime_ns
