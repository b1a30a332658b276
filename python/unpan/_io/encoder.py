"""One audio file of any format, written block by block and synced as it grows."""

from contextlib import suppress
from pathlib import Path

import numpy as np

from unpan._base.arrays import Floats
from unpan._io.decoders.base import BLOCK
from unpan._io.syncing import Syncer
from unpan._io.writers.base import Contents, Writer
from unpan._io.writers.ffmpeg import FfmpegWriter
from unpan._io.writers.lame import LameWriter
from unpan._io.writers.pcm import PcmWriter
from unpan._io.writers.sndfile import SndfileWriter

_WRITERS: dict[str, type[Writer]] = {
    "pcm": PcmWriter,
    "sndfile": SndfileWriter,
    "ffmpeg": FfmpegWriter,
    "lame": LameWriter,
}


class Encoder:
    """Its failures are OSErrors, with the system's own cause."""

    def __init__(self, path: Path, contents: Contents) -> None:
        path.touch()  # FFmpeg would create it only with the first packet
        self._syncer = Syncer(path)
        self._writer = _WRITERS[contents.output.row.writer](path, contents)

    def write(self, block: Floats, gain: float = 1) -> None:
        """Add (samples, channels) times `gain`. For integer output that must not clip."""
        for start in range(0, len(block), BLOCK):
            part = block[start : start + BLOCK]
            self._writer.write(part if gain == 1 else part * np.float32(gain))
        self._syncer.catch_up()

    def finish(self) -> None:
        self._syncer.wait()
        self._writer.finish()

    def abandon(self) -> None:
        with suppress(OSError):
            self._syncer.wait()
        self._writer.abandon()
