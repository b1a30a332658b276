"""The recordings that training draws on, held in memory at the training rate."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile

from training.learned.band import RATE, Signal
from unpan._base.errors import FileError

TAKE_LENGTH = 81920  # samples: about five seconds. Shorter recordings are padded to it
_SUFFIXES = {".aif", ".aiff", ".flac", ".mp3", ".ogg", ".opus", ".wav"}


@dataclass(frozen=True)
class Library:
    """Recordings as (mid and side, samples)."""

    songs: list[list[Signal]]  # folders whose files are equally long: stems that play together
    crowds: list[list[Signal]]  # other folders: unrelated recordings
    singers: list[Signal]  # they join songs
    mixes: list[Signal]  # finished music


def read_library(
    folders: Sequence[Path], singing: Sequence[Path] = (), mixes: Sequence[Path] = ()
) -> Library:
    """Read every recording under these folders."""
    singers, finished = (
        [recording for group in _read_groups(kind) for recording in group]
        for kind in (singing, mixes)
    )
    library = Library([], [], singers, finished)
    for group in _read_groups(folders):
        aligned = len({stem.shape[1] for stem in group}) == 1
        (library.songs if aligned else library.crowds).append(group)
    return library


def _read_groups(folders: Sequence[Path]) -> list[list[Signal]]:
    """Recordings by the folder that holds them. Silent ones are left out: a stem may rest."""
    groups: dict[Path, list[Signal]] = {}
    for folder in folders:
        paths = sorted(path for path in folder.rglob("*") if path.suffix.lower() in _SUFFIXES)
        sounding = [(path, audio) for path in paths if (audio := _read(path)) is not None]
        if not sounding:
            kinds = ", ".join(sorted(_SUFFIXES))
            raise FileError(
                f"There is no audio under {folder}: give a folder of {kinds} files with sound."
            )
        for path, audio in sounding:
            groups.setdefault(path.parent, []).append(audio)
    return list(groups.values())


def _read(path: Path) -> Signal | None:
    """A recording at the training rate, turned so that its main axis is the first channel."""
    try:
        audio, rate = soundfile.read(path, dtype="float32", always_2d=True)
    except soundfile.SoundFileError as error:
        raise FileError(f"Cannot read {path} ({error}): convert it or move it away.") from error
    if audio.shape[1] > 2 or not np.isfinite(audio).all():
        raise FileError(f"{path} is damaged or more than stereo: move it away.")
    if not audio.any():
        return None
    audio = np.pad(audio / np.abs(audio).max(), ((0, 0), (0, 2 - audio.shape[1])))
    turned = (audio @ np.linalg.eigh(audio.T @ audio)[1][:, ::-1]).T
    if rate != RATE:
        seconds = -(-len(audio) // rate)  # whole seconds have small factors, so the FFTs are quick
        turned = np.fft.irfft(np.fft.rfft(turned, seconds * rate), seconds * RATE)
        turned = turned[:, : max(2, round(len(audio) * RATE / rate))]
    padding = max(0, TAKE_LENGTH - turned.shape[1])
    return np.pad(turned / turned[0].std(), ((0, 0), (0, padding))).astype(np.float32)
