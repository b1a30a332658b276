"""True stems beside their estimates, from two folders whose files are matched by name."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np

from unpan._base.arrays import Floats
from unpan._base.errors import AudioError, FileError, SettingsError
from unpan._base.names import RESIDUAL, folded
from unpan._evaluation.pairs import Pairs
from unpan._io import jsonfile
from unpan._io.formats import extension_of
from unpan._io.paths import entries_of, file_errors
from unpan._io.reading import read_any
from unpan._io.sniffing import is_audio

MIXTURES = ("mix", "mixture")
# Files that data sets and separators keep beside their stems.
_NOT_STEMS = (*MIXTURES, RESIDUAL)
# Our word and museval's for the sum of several stems.
_SUMS = ("backing", "accompaniment")
_MUSDB_TRACKS = {"drums": 2, "bass": 3, "other": 4, "vocals": 5}


class _Stem(NamedTuple):
    name: str
    path: Path
    track: int | None = None


def is_stem_file(path: Path) -> bool:
    return extension_of(path) == "stem.mp4" and is_audio(path)


def from_folders(
    references: Path, estimates: Path, rate: int | None, *, is_quiet: bool = False
) -> Iterator[Pairs]:
    """One set; and a second for a backing that overlaps other estimates, as museval scores it.

    `is_quiet` leaves a mixture unremarked, since every track of a data set has one.
    """
    true, estimated = _stems_by_name(references), _stems_by_name(estimates)
    parts = [name for name in true if name not in (*_NOT_STEMS, *_SUMS)]
    summed = next((name for name in _SUMS if name in estimated), None)
    held = _held_by(summed, parts, estimated, estimates) if summed else []
    if len(held) > 1 or (held and summed not in true):  # so a stored sum adds nothing
        true = {name: stem for name, stem in true.items() if name not in _SUMS}
    else:
        summed, held = None, []
    if not true.keys() & estimated.keys() and not summed:
        raise FileError(
            f"No name is both in {references} ({_listed(true)}) and in {estimates} "
            f"({_listed(estimated)}): name each estimate as its reference, as "
            "unpan separate --names does."
        )
    notes = [
        f"{stem.path}{f', track {stem.track},' if stem.track else ''} has no partner in {other}, "
        "so it is not scored."
        for stems, partners, other in ((true, estimated, estimates), (estimated, true, references))
        for name, stem in stems.items()
        if name not in (*partners, *held, summed) and not (is_quiet and name in MIXTURES)
    ]
    rows = {
        name: [one] for name, one in true.items() if name in estimated or name not in _NOT_STEMS
    }
    if not summed or any(name in estimated for name in held):
        yield _pairs(rows, estimated, rate, notes)
        notes = []
    if summed:
        rows = {name: stems for name, stems in rows.items() if name not in held}
        yield _pairs(rows | {summed: [true[name] for name in held]}, estimated, rate, notes)


def _held_by(summed: str, parts: list[str], estimated: dict[str, _Stem], folder: Path) -> list[str]:
    """As `split` recorded it, since it may have written only the backing; or else by the names."""
    with suppress(FileError, KeyError, TypeError):
        kinds = jsonfile.load(folder / "split.json")["settings"]["kinds"]
        if summed in kinds:
            return [name for name in parts if name not in kinds]
    rest = [name for name in parts if name not in estimated]
    if summed == "backing" and 0 < len(rest) < len(parts):
        return rest
    return [name for name in parts if name != "vocals"] if "vocals" in parts else rest


def _pairs(
    rows: dict[str, list[_Stem]], estimated: dict[str, _Stem], rate: int | None, notes: list[str]
) -> Pairs:
    """Each row's reference is the sum of its stems."""
    partners = [[estimated[name]] if name in estimated else rows[name] for name in rows]
    audio, rate = _read_alike([*rows.values(), *partners], rate)
    return Pairs(
        names=tuple(name if name in _SUMS else stems[0].name for name, stems in rows.items()),
        references=audio[: len(rows)],
        estimates=audio[len(rows) :],
        rate=rate,
        unpartnered=[row for row, name in enumerate(rows) if name not in estimated],
        notes=notes,
    )


def _stems_by_name(folder: Path) -> dict[str, _Stem]:
    with file_errors("read", folder):
        if folder.is_file() and is_stem_file(folder):
            return {name: _Stem(name, folder, track) for name, track in _MUSDB_TRACKS.items()}
        if folder.is_file():
            raise FileError(f"{folder} is a file: name a folder that holds one file for each stem.")
        paths = [path for path in entries_of(folder) if not path.is_dir() and is_audio(path)]
    if not paths:
        raise FileError(f"{folder} holds no audio files: name the folder of one track's stems.")
    stems: dict[str, _Stem] = {}
    for path in paths:
        if (first := stems.setdefault(folded(path.stem), _Stem(path.stem, path))).path != path:
            raise FileError(f"{first.path} and {path.name} name the same stem: move one away.")
    return stems


def _listed(stems: dict[str, _Stem]) -> str:
    return listed(stem.name for stem in stems.values())


def listed(names: Iterable[str]) -> str:
    names = list(names)
    return ", ".join(names if len(names) <= 8 else [*names[:8], "..."])


def _read_alike(rows: list[list[_Stem]], rate: int | None) -> tuple[Floats, int]:
    """(rows, samples, channels) and the rate, which all the files must share."""
    model = rows[0][0]
    first, first_rate = read_any(model.path, model.track)
    if rate not in (None, first_rate):
        raise SettingsError(f"{model.path} is at {first_rate} Hz, not {rate}: leave the rate out.")
    if first.shape[1] > 2:
        raise AudioError(f"{model.path} has {first.shape[1]} channels: use mono or stereo stems.")
    stack = np.zeros((len(rows), *first.shape), np.float32)
    for row, stem in ((row, stem) for row, stems in enumerate(rows) for stem in stems):
        audio, its_rate = (first, first_rate) if stem == model else read_any(stem.path, stem.track)
        for what, its, wanted, remedy in (
            ("sample rate", f"{its_rate} Hz", f"{first_rate} Hz", "resample one"),
            ("length", f"{len(audio)} samples", f"{len(first)} samples", "cut both alike"),
            ("number of channels", audio.shape[1], first.shape[1], "make both mono or stereo"),
        ):
            if its != wanted:
                raise AudioError(
                    f"{stem.path} and {model.path} differ in {what}, {its} against {wanted}: "
                    f"{remedy}."
                )
        stack[row] += audio
    return stack, first_rate
