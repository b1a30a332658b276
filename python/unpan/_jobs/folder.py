"""A track's output files, with the manifest that marks them as finished."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

from unpan._base.errors import FileError, SettingsError
from unpan._base.names import folded
from unpan._base.reports import Warn
from unpan._base.source import Source
from unpan._io.condition import condition_of
from unpan._io.formats import OutputFormat
from unpan._io.names import check_stem_name, is_plain
from unpan._io.paths import file_errors
from unpan._io.staging import REPLACE, check_free, is_among, remove_abandoned, staged_files
from unpan._io.writing import Rendering, tell_changes, write_together
from unpan._jobs import manifest
from unpan._jobs.manifest import Manifest
from unpan._jobs.naming import STEM
from unpan._jobs.origin import Origin
from unpan._jobs.vouching import Finding, checksum, examine
from unpan._separation.renderer import StemPlan

# Seconds by which earlier releases kept a codec's padding, and by which a change of rate rounds.
_SLACK, _ROUNDING = 0.25, 1 / 8000
_REMARKS = {
    "broken": "was emptied or cut short, so it is made again",
    "foreign": "is no longer audio, and is left alone: delete it to have it again",
    "edited": "has changed since it was written, and is left alone: move it away to have it again",
}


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
    pattern: str = STEM  # of the files' names, less their extension
    records: str = ""  # the manifest's folder within `path`
    inputs: tuple[Path, ...] = ()
    choices: dict[str, Any] = field(default_factory=dict)  # for the manifest to record
    album_gain_db: float = 0

    def finished(self, true_seconds: Callable[[float], float], warn: Warn) -> Written | None:
        """The same work, if it stands here whole. Other work in the way is refused.

        `true_seconds` gives the length that the files should have, and is told a likely one.
        """
        earlier = self._earlier_run()
        if earlier is None:
            return None
        findings = self._examine(earlier)
        for name, (state, rival) in findings.items():
            if state == "taken":
                raise FileError(
                    f"{self.path / name} is no longer the file that {earlier.path.name} lists, "
                    f"but was written with {rival}: {REPLACE}."
                )
        is_other_rate = self.origin and earlier.input_rate != self.origin.details["rate"]
        if not self._check_lengths(findings, true_seconds) or is_other_rate:
            warn(
                f"The files in {self.path} differ from the input in length or rate, as if from an "
                "earlier release that misread it: --overwrite makes them again."
            )
        states = [finding.state for finding in findings.values()]
        for name, state in zip(findings, states, strict=True):
            if state in _REMARKS:
                warn(f"{self.path / name} {_REMARKS[state]}.")
        if "missing" in states or "broken" in states or earlier.gain_db > self.album_gain_db:
            return None
        remove_abandoned(self.path, self._manifest_name)
        return Written(tuple(earlier.sources), self._paths(earlier.files), earlier.gain_db)

    def write(self, plan: StemPlan, rendering: Rendering, warn: Warn) -> Written:
        """Write a file for each of the rendering's signals, and the manifest.

        Where the same work was done before, only the files that have gone or broken are put back,
        unless the gain has changed.
        """
        names, earlier = self._names(rendering.stems or plan.names), self._earlier_run()
        if earlier and earlier.files != names:
            raise FileError(f"{earlier.path} exists already, and lists other files: {REPLACE}.")
        states = (
            {name: one.state for name, one in self._examine(earlier).items()} if earlier else {}
        )
        paths = self._paths(names)
        with file_errors("write", self.path):
            check_free(paths, overwrite=self.overwrite or bool(earlier), inputs=self.inputs)
            with staged_files(
                self.path,
                [*names, self._manifest_name],
                overwrite=self.overwrite or bool(earlier),
                obsolete=self._obsolete() if self.overwrite else (),
            ) as staged:
                most = min(self.album_gain_db, earlier.gain_db if earlier else 0)
                gain_db = write_together(staged[:-1], rendering, self.output, most)
                is_new_gain = earlier and gain_db != earlier.gain_db
                remade = ("missing", "broken", *(["intact"] if is_new_gain else []))
                checksums = earlier.checksums if earlier else {}
                for name, temporary in zip(names, staged, strict=False):
                    if states.get(name, "missing") in remade:
                        checksums[name] = checksum(temporary)
                    else:
                        temporary.unlink()
                output = self._describe(names, rendering.rate, gain_db, checksums)
                if earlier:
                    manifest.renew(staged[-1], earlier, output)
                else:
                    details = self.origin.details if self.origin else None
                    manifest.write(staged[-1], plan, details, output)
        is_of_album = gain_db == self.album_gain_db
        tell_changes(rendering.rate, 0 if is_of_album else gain_db, self.output, warn)
        if gain_db and is_of_album:
            warn(f"The album would clip, so all of it was lowered by one gain of {gain_db:.2f} dB.")
        return Written(plan.scene.sources, paths, gain_db)

    def _names(self, stems: Sequence[str]) -> list[str]:
        stems = ["stems"] if self.output.row.use == "stem file" else stems
        names = [
            f"{self.pattern.replace(STEM, check_stem_name(one))}.{self.output.name}"
            for one in stems
        ]
        if not all(is_plain(part) for name in names for part in name.split("/")):
            raise SettingsError(f"The stems {', '.join(stems)} cannot name folders: rename them.")
        if len(set(map(folded, names))) < len(names):
            raise SettingsError(
                f"The stems {', '.join(stems)} would get one file: add {{stem}} to the name."
            )
        return names

    def _earlier_run(self) -> Manifest | None:
        path = self.path / self._manifest_name
        with file_errors("write", self.path):
            if self.overwrite or not (self.origin and path.is_file()):
                check_free([path], overwrite=self.overwrite, inputs=self.inputs)
                return None
        try:
            earlier = manifest.read(path)
        except FileError as fault:
            raise FileError(f"{fault} Or {REPLACE}.") from fault
        if earlier.fingerprint == self.origin.fingerprint:
            return earlier
        files = [self.path / name for name in earlier.files]
        if self.records:  # its manifest is hidden, so whoever deletes its files means all of it
            if not (files := list(filter(Path.exists, files))):
                with file_errors("write", self.path):
                    path.unlink()
                return None
            path = files[0]
        cause = (
            "from other settings or before the input changed"
            if earlier.input_name in (None, self.origin.details["name"])
            else f"for another file, {earlier.input_name}"
        )
        raise FileError(f"{path} exists already, {cause}: {REPLACE}.")

    def _examine(self, own: Manifest) -> dict[str, Finding]:
        # A track's work under each template has a folder of its own, beside the others.
        homes = sorted(own.path.parent.parent.glob("*")) if self.records else [self.path]
        rivals = [one for home in homes for one in manifest.all_in(home) if one.path != own.path]
        with file_errors("read", self.path):
            return {name: examine(self.path, name, own, rivals) for name in own.files}

    def _check_lengths(
        self, findings: dict[str, Finding], true_seconds: Callable[[float], float]
    ) -> bool:
        """A stem of another length is somebody's edit, which neither counts nor is replaced.

        False if all are a little out alike.
        """
        doubted = [name for name, one in findings.items() if one.state in ("edited", "unchecked")]
        if not doubted:
            return True
        whole = [*(name for name, one in findings.items() if one.state == "intact"), *doubted]
        with file_errors("read", self.path):
            lengths = {name: condition_of(self.path / name).seconds for name in whole}
        expected = true = lengths[whole[0]]
        if whole == doubted:  # no stem is known to be right
            true = true_seconds(expected)
            nearest = min(lengths.values(), key=lambda seconds: abs(seconds - true))
            expected = nearest if abs(nearest - true) <= _SLACK else true
        for name in doubted:
            if abs(lengths[name] - expected) > _ROUNDING:
                change = "cut" if lengths[name] < expected else "lengthened"
                raise FileError(
                    f"{self.path / name} has been {change} "
                    f"to {lengths[name]:.2f} s since it was written: move it elsewhere to keep "
                    "that edit, which --overwrite would replace, and run again."
                )
        return abs(expected - true) <= _ROUNDING

    def _obsolete(self) -> list[Path]:
        """The files of the work that is being replaced, lest they pass for part of the new."""
        earlier = manifest.try_read(self.path / self._manifest_name)
        own = [
            self.path / name
            for name, (state, rival) in (self._examine(earlier) if earlier else {}).items()
            if state in ("intact", "unchecked", "broken") and not rival
        ]
        return [path for path in own if not is_among(path, self.inputs)]

    def _paths(self, names: Sequence[str]) -> tuple[Path, ...]:
        return tuple(self.path / name for name in (*names, self._manifest_name))

    @property
    def _manifest_name(self) -> str:
        return str(PurePosixPath(self.records, f"{self.kind}.json"))

    def _describe(
        self, names: list[str], rate: int, gain_db: float, checksums: dict[str, str]
    ) -> dict[str, Any]:
        new_rate = self.output.rate_for(rate)
        later = {"bitrate": self.output.bitrate_at(new_rate), "rate": new_rate != rate and new_rate}
        work = {"work": self.origin.fingerprint} if self.origin else {}
        return {
            "format": self.output.name,
            "bits": self.output.integer_bits or self.output.bits,
            **{key: value for key, value in later.items() if value},
            **self.choices,
            "gain_db": gain_db,
            "files": names,
            "fingerprint": {**work, "files": checksums},
        }
