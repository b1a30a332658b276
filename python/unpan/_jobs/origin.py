"""What stems were made from, so that the same work is known when it is asked for again."""

import hashlib
import json
import zlib
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from unpan._base.reports import Progress
from unpan._io.paths import file_errors
from unpan._io.reading import Recording

_PIECE = 1 << 20


@dataclass(frozen=True)
class Origin:
    path: Path
    details: dict[str, Any]
    # Stands for the file's bytes and for everything that was asked of it.
    fingerprint: str


def origin_of(recording: Recording, request: dict[str, Any], progress: Progress) -> Origin:
    """By content, as a date changes with every copy and a name and size say too little."""
    path, excerpt = recording.path, asdict(recording.excerpt)
    if excerpt["track"] is None:  # so that work from before there was a choice is still known
        del excerpt["track"]
    checksum = 0  # a CRC is enough against accidents, and keeps up with the disk
    with file_errors("read", path), path.open("rb") as file:
        size = path.stat().st_size
        while piece := file.read(_PIECE):
            checksum = zlib.crc32(piece, checksum)
            progress("Checking", min(1.0, file.tell() / size))
    work = json.dumps([size, checksum, excerpt, request], sort_keys=True)
    details = {"name": path.name, "rate": recording.rate, **excerpt}
    return Origin(path, details, hashlib.sha256(work.encode()).hexdigest())
