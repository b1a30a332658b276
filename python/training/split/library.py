"""The recordings to train on, sorted by what they hold, and read an excerpt at a time."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from zlib import crc32

import numpy as np
import soundfile

from training.split.effects import LENGTH, RATE, Rng, Signal, resample
from unpan._base.errors import FileError

BACKING = "backing"  # any instruments together: all that is known is that nobody sings

_SUFFIXES = {".aif", ".aiff", ".flac", ".mp3", ".ogg", ".opus", ".wav"}
_WORDS = {
    "vocals": {"vocals", "vocal", "vox", "bgvox", "voice"},
    "drums": {"drums", "beat", "break", "breakbeat", "hats", "kick", "snare", "percussion"},
    "bass": {"bass"},
    "other": {"other", "guitar", "piano", "keys", "organ", "strings", "synth", "pad", "melody"},
    BACKING: {"backing", "accompaniment"},
}
_HELD_OUT = 12  # one singer or song in so many
_QUICK_LENGTHS = np.array(  # whose FFTs are quick
    sorted(2**a * 3**b * 5**c * 7**d for a in range(4, 22) for b, c, d in np.ndindex(6, 4, 3))
)


@dataclass(frozen=True)
class Recording:
    """An audio file."""

    path: Path
    rate: int
    length: int

    @property
    def seconds(self) -> float:
        return self.length / self.rate

    def read(self, start: int = 0, count: int = -1) -> Signal:
        """Mid and side, at the file's own rate."""
        try:
            audio = soundfile.read(self.path, count, start, dtype="float32", always_2d=True)[0]
        except soundfile.SoundFileError as error:
            raise _unreadable(self.path, error) from error
        if not np.isfinite(audio).all():
            raise _unreadable(self.path, "it holds NaN or infinity")
        return np.stack([audio[:, 0] + audio[:, -1], audio[:, 0] - audio[:, -1]])

    def excerpt(self, rng: Rng, where: float, speed: float) -> Signal:
        """Mid and side for a take, from `where` between 0 and 1. Silence follows a short file."""
        count = quick_length(LENGTH * speed * self.rate / RATE)
        audio = self.read(int(where * max(self.length - count, 0)), count)
        return resample(np.pad(audio, ((0, 0), (0, count - audio.shape[1]))), rng)


Song = list[tuple[str, Recording]]  # tracks that play together, each with its kind


@dataclass
class Library:
    """What mixtures are made of."""

    songs: list[Song] = field(default_factory=list)
    singing: list[Recording] = field(default_factory=list)
    speech: list[Recording] = field(default_factory=list)
    backing: list[Recording] = field(default_factory=list)


def quick_length(samples: float) -> int:
    """The nearest length from `samples` up whose FFT is quick."""
    return int(_QUICK_LENGTHS[np.searchsorted(_QUICK_LENGTHS, samples)])


def read_libraries(folders: list[Path]) -> tuple[Library, Library]:
    """What to train on, and what to validate on: other singers and songs, where there are enough.

    Folders named singing, speech and backing hold unrelated recordings of that sort. Any other
    holds the tracks of one song, whose names tell their kinds.
    """
    found = Library()
    songs: dict[Path, Song] = {}
    for path in (path for folder in folders for path in sorted(folder.rglob("*"))):
        if path.suffix.lower() not in _SUFFIXES or path.name.startswith("."):
            continue
        if path.parent.name in ("singing", "speech", BACKING):
            getattr(found, path.parent.name).append(_open(path))
        elif kind := _kind(path):
            songs.setdefault(path.parent, []).append((kind, _open(path)))
    found.songs = list(songs.values())
    if not (found.songs or found.backing):
        raise FileError(
            f"There are no songs under {', '.join(map(str, folders))}: give each song a folder "
            "with vocals.wav, drums.wav, bass.wav and other.wav, as MUSDB18 does."
        )
    training, validation = Library(), Library()
    for sort, items in vars(found).items():
        groups = sorted({_group(item) for item in items}, key=lambda name: crc32(name.encode()))
        held = [item for item in items if _group(item) in groups[: round(len(groups) / _HELD_OUT)]]
        setattr(training, sort, [item for item in items if item not in held])
        setattr(validation, sort, held or items)
    return training, validation


def _group(item: Song | Recording) -> str:
    """A song's name, or a file's without the number that tells one singer's takes apart."""
    if isinstance(item, Recording):
        return re.sub(r"([-_]\d+)+$", "", item.path.stem)
    return item[0][1].path.parent.name


def _kind(path: Path) -> str | None:
    """None for a name of no kind, such as mixture, or of two."""
    words = set(re.findall("[a-z]+", path.stem.lower()))
    kinds = [kind for kind, known in _WORDS.items() if words & known]
    return kinds[0] if len(kinds) == 1 else None


def _open(path: Path) -> Recording:
    try:
        info = soundfile.info(path)
    except soundfile.SoundFileError as error:
        raise _unreadable(path, error) from error
    if info.channels > 2 or not info.frames:
        raise _unreadable(path, "it is empty, or more than stereo")
    return Recording(path, info.samplerate, info.frames)


def _unreadable(path: Path, cause: object) -> FileError:
    return FileError(f"Cannot train on {path} ({cause}): convert it or move it away.")
