"""What every decoder offers."""

import sys
from collections.abc import Callable, Generator
from dataclasses import dataclass, field

from unpan._base.arrays import Floats
from unpan._io.tags.fields import Tags

# Long enough to hide Python's cost per block, short enough for 16 stems to stay small.
BLOCK = 65_536
# The promise of a file that is known to be cut short, wherever its audio ends.
MORE = sys.maxsize

# The loudspeaker of each channel, such as "FL". Empty if the file does not say.
Speakers = tuple[str, ...]
# Blocks of (samples, channels), each with the number of its first sample.
Blocks = Generator[tuple[int, Floats], None, None]


@dataclass(frozen=True)
class Decoder:
    """A file's audio, which can be decoded any number of times."""

    rate: int
    channels: int
    # Takes the first sample wanted. Blocks may begin earlier and may overlap. A gap is lost audio.
    decode: Callable[[int], Blocks]
    # The best guess at the number of samples, good for progress and early refusals. 0: unknown.
    length: int = 0
    # A file that gives fewer samples than this is damaged.
    promised: int = 0
    tags: Tags = field(default_factory=dict)
    speakers: Speakers = ()
    warnings: tuple[str, ...] = ()
    # The sound tracks in the file, of which this decodes one.
    tracks: int = 1
    # The file has less than its header declares, if only by a little or as if on purpose.
    is_cut: bool = False
    # Seconds on the container's clock at which the first sample plays, to keep a picture in step.
    start_time: float = 0.0


class UndecodableError(Exception):
    """The decoder cannot open the file, or cannot go on."""


class FormatChangeError(UndecodableError):
    """The sample rate or the number of channels changes within the file."""
