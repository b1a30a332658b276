"""The commands as a user meets them: start-up, decoding, separating, encoding and syncing."""

import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import soundfile

from .common import RATE, header, medians, music, row

_COPY = """import sys, soundfile
song, out, count, format = sys.argv[1:]
audio, rate = soundfile.read(song, dtype="float32")
for n in range(int(count)):
    soundfile.write(f"{out}/{n}.{format}", audio, rate, "FLOAT" if format == "wav" else "PCM_24")
"""
# With the number of files that each writes.
_COMMANDS = {
    "separate --count 4": 4,
    "split": 4,
    "extract --pan R65": 2,
    "adjust --pan R65 --gain -6": 1,
}


def commands() -> None:
    """A loud four-minute FLAC, beside a script that reads it and writes as many copies."""
    header("command", "format", "unpan, s", "copying, s", "speed over copying")
    with tempfile.TemporaryDirectory() as folder:
        audio, song = music(240), f"{folder}/song.flac"
        soundfile.write(song, np.tanh(audio / audio.std() / 3), RATE)
        for command, count in _COMMANDS.items():
            for format in ("wav", "flac"):
                out = Path(folder, f"out.{format}" if count == 1 else "out")
                flags = ["-o", str(out), "--overwrite"] + ["--format", format] * (count > 1)
                ours, copying = medians(
                    partial(_python, "-m", "unpan", *command.split(), song, *flags),
                    partial(_python, "-c", _COPY, song, folder, str(count), format),
                )
                row(f"`{command.split()[0]}`", format.upper(), ours, copying, copying / ours)


def _python(*arguments: str) -> None:
    subprocess.run([sys.executable, *arguments], check=True, capture_output=True)
