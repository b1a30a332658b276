"""A folder of stems, with the manifest that marks it as finished."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from unpan._base.errors import FileError
from unpan._base.reports import Warn
from unpan._base.source import Source
from unpan._io.condition import condition_of
from unpan._io.formats import OutputFormat
from unpan._io.names import check_stem_name
from unpan._io.paths import file_errors
from unpan._io.reading import Recording
from unpan._io.staging import REPLACE, check_free, is_same_file, staged_files
from unpan._io.writing import Rendering, lowered_warning, write_together
from unpan._jobs import manifest
from unpan._jobs.manifest import Manifest
from unpan._jobs.origin import Origin
from unpan._separation.renderer import StemPlan

# Seconds by which an expected length is often too long, from a codec's padding.
_SLACK = 0.1


class Written(NamedTuple):
    sources: tuple[Source, ...]
    files: tuple[Path, ...]
    gain_db: float


@dataclass(frozen=True)
class StemFolder:
    path: Path
    kind: str  # the recipe's name: each has a manifest of its own, so that they can share a folder
    output: OutputFormat
    overwrite: bool
    origin: Origin | None = None

    def finished(self, recording: Recording, warn: Warn) -> Written | None:
        """The same work, if it stands here whole. Other work in the way is refused."""
        earlier = self._earlier_run()
        if earlier is None:
            return None
        files = self._paths(earlier.files)
        with file_errors("read", self.path):
            found = {path: condition_of(path) for path in files[:-1] if path.is_file()}
        longest = max((condition.seconds for condition in found.values()), default=0)
        are_all_short = longest > 0 and _lasts_longer(recording, longest)
        for path, (state, length) in found.items():
            if state == "broken":
                warn(f"{path} was emptied or cut short, so it is made again.")
            elif state == "foreign":
                warn(f"{path} is no longer audio, and is left alone: delete it to have it again.")
            elif length < longest or are_all_short:  # perhaps somebody's edit
                raise FileError(
                    f"{path} has been cut to {length:.2f} s since it was written: delete it to "
                    f"have it again, or {REPLACE}."
                )
        whole = sum(state != "broken" for state, _ in found.values()) == len(earlier.files)
        return Written(tuple(earlier.sources), files, earlier.gain_db) if whole else None

    def write(self, plan: StemPlan, rendering: Rendering, warn: Warn) -> Written:
        """Write a file for each of the plan's outputs, and the manifest.

        Where the same work was done before, only the files that have gone or broken are put back.
        """
        stems = [f"{check_stem_name(name)}.{self.output.name}" for name in plan.outputs]
        paths = self._paths(stems)
        with file_errors("write", self.path), self._staged(paths) as temporaries:
            gain_db = write_together(temporaries[:-1], rendering, self.output)
            manifest.write(
                temporaries[-1],
                plan.scene,
                settings=plan.settings,
                input=self.origin.details if self.origin else None,
                output=self._describe(stems, gain_db),
            )
        if gain_db:
            warn(lowered_warning(gain_db, self.output))
        return Written(plan.scene.sources, paths, gain_db)

    @contextmanager
    def _staged(self, paths: Sequence[Path]) -> Iterator[list[Path]]:
        there = [path for path in paths if path.is_file()] if self._earlier_run() else []
        broken = [path for path in there[:-1] if condition_of(path).state == "broken"]
        kept = [path for path in there if path not in broken]
        new = [path for path in paths if path not in there]
        check_free(new, overwrite=self.overwrite, source=self._input)
        names, obsolete = [path.name for path in paths], self._obsolete()
        with staged_files(self.path, names, overwrite=self.overwrite, obsolete=obsolete) as staged:
            yield staged
            for path in kept:
                staged[paths.index(path)].unlink()
            for path in broken:
                path.unlink(missing_ok=True)

    def _earlier_run(self) -> Manifest | None:
        path = self.path / self.manifest_name
        with file_errors("write", self.path):
            if self.overwrite or not (self.origin and path.is_file()):
                check_free([path], overwrite=self.overwrite, source=self._input)
                return None
        try:
            earlier = manifest.read(path)
        except FileError as fault:
            raise FileError(f"{fault} Or {REPLACE}.") from fault
        if earlier.fingerprint == self.origin.fingerprint:
            return earlier
        cause = (
            "from other settings or before the input changed"
            if earlier.input_name in (None, self.origin.details["name"])
            else f"for another file, {earlier.input_name}"
        )
        raise FileError(f"{path} exists already, {cause}: {REPLACE}.")

    def _paths(self, stems: Sequence[str]) -> tuple[Path, ...]:
        return tuple(self.path / name for name in (*stems, self.manifest_name))

    @property
    def manifest_name(self) -> str:
        return f"{self.kind}.json"

    @property
    def _input(self) -> Path | None:
        return self.origin.path if self.origin else None

    def _obsolete(self) -> list[Path]:
        """The stems of the work that is being replaced, lest they pass for part of the new."""
        earlier = manifest.try_read(self.path / self.manifest_name)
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


def _lasts_longer(recording: Recording, seconds: float) -> bool:
    """Its expected length may be a guess, so that only raises the doubt."""
    length = round((seconds + _SLACK) * recording.rate)
    return recording.expected_length > length and sum(map(len, recording.blocks())) > length
