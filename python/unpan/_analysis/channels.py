"""Recordings that are stereo in name only: what each is, and what can be done with it."""

from collections.abc import Iterable, Iterator

from unpan import _core
from unpan._base.arrays import Floats
from unpan._base.reports import Warn

_LONG = 2**20  # samples: more than any block of a file
_DEAD = (
    "The {} channel is dead, so this is a mono recording on the {}, with nothing to tell apart by "
    "position: use that channel as it is, or find a stereo copy."
)
# By the core's state. Ordinary stereo has no entry.
ADVICE = {
    "silent": (
        "The recording is silent, so it has no sources to find or separate: "
        "check the file, and the part and the channels that were chosen."
    ),
    "identical": (
        "The two channels are identical, or nearly, so this is a mono recording with everything "
        "at the centre, which position cannot take apart: find a stereo copy, or use "
        "`unpan split`."
    ),
    "left dead": _DEAD.format("left", "right"),
    "right dead": _DEAD.format("right", "left"),
    "inverted": (
        "One channel seems to have inverted polarity, which no pan describes, so stems will be "
        "poor at given positions: pass inverted=True (--inverted), or let `separate` find them "
        "(spaced microphones can look the same, and need their delays instead, and if it is an "
        "effect, pass inverted=False or --no-inverted)."
    ),
}


def watch_channels(
    blocks: Iterable[Floats], warn: Warn, *, any_polarity: bool = False
) -> Iterator[Floats]:
    """Pass checked (samples, 2) blocks on, and after the last say if they were not real stereo."""
    meter, plainly_stereo = _core.ChannelMeter(), False
    for block in blocks:
        plainly_stereo = plainly_stereo or _sample_is_stereo(block)
        if not plainly_stereo:
            meter.add(block)
        yield block
    if not plainly_stereo and (message := channel_warning(meter, any_polarity=any_polarity)):
        warn(message)


def _sample_is_stereo(block: Floats) -> bool:
    """Spares a long array a pass through memory, which no other thread would share."""
    if len(block) < _LONG:
        return False
    meter = _core.ChannelMeter()
    for start in range(0, len(block), _LONG // 16):
        meter.add(block[start : start + _LONG // 512])
    return meter.state() == "stereo"


def channel_warning(meter: _core.ChannelMeter, *, any_polarity: bool) -> str | None:
    """`any_polarity` is for a caller who has stated it, or whose delays can oppose the channels."""
    return None if any_polarity and meter.state() == "inverted" else ADVICE.get(meter.state())
