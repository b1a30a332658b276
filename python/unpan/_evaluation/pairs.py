"""True stems beside their estimates, from arrays or from folders."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from unpan._base import limits
from unpan._base.arrays import Floats
from unpan._base.audio import as_array, as_float32, in_range
from unpan._base.errors import AudioError, FileError, SettingsError
from unpan._base.names import RESIDUAL, folded
from unpan._io.paths import file_errors
from unpan._io.reading import read_any
from unpan._io.sniffing import is_audio

# Files that data sets and separators keep beside their stems.
_NOT_STEMS = ("mix", "mixture", RESIDUAL)


@dataclass(frozen=True)
class Pairs:
    """Both arrays are (stems, samples, channels)."""

    names: tuple[str, ...]
    references: Floats
    estimates: Floats
    rate: int
    # Stems with no estimate. They get no scores, but still count as interference in the others.
    unpartnered: list[int] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def from_arrays(
    references: ArrayLike,
    estimates: ArrayLike,
    rate: int,
    names: Iterable[str] | None,
    channels_first: bool,
) -> Pairs:
    true = _as_stems(references, "references", channels_first)
    estimated = _as_stems(estimates, "estimates", channels_first)
    remedies = {
        "stems": "give one estimate for each reference, in the same order",
        "samples": "cut both to the same part of the recording",
        "channels": "compare stereo with stereo (result.stems) or mono with mono (result.mono)",
    }
    for (axis, remedy), one, other in zip(
        remedies.items(), true.shape, estimated.shape, strict=True
    ):
        if one != other:
            raise AudioError(
                f"The references and the estimates differ in {axis}, {one} against {other}: "
                f"{remedy}."
            )
    return Pairs(_as_names(names, len(true)), true, estimated, rate)


def from_folders(references: Path, estimates: Path, rate: int | None) -> Pairs:
    true, estimated = _files_by_name(references), _files_by_name(estimates)
    if not true.keys() & estimated.keys():
        raise FileError(
            f"No name is both in {references} ({_listed(true)}) and in {estimates} "
            f"({_listed(estimated)}): name each estimate as its reference, as "
            "unpan separate --names does."
        )
    notes = [
        f"{path} has no partner in {other}, so it is not scored."
        for files, partners, other in ((true, estimated, estimates), (estimated, true, references))
        for name, path in files.items()
        if name not in partners
    ]
    true = {
        name: path for name, path in true.items() if name in estimated or name not in _NOT_STEMS
    }
    partners = [estimated.get(name, path) for name, path in true.items()]
    audio, rate = _read_alike([*true.values(), *partners], rate)
    return Pairs(
        names=tuple(path.stem for path in true.values()),
        references=audio[: len(true)],
        estimates=audio[len(true) :],
        rate=rate,
        unpartnered=[row for row, name in enumerate(true) if name not in estimated],
        notes=notes,
    )


def _as_stems(values: ArrayLike, what: str, channels_first: bool) -> Floats:
    given = as_array(values, f"The {what}")
    stems = given.swapaxes(1, 2) if given.ndim == 3 and channels_first else given
    # Two dimensions that end in 2 are one stereo stem, not many stems of two samples.
    stems = stems[..., None] if stems.ndim == 2 and stems.shape[1] > 2 else stems
    if stems.ndim != 3 or stems.shape[2] > 2 or stems.size == 0:
        stereo = "(stems, 2, samples)" if channels_first else "(stems, samples, 2)"
        swapped = stems.ndim == 3 and stems.shape[1] == 2
        remedy = f"pass channels_first={not channels_first}" if swapped else "pass a list of stems"
        raise AudioError(
            f"The {what} must have the shape {stereo}, or (stems, samples) if mono, "
            f"not {given.shape}: {remedy}."
        )
    if len(stems) > max(stems.shape[1], limits.MAX_SOURCES):
        raise AudioError(
            f"The {what}, of shape {given.shape}, have more stems than samples: transpose them, "
            "so that the stems come first."
        )
    samples = as_float32(stems)
    if not in_range(samples):
        stem, sample, _ = np.unravel_index(np.abs(samples).argmax(), samples.shape)
        raise AudioError(
            f"The {what} hold NaN, infinity or a huge value in stem {stem}, at sample {sample}: "
            "repair it."
        )
    return samples


def _as_names(names: Iterable[str] | None, count: int) -> tuple[str, ...]:
    if names is None:
        return tuple(map(str, range(count)))
    listed = tuple(names) if isinstance(names, Iterable) and not isinstance(names, str) else ()
    if len(listed) != count or len({name for name in listed if isinstance(name, str)}) != count:
        raise SettingsError(f"names must be a list of {count} different names, not {names!r}.")
    return listed


def _files_by_name(folder: Path) -> dict[str, Path]:
    with file_errors("read", folder):
        if folder.is_file():
            raise FileError(f"{folder} is a file: name a folder that holds one file for each stem.")
        paths = [path for path in sorted(folder.iterdir()) if not path.is_dir() and is_audio(path)]
    if not paths:
        raise FileError(f"{folder} holds no audio files: name the folder of one track's stems.")
    files: dict[str, Path] = {}
    for path in paths:
        if (first := files.setdefault(folded(path.stem), path)) != path:
            raise FileError(f"{first} and {path.name} name the same stem: move one away.")
    return files


def _listed(files: dict[str, Path]) -> str:
    names = [path.stem for path in files.values()]
    return ", ".join(names if len(names) <= 8 else [*names[:8], "..."])


def _read_alike(paths: list[Path], rate: int | None) -> tuple[Floats, int]:
    """(files, samples, channels) and the rate, which all the files must share."""
    first, first_rate = read_any(paths[0])
    if rate not in (None, first_rate):
        raise SettingsError(f"{paths[0]} is at {first_rate} Hz, not {rate}: leave the rate out.")
    if first.shape[1] > 2:
        raise AudioError(f"{paths[0]} has {first.shape[1]} channels: use mono or stereo stems.")
    stack = np.empty((len(paths), *first.shape), np.float32)
    stack[0] = first
    for row, path in enumerate(paths[1:], 1):
        audio, its_rate = read_any(path)
        for what, its, wanted, remedy in (
            ("sample rate", f"{its_rate} Hz", f"{first_rate} Hz", "resample one"),
            ("length", f"{len(audio)} samples", f"{len(first)} samples", "cut both alike"),
            ("number of channels", audio.shape[1], first.shape[1], "make both mono or stereo"),
        ):
            if its != wanted:
                raise AudioError(
                    f"{path} and {paths[0]} differ in {what}, {its} against {wanted}: {remedy}."
                )
        stack[row] = audio
    return stack, first_rate
