"""The demo's folder, in which it replaces only what it wrote itself."""

import zlib
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from unpan._base.arrays import Floats
from unpan._io.formats import OutputFormat
from unpan._io.paths import file_errors
from unpan._io.staging import check_free, staged_file
from unpan._io.writing import Rendering, write_together

# The checksum of each file that a demo wrote there, one a line.
_LEDGER = ".unpan-demo"


class DemoFolder:
    def __init__(self, path: Path, names: Iterable[str], *, overwrite: bool) -> None:
        """Refuse at once if any of `names` is taken by someone else's file."""
        self._path = path
        self._checksums: list[bytes] = []
        with suppress(OSError):
            self._checksums = (path / _LEDGER).read_bytes().split()
        with file_errors("write", path):
            foreign = [path / name for name in names if not self._is_ours(path / name)]
            check_free(foreign, overwrite=overwrite)

    def write(self, name: str, audio: Floats, rate: int) -> None:
        """Write (samples, 2) as a 16-bit WAV, which plays anywhere."""
        with staged_file(self._path / name, overwrite=True) as temporary:
            write_together([temporary], Rendering.of_arrays([audio], rate), OutputFormat("wav", 16))
            # Entered before the file gets its name, so that no interruption can orphan it.
            if (checksum := _checksum(temporary)) not in self._checksums:
                self._path.mkdir(exist_ok=True)
                with (self._path / _LEDGER).open("ab") as ledger:
                    ledger.write(checksum + b"\n")

    def _is_ours(self, file: Path) -> bool:
        return file.is_file() and not file.is_symlink() and _checksum(file) in self._checksums


def _checksum(file: Path) -> bytes:
    return b"%08x" % zlib.crc32(file.read_bytes())
