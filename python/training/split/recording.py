"""An audio file, read an excerpt at a time."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile

from training.split.effects import LENGTH, RATE, Rng, Signal, resample
from unpan._base.errors import FileError

SUFFIXES = {".aif", ".aiff", ".flac", ".mp3", ".ogg", ".opus", ".wav"}

_QUICK_LENGTHS = np.array(  # whose FFTs are quick
    sorted(2**a * 3**b * 5**c * 7**d for a in range(4, 22) for b, c, d in np.ndindex(6, 4, 3))
)


@dataclass(frozen=True)
class Recording:
    path: Path
    rate: int
    length: int

    @classmethod
    def open(cls, path: Path) -> "Recording":
        try:
            info = soundfile.info(path)
        except soundfile.SoundFileError as error:
            raise unreadable(path, error) from error
        if info.channels > 2 or not info.frames:
            raise unreadable(path, "it is empty, or more than stereo")
        return cls(path, info.samplerate, info.frames)

    @property
    def seconds(self) -> float:
        return self.length / self.rate

    def read(self, start: int = 0, count: int = -1) -> Signal:
        """Mid and side, at the file's own rate."""
        try:
            audio = soundfile.read(self.path, count, start, dtype="float32", always_2d=True)[0]
        except soundfile.SoundFileError as error:
            raise unreadable(self.path, error) from error
        if not np.isfinite(audio).all():
            raise unreadable(self.path, "it holds NaN or infinity")
        return np.stack([audio[:, 0] + audio[:, -1], audio[:, 0] - audio[:, -1]])

    def excerpt(self, rng: Rng, where: float, speed: float) -> Signal:
        """Mid and side for a take, from `where` between 0 and 1. Silence follows a short file."""
        count = quick_length(LENGTH * speed * self.rate / RATE)
        audio = self.read(int(where * max(self.length - count, 0)), count)
        return resample(np.pad(audio, ((0, 0), (0, count - audio.shape[1]))), rng)


def quick_length(samples: float) -> int:
    """The nearest length from `samples` up whose FFT is quick."""
    return int(_QUICK_LENGTHS[np.searchsorted(_QUICK_LENGTHS, samples)])


def unreadable(path: Path, cause: object) -> FileError:
    return FileError(f"Cannot train on {path} ({cause}): convert it or move it away.")
