"""Where audio is missing between frames, by their timestamps."""

import math
from collections import deque
from collections.abc import Iterable, Iterator

from unpan._base.arrays import Floats
from unpan._io.decoders.base import UndecodableError

# Less than one frame of the common codecs, and more than containers round by, in seconds.
SHORTEST_GAP = 0.015
# Live recordings are stamped unevenly, so a delay is a gap only if it lasts for so many frames.
_LASTING = 32
# A step back by more seconds than this starts the clock anew.
_RESTART = 0.5

# When it is to play, in seconds, if that is known, and its (samples, channels).
TimedFrame = tuple[float | None, Floats]


def with_gaps(frames: Iterable[TimedFrame], rate: int) -> Iterator[tuple[int, Floats]]:
    """Each frame, after the number of samples that are missing before it."""
    latest = previous = math.inf
    for ahead in _looking_ahead(_with_delays(frames, rate)):
        delay, samples = ahead[0]
        is_gap = delay > latest + SHORTEST_GAP and (
            min(later for later, _ in ahead) > latest + SHORTEST_GAP
        )
        yield round((delay - previous) * rate) if is_gap else 0, samples
        latest = delay if delay < latest - _RESTART else max(latest, delay)
        previous = delay


def _with_delays(frames: Iterable[TimedFrame], rate: int) -> Iterator[tuple[float, Floats]]:
    """How much later each frame is stamped than the samples before it would have it."""
    played, delay = 0, math.inf
    for time, samples in frames:
        delay = delay if time is None else time - played / rate
        played += len(samples)
        yield delay, samples


def _looking_ahead(frames: Iterator[tuple[float, Floats]]) -> Iterator[deque[tuple[float, Floats]]]:
    """Each frame at the head of those that follow it. Damage is raised once they are all out."""
    ahead: deque[tuple[float, Floats]] = deque()
    damage = None
    try:
        for frame in frames:
            ahead.append(frame)
            if len(ahead) == _LASTING:
                yield ahead
                ahead.popleft()
    except UndecodableError as error:
        damage = error
    while ahead:
        yield ahead
        ahead.popleft()
    if damage:
        raise damage
