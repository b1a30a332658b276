"""A folder of stems, with the manifest that marks it as finished."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from unpan._base.source import Source
from unpan._files import manifest
from unpan._files.formats import Bits, OutputFormat
from unpan._files.manifest import Manifest
from unpan._files.names import stem_names
from unpan._files.origin import Origin
from unpan._files.reports import PathLike, Warn, as_path, file_errors, warn_caller
from unpan._files.staging import check_free, is_same_file, staged_files
from unpan._files.writing import Rendering, lowered_warning, write_together

if TYPE_CHECKING:
    from unpan._separation.result import Separation


@dataclass(frozen=True)
class StemFolder:
    path: Path
    output: OutputFormat
    overwrite: bool
    origin: Origin | None = None
    manifest_name: str = manifest.SOURCES

    def earlier_run(self) -> Manifest | None:
        """The manifest of the same work, if it may stand. Other work in the way is refused."""
        path = self.path / self.manifest_name
        earlier = None if self.overwrite else manifest.read_if_sound(path)
        if earlier and self.origin and earlier.fingerprint == self.origin.fingerprint:
            return earlier
        with file_errors("write", self.path):
            check_free([path], overwrite=self.overwrite, source=self._input)
        return None

    def write(
        self,
        names: Sequence[str],
        rendering: Rendering,
        sources: Sequence[Source],
        settings: dict[str, Any],
        warn: Warn,
    ) -> tuple[list[Path], float]:
        """Write a file for each name, and the manifest. Return their paths and the common gain.

        Where the same work was done before, only the files that have gone since are put back.
        """
        stems = [f"{name}.{self.output.name}" for name in names]
        paths = [self.path / name for name in (*stems, self.manifest_name)]
        with file_errors("write", self.path):
            kept = [path for path in paths if path.is_file()] if self.earlier_run() else []
            new = (path for path in paths if path not in kept)
            check_free(new, overwrite=self.overwrite, source=self._input)
            with staged_files(
                self.path,
                [path.name for path in paths],
                overwrite=self.overwrite,
                obsolete=self._obsolete(),
            ) as temporaries:
                gain_db = write_together(temporaries[:-1], rendering, self.output)
                manifest.write(
                    temporaries[-1],
                    sources,
                    settings=settings,
                    input=self.origin.details if self.origin else None,
                    output=self._describe(stems, gain_db),
                )
                for path in kept:
                    temporaries[paths.index(path)].unlink()
        if gain_db:
            warn(lowered_warning(gain_db, self.output))
        return paths, gain_db

    @property
    def _input(self) -> Path | None:
        return self.origin.path if self.origin else None

    def _obsolete(self) -> list[Path]:
        """The stems of the work that is being replaced, lest they pass for part of the new."""
        earlier = manifest.read_if_sound(self.path / self.manifest_name)
        paths = [self.path / name for name in earlier.files] if earlier else []
        return [path for path in paths if path.is_file() and not is_same_file(path, self._input)]

    def _describe(self, stems: list[str], gain_db: float) -> dict[str, Any]:
        return {
            "format": self.output.name,
            "bits": self.output.integer_bits or self.output.bits,
            "gain_db": gain_db,
            "files": stems,
            **({"fingerprint": self.origin.fingerprint} if self.origin else {}),
        }


def save_separation(
    result: Separation, folder: PathLike, *, format: str, bits: Bits | None, overwrite: bool
) -> list[Path]:
    """Write the stems, the residual if they need one, and sources.json straight into `folder`."""
    residual = not result.sums_to_mix
    signals = [*result.stems, result.residual] if residual else list(result.stems)
    return StemFolder(as_path(folder), OutputFormat(format, bits), overwrite).write(
        stem_names((source.label for source in result.sources), residual=residual),
        Rendering.of_arrays(signals, result.rate),
        result.sources,
        result.settings.to_json(),
        warn_caller,
    )[0]
